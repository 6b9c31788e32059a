from regime_kit.app import Concept, ContractProfile, MeteredRater, RegimePlugin, billable, books, register
from regime_kit.rules import Catalogue, Held, Message, NumberStyle, ParameterSpec, Period, Problem, Rating

from . import rules


class WaterProfile(ContractProfile):
    cycles = ("monthly",)
    meterings = ("register",)


class WaterRater(MeteredRater):
    concepts = {code: Concept(label) for code, label in rules.CHARGES.items()}
    use_unit = "m³"

    def registers(self, terms):
        return ("m3",)

    def prepare(self, *, utility, subjects, revision):
        measure = self.measurer(utility=utility, subjects=subjects, revision=revision)
        prices = books.price_list(utility, revision)
        parameters = books.parameters(utility, revision)

        def rate(period):
            usage = measure(period)
            if usage is None:
                return Rating(Period.month_of(period.month), ())
            notices = billable(usage)
            day = usage.span.start
            tariff = period.contract.terms_on(day).tariff
            fixed_charge = require(prices, "fixed", tariff, day, "charges")
            price = require(prices, "water", tariff, day, "charges")
            free_m3 = require(parameters, "free_m3", "", day, "parameters")
            lines = [rules.fixed(fixed_charge), rules.water(usage.total, free_m3, price)]
            return Rating(usage.span, lines, notices, measures=usage.quantities)

        return rate


def require(book, name, scope, day, import_kind):
    found = book.at(name, scope, day)
    if found is None:
        raise Held(Problem.of_a_parameter(book.absence(name, scope, day), day, import_kind))
    return found


@register
class Water(RegimePlugin):
    code = "water"
    title = Message("Drinking water (sample)")
    currency = "PEN"
    style = NumberStyle(symbol="S/")
    time_zone = "America/Lima"
    tax_id_name = "RUC"

    catalogue = Catalogue([ParameterSpec("free_m3", Message("Free volume"), "m³")], charges=rules.CHARGES)
    profile = WaterProfile()
    rater = WaterRater()

    def clean_tax_id(self, text):
        return text.upper()
