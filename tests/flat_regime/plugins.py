from decimal import Decimal

from billing.accounts.rules import MONTHLY_RATE, AccountRules, CutOffRule
from billing.rater import RATERS, Concept, Rater
from billing.rating import Explanation, Held, Input, Line, Problem, Rating
from core.figures import NumberStyle
from core.messages import Message
from core.periods import Period
from core.regimes import OFFICES, REGIMES, Deadline, Regime
from customers.profiles import PROFILES, ContractProfile
from tariffs import books
from tariffs.catalogue import CATALOGUES, Catalogue, ParameterSpec

CHARGES = {name: Message(name) for name in ("fixed", "power", "meter", "levy")}
FEES = {name: Message(name) for name in ("collection", "reconnection", "returned_cheque")}


class Flat(Regime):
    code = "flat"
    title = Message("Sample")
    currency = "XTS"
    style = NumberStyle(decimal=",", thousands=".", symbol="¤")
    time_zone = "America/Guatemala"
    tax_id_name = "ID"
    generic_tax_ids = frozenset({"NONE"})
    deadlines = {"billing_claim": Deadline(10, "§8", OFFICES)}

    def clean_tax_id(self, text):
        return text.upper()


def line(concept, quantity, price):
    return Line.of(
        concept=concept,
        clause="§1",
        quantity=quantity,
        unit="u",
        rate=price.value,
        exact=quantity * price.value,
        explain=lambda: Explanation(
            Message("Flat"),
            "{q} × {p}",
            [Input("q", Message("q"), quantity), Input("p", Message("p"), price.value, "", price)],
        ),
    )


class FlatAccounts(AccountRules):
    """Everything that a regime may allow."""

    tax_concept = "tax"
    fees = frozenset(FEES)
    cut_off = CutOffRule("§9", bills=1)
    deposit_months = 2


class FlatRater(Rater):
    """Each listed charge once, but `power`, which is by contracted kW; then tax."""

    concepts = {name: Concept(label) for name, label in CHARGES.items()} | {"tax": Concept(Message("tax"), is_tax=True)}
    accounts = FlatAccounts()

    def prepare(self, *, utility, subjects, revision):
        prices, parameters = books.price_list(utility, revision), books.parameters(utility, revision)

        def rate(subject):
            terms, day = subject.contract.terms_on(subject.month), subject.month
            lines = [
                line(concept, terms.contracted_kw if concept == "power" else Decimal(1), price)
                for concept in CHARGES
                if (price := prices.at(concept, terms.tariff, day))
            ]
            if not lines:
                raise Held(Problem(Message("No prices."), Message("Import them."), "charges"))
            lines.append(line("tax", sum(each.amount for each in lines), parameters.at("tax", "", day)))
            return Rating(Period.month_of(day), lines)

        return rate


REGIMES.add("flat", Flat())
CATALOGUES.add("flat", Catalogue([ParameterSpec("tax", Message("tax")), MONTHLY_RATE], charges=CHARGES | FEES))
PROFILES.add("flat", ContractProfile())
RATERS.add("flat", FlatRater())
