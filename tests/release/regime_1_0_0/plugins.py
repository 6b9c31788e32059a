from billing.metered import MeteredRater, billable
from billing.rater import RATERS, Concept
from core.figures import NumberStyle
from core.messages import Message
from core.periods import Period

from billing.rating import Held, Problem, Rating
from core.regimes import REGIMES, Regime
from customers.profiles import PROFILES, ContractProfile
from tariffs import books
from tariffs.catalogue import CATALOGUES, Catalogue, ParameterSpec

from . import rules


class Water(Regime):
    code, title = "water", Message("Drinking water (sample)")
    currency, style, time_zone = "PEN", NumberStyle(symbol="S/"), "America/Lima"
    tax_id_name = "RUC"

    def clean_tax_id(self, text):
        return text.upper()


class WaterProfile(ContractProfile):
    cycles, meterings = ("monthly",), ("register",)


class WaterRater(MeteredRater):
    concepts = {code: Concept(label) for code, label in rules.CHARGES.items()}
    use_unit = "m³"

    def registers(self, terms):
        return ("m3",)

    def prepare(self, *, utility, subjects, revision):
        measure = self.measurer(utility=utility, subjects=subjects, revision=revision)
        prices, parameters = books.price_list(utility, revision), books.parameters(utility, revision)

        def rate(subject):
            if (usage := measure(subject)) is None:
                return Rating(Period.month_of(subject.month), ())
            notices, day = billable(usage), usage.span.start
            tariff = subject.contract.terms_on(day).tariff
            fixed, price = (require(prices, name, tariff, day, "charges") for name in ("fixed", "water"))
            free = require(parameters, "free_m3", "", day, "parameters")
            lines = [rules.fixed(fixed), rules.water(usage.total, free, price)]
            return Rating(usage.span, lines, notices, measures=usage.quantities)

        return rate


def require(book, name, scope, day, import_kind):
    if (found := book.at(name, scope, day)) is None:
        raise Held(Problem.of_a_parameter(book.absence(name, scope, day), day, import_kind))
    return found


REGIMES.add("water", Water())
CATALOGUES.add("water", Catalogue([ParameterSpec("free_m3", Message("Free volume"), "m³")], charges=rules.CHARGES))
PROFILES.add("water", WaterProfile())
RATERS.add("water", WaterRater())
