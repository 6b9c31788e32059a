from decimal import Decimal

from regime_kit.app import OFFICES, Concept, Deadline, Rater, RegimePlugin, books, register
from regime_kit.rules import (
    MONTHLY_RATE,
    AccountRules,
    Catalogue,
    CutOffRule,
    Explanation,
    Held,
    Input,
    Line,
    Message,
    NumberStyle,
    ParameterSpec,
    Period,
    Problem,
    Rating,
)

CHARGES = {name: Message(name) for name in ("fixed", "power", "meter", "levy")}
FEES = {name: Message(name) for name in ("collection", "reconnection", "returned_cheque")}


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
        prices = books.price_list(utility, revision)
        parameters = books.parameters(utility, revision)

        def rate(subject):
            terms = subject.contract.terms_on(subject.month)
            day = subject.month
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


@register
class Flat(RegimePlugin):
    code = "flat"
    title = Message("Sample")
    currency = "XTS"
    style = NumberStyle(decimal=",", thousands=".", symbol="¤")
    time_zone = "America/Guatemala"
    tax_id_name = "ID"
    generic_tax_ids = frozenset({"NONE"})
    deadlines = {"billing_claim": Deadline(10, "§8", OFFICES)}
    catalogue = Catalogue([ParameterSpec("tax", Message("tax")), MONTHLY_RATE], charges=CHARGES | FEES)
    rater = FlatRater()

    def clean_tax_id(self, text):
        return text.upper()
