"""The `utilities` import kind."""

import re
import zoneinfo
from collections.abc import Sequence
from typing import Any

from stdnum import ean

from core.calendars import open_calendars
from core.files.columns import Choice, Column, Month, Number, Text, YesNo
from core.files.grids import Cell
from core.files.tables import Row
from core.imports.kinds import ImportKind, Load
from core.models import Utility
from core.regimes import REGIMES, Regime, is_a_country
from core.values.messages import Message, Refused

COUNTRY_HELP = Message("Only for a utility with its own tariffs alone. Its two-letter ISO code, such as CR or PE.")
CURRENCY_HELP = Message("Its three-letter ISO code. If empty, the country's. It cannot be changed afterwards.")
PRICED_ON = {
    "first_day": Message("The period's first day"),
    "last_day": Message("The period's last day"),
    "issue_date": Message("The issue date"),
    "by_day": Message("Each day at its own"),
}


class LocationNumber(Text):
    """A GS1 global location number."""

    def parse(self, cell: Cell, mark: str | None) -> str:
        text = super().parse(cell, mark)
        if not (re.fullmatch("[0-9]{13}", text) and ean.is_valid(text)):
            raise Refused(Message("«%(text)s» is not 13 digits with a right check digit.", text=text))
        return text


COLLECTION_NUMBER = LocationNumber()


