"""What a Guatemalan contract states, and the classes and locks that it must keep to."""

import copy
from collections.abc import Mapping, Sequence
from dataclasses import replace

from regime_kit.app import Contract, ContractProfile, Load, Row, User, Utility, enter, facts_of, latest_revision
from regime_kit.rules import ELECTRIC_REGISTERS, Choice, Column, Day, Message, Number, Text, YesNo, fold
from regimes.gt_cnee import municipalities
from regimes.gt_cnee.models import LampCount
from regimes.gt_cnee.rules import classes

TOWNS = ("municipality", "lighting_of")


class UserProfile(ContractProfile):
    meterings = ("register", "interval", "unmetered")
    registers = ELECTRIC_REGISTERS
    fixed_columns: Sequence[Column] = (
        Column(
            "municipality",
            Message("Municipality"),
            Text(100),
            required=False,
            headers="municipio|municipalidad",
            help=Message("Whose lighting levy it pays. If empty, it pays none."),
        ),
        Column(
            "lighting_of",
            Message("It is the street lighting of"),
            Text(100),
            required=False,
            headers="alumbrado de",
            help=Message("Its bills are set against that municipality's levy."),
        ),
        Column(
            "pf_notice",
            Message("Low power factor notified on"),
            Day(),
            required=False,
            headers="aviso de factor de potencia|aviso fp",
        ),
        Column(
            "temporary", Message("Temporary service"), YesNo(), required=False, headers="temporal|servicio temporal"
        ),
        Column(
            "installation_budget",
            Message("Installation of the temporary service"),
            Number(least=0),
            required=False,
            headers="presupuesto de instalación",
            help=Message("Before VAT. It goes on the first bill."),
        ),
        Column(
            "materials_refund",
            Message("Materials recovered"),
            Number(least=0),
            required=False,
            headers="materiales recuperados",
            help=Message("Before VAT. It is credited on the last bill."),
        ),
    )
    dated_columns = (
        Column(
            "change_exception",
            Message("Exception to the six-month lock"),
            Choice(tuple(classes.EXCEPTIONS), classes.EXCEPTIONS),
            required=False,
            headers="excepción",
        ),
        Column(
            "change_evidence",
            Message("Sworn request or notice, by its reference"),
            Text(),
            required=False,
            headers="evidencia",
        ),
    )
    usual_columns = ("municipality", "contracted_kw")
    personal_columns = ("lighting_of", "pf_notice", "temporary", "installation_budget", "materials_refund")
    one_off_columns = ("change_exception", "change_evidence")

    def of(self, utility: Utility) -> ContractProfile:
        own = copy.copy(self)
        listed = municipalities.Listed(tuple(municipalities.names_of(utility)))
        own.fixed_columns = [replace(each, type=listed) if each.name in TOWNS else each for each in self.fixed_columns]
        return own

    def complete(self, load: Load, rows: Sequence[Row]) -> None:
        municipalities.add_unlisted(load, {row[name]: None for row in rows for name in TOWNS if row.get(name)})
        for row in rows:
            if fault := classes.class_fault(row["tariff"], row.get("contracted_kw")):
                load.fail(row, "contracted_kw", fault)
            if row["metering"] == "unmetered" and row["tariff"] != "AP":
                load.fail(row, "metering", Message("only street lighting may have no meter (§23)."))
            if row["metering"] != "register" and row["cycle"] != "monthly":
                load.fail(row, "cycle", Message("this metering bills by calendar month."))
            if row.get("temporary") and (fault := classes.temporary_fault(row["start"], row.get("end"))):
                load.fail(row, "end", fault)
            if not row.get("temporary") and (row.get("installation_budget") or row.get("materials_refund")):
                load.fail(row, "temporary", Message("only a temporary service pays for its installation (§15, §16)."))
            if row.get("change_exception") and not row.get("change_evidence"):
                load.fail(row, "change_evidence", Message("a value is required."))

    def check(self, load: Load, rows: Mapping[str, Row]) -> None:
        changed = Contract.objects.filter(utility=load.utility, terms__valid_from__isnull=False).distinct()
        for contract in facts_of(changed):
            for fault in classes.early_changes(contract) if contract.code in rows else ():
                load.fail(rows[contract.code], "valid_from", fault)

    def hand_over(self, old: Contract, new: Contract, *, author: User | None, comment: str) -> None:
        counts = LampCount.objects.as_of(latest_revision()).filter(contract=old, valid_from__lte=new.start_date)
        lit = {fold(each.lamp): each for each in sorted(counts, key=lambda each: each.valid_from)}
        place = {"contract": new.code, "valid_from": new.start_date}
        if rows := [{**place, "lamp": each.lamp, "count": each.count, "watts": each.watts} for each in lit.values()]:
            enter("lamps", *rows, utility=new.utility, author=author, comment=comment)
