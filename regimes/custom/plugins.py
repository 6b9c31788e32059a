"""Everything that the regime offers to the rest of Pliego."""

from collections.abc import Sequence
from typing import Any, Self

from regime_kit.app import (
    OFFICES,
    CalendarRule,
    ContractProfile,
    Load,
    RegimePlugin,
    Row,
    public_holidays,
    register,
    vocabulary_of,
)
from regime_kit.rules import (
    CONCEPTS,
    MONTHLY_RATE,
    Base,
    Catalogue,
    Message,
    Number,
    NumberStyle,
    ParameterSpec,
    ScheduleRules,
    Template,
    fold,
)
from regimes.custom import countries
from regimes.custom.rater import OwnRater
from regimes.custom.rules.accounts import FEES

GDMTH = Template(
    Message("CFE's GDMTH"),
    Message(
        "Mexico's hourly medium-voltage tariff, reconstructed from one real bill of December 2025 and not checked "
        "against the regulator's text. Enter your division's prices. It needs banded registers, or your time bands."
    ),
    countries.DATA / "gdmth.toml",
)
CATALOGUE = Catalogue(
    [
        ParameterSpec("vat", Message("VAT rate"), Message("fraction"), limits=Number(least=0, most=1)),
        MONTHLY_RATE,
        ParameterSpec(
            "use_limit", Message("Times the usual use at which a bill is held"), limits=Number(above=1), may_lapse=True
        ),
    ],
    scope_help=Message("What the formula has in square brackets, such as a district. Otherwise empty."),
    charges={fee: CONCEPTS[fee] for fee in FEES},
    schedules=ScheduleRules(taxes={"vat": Base.TAXED}, labels={"vat": Message("VAT")}, templates={"gdmth": GDMTH}),
)


class OwnProfile(ContractProfile):
    meterings = ("register", "interval", "unmetered")

    def complete(self, load: Load, rows: Sequence[Row]) -> None:
        written = {fold(code): code for code in vocabulary_of(load.utility.rules).tariffs}
        for row in rows:
            if row["metering"] != "register" and row["cycle"] != "monthly":
                load.fail(row, "cycle", Message("this metering bills by calendar month."))
            if written and fold(row["tariff"]) not in written:
                load.warn(
                    Message("Tariff %(tariff)s has no rows of its own. Check its spelling.", tariff=row["tariff"])
                )
            row["tariff"] = written.get(fold(row["tariff"]), row["tariff"])


@register
class Custom(RegimePlugin):
    code = "custom"
    title = Message("Any country: the utility's own tariffs alone")
    is_set_by_the_utility = True
    # `of` gives each utility its country's.
    country = countries.Country()
    currency = ""
    style = NumberStyle()
    time_zone = ""
    tax_id_name = country.tax_id

    catalogue = CATALOGUE
    rater = OwnRater()
    profile = OwnProfile()

    def of(self, utility: Any) -> Self:
        own = super().of(utility)
        own.country = country = countries.country(utility.country)
        own.currency = utility.currency or country.currency
        own.style = country.style(own.currency)
        own.time_zone = country.time_zone
        own.tax_id_name = country.tax_id
        own.generic_tax_ids = country.generic_ids
        own.calendars = {OFFICES: CalendarRule(Message("Offices"), lambda year: public_holidays(utility.country, year))}
        return own

    def clean_tax_id(self, text: str) -> str:
        return self.country.clean_tax_id(text)
