"""The `utilities` import kind."""

import re
import zoneinfo
from collections.abc import Sequence
from typing import Any

from core.calendars import open_calendars
from core.files.columns import Choice, Column, Month, Number, Text, YesNo
from core.files.tables import Row
from core.imports.kinds import ImportKind, Load
from core.models import Utility
from core.regimes import REGIMES, Regime
from core.values.messages import Message, Refused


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
                utility = known or Utility(code=row["code"], time_zone=REGIMES[row["regime"]].time_zone)
                for name, value in fields.items():
                    setattr(utility, name, value)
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
        try:
            fields["tax_id"] = REGIMES[row["regime"]].clean_tax_id(row["tax_id"])
        except Refused as refusal:
            load.fail(row, "tax_id", refusal.messages[0])
        return fields if len(load.faults) == faults else None