class Utilities(ImportKind):
    name = "utilities"
    title = Message("Utilities")
    needs_utility = False
    restricted = True

    def columns(self, regime: Regime | None) -> Sequence[Column]:
        regimes = Choice(tuple(REGIMES), {code: each.title for code, each in REGIMES.items()})
        days = Number(least=0, most=365, whole=True)
        return (
            Column("code", Message("Code"), Text(20), headers="código|clave"),
            Column("name", Message("Legal name"), Text(), headers="nombre|razón social"),
            Column("tax_id", Message("Tax id"), Text(20), headers="rfc|nit|rfc nit|id fiscal"),
            Column(
                "regime",
                Message("Regime"),
                regimes,
                headers="régimen",
                help=Message("It cannot be changed afterwards."),
            ),
            Column(
                "time_zone",
                Message("Time zone"),
                Text(60),
                required=False,
                headers="zona horaria",
                help=Message("If empty, that of the country's capital."),
            ),
            Column("country", Message("Country"), Text(60), required=False, headers="país", help=COUNTRY_HELP),
            Column("currency", Message("Currency"), Text(3), required=False, headers="moneda", help=CURRENCY_HELP),
            Column(
                "priced_on",
                Message("Prices that apply"),
                Choice(tuple(PRICED_ON), PRICED_ON),
                required=False,
                help=Message("Only for a utility with its own tariffs alone. If empty, those of the first day."),
            ),
            Column(
                "payment_days",
                Message("Days to pay"),
                days,
                required=False,
                headers="días de pago|días para pagar",
                help=Message("If empty, 30."),
            ),
            Column(
                "late_interest",
                Message("Charges late interest"),
                YesNo(),
                required=False,
                headers="mora|interés moratorio|intereses moratorios|interés por mora",
                help=Message("If empty, no."),
            ),
            Column("address", Message("Address"), Text(300), required=False, headers="dirección|domicilio"),
            Column("phones", Message("Phones"), Text(100), required=False, headers="teléfonos|teléfono"),
            Column(
                "emergency_phone",
                Message("Emergency phone"),
                Text(100),
                required=False,
                headers="teléfono de urgencias|urgencias",
            ),
            Column(
                "service_centres", Message("Service centres"), Text(500), required=False, headers="centros de atención"
            ),
            Column("how_to_pay", Message("Where and how to pay"), Text(400), required=False, headers="puntos de pago"),
            Column(
                "collection_number",
                Message("GS1 collection number"),
                COLLECTION_NUMBER,
                required=False,
                headers="gln|ean",
            ),
            Column(
                "first_period",
                Message("First period billed here"),
                Month(),
                required=False,
                headers="primer periodo",
                help=Message("If another system billed the earlier ones. No run will bill them again."),
            ),
            Column(
                "sample",
                Message("Sample"),
                YesNo(),
                required=False,
                headers="muestra",
                help=Message("Yes for a trial utility: its documents then say that they are samples."),
            ),
        )

    def load(self, load: Load) -> None:
        for row in load.distinct(lambda row: row["code"].upper()).values():
            known = Utility.objects.filter(code__iexact=row["code"]).first()
            if (fields := self._fields(load, row, known)) is None:
                continue
            before = {name: getattr(known, name) for name in fields} if known else None
            if load.compare(row["code"], before, fields):
                utility = known or Utility(code=row["code"])
                for name, value in fields.items():
                    setattr(utility, name, value)
                utility.time_zone = utility.time_zone or utility.rules.time_zone
                utility.save()
                open_calendars(utility)

    def _fields(self, load: Load, row: Row, known: Utility | None) -> dict[str, Any] | None:
        faults = len(load.faults)
        fields = {name: value for name, value in row.items() if value is not None and name != "code"}
        fields |= {name: "" for name in Utility.CONTACTS if name in row and row[name] is None}
        if "sample" in fields:
            fields["is_sample"] = fields.pop("sample")
        if not re.fullmatch(r"[A-Za-z0-9][A-Za-z0-9_-]*", row["code"]):
            load.fail(row, "code", Message("use only letters, digits, hyphens and underscores."))
        if known and known.regime != row["regime"]:
            load.fail(row, "regime", Message("a utility cannot change its regime. Create another utility."))
        if "time_zone" in fields and fields["time_zone"] not in zoneinfo.available_timezones():
            cause = Message(
                "«%(text)s» is not a time zone. Write one like %(example)s.",
                text=fields["time_zone"],
                example=REGIMES[row["regime"]].time_zone,
            )
            load.fail(row, "time_zone", cause)
        regime = self._settle_country(load, row, fields, known)
        try:
            fields["tax_id"] = regime.clean_tax_id(row["tax_id"])
        except Refused as refusal:
            load.fail(row, "tax_id", refusal.messages[0])
        return fields if len(load.faults) == faults else None

    def _settle_country(self, load: Load, row: Row, fields: dict[str, Any], known: Utility | None) -> Regime:
        """Completes the fields, and returns the regime as the utility will have it."""
        regime = REGIMES[row["regime"]]
        stated = {name: fields.pop(name) for name in ("country", "currency", "priced_on") if name in fields}
        if not regime.is_set_by_the_utility:
            if stated.get("currency", regime.currency).upper() != regime.currency:
                load.fail(row, "currency", Message("its regime bills in %(currency)s.", currency=regime.currency))
            if "priced_on" in stated:
                load.fail(row, "priced_on", Message("its regime says which prices apply. Leave it empty."))
            return regime
        country = (stated.get("country") or (known.country if known else "")).upper()
        currency = (stated.get("currency") or (known.currency if known else "")).upper()
        if not is_a_country(country):
            load.fail(row, "country", Message("give the country's two-letter ISO code."))
            return regime
        regime = regime.of(Utility(country=country, currency=currency))
        if not re.fullmatch("[A-Z]{3}", regime.currency):
            load.fail(row, "currency", Message("give the currency's three-letter ISO code."))
        elif known and known.currency != regime.currency:
            load.fail(row, "currency", Message("a utility cannot change its currency. Create another utility."))
        if not (known or fields.get("time_zone") or regime.time_zone):
            load.fail(row, "time_zone", Message("a value is required."))
        priced_on = stated.get("priced_on") or (known.priced_on if known else "") or Utility.PricedOn.FIRST_DAY.value
        fields.update(country=country, currency=regime.currency, priced_on=priced_on)
        return regime
