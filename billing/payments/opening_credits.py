"""The `credits` import kind and export: the balances that a schedule carries from bill to bill."""

from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal
from typing import Any

from django.db.models import Q, QuerySet

from billing.models import OpeningCredit
from billing.rating.schedules.billed_before import openings_of, standing_bills
from billing.rating.schedules.carried import LEFT
from core.exports import Selection
from core.files.columns import Choice, Column, Day, Number, Text, YesNo
from core.imports.kinds import Approval, ImportKind, Load
from core.imports.revisions import latest_revision
from core.models import Batch
from core.regimes import Regime
from core.values.messages import Message
from core.values.periods import Period
from customers.imports.contracts import CONTRACT, contracts_named
from customers.models import Contract
from customers.selection import in_parts
from tariffs.schedules.row_import import has_schedules
from tariffs.schedules.vocabulary import vocabulary_of


class Credits(ImportKind):
    name = "credits"
    title = Message("Opening credits")
    # They are worth money.
    approval = Approval.ALWAYS

    def serves(self, regime: str) -> bool:
        return has_schedules(regime)

    def columns(self, regime: Regime | None) -> Sequence[Column]:
        labels = {name: Message("%(label)s", label=row.title) for name, row in vocabulary_of(regime).balances.items()}
        return (
            CONTRACT,
            Column(
                "name",
                Message("Balance"),
                Choice(tuple(labels), labels) if labels else Text(40),
                headers="nombre|saldo",
            ),
            Column(
                "date",
                Message("Date"),
                Day(),
                headers="fecha",
                help=Message("The day of the reading at which it stood so. The period that opens then starts from it."),
            ),
            Column("value", Message("Value"), Number(least=-(10**12), most=10**12), headers="valor"),
            Column("withdraw", Message("Withdraw"), YesNo(), required=False, headers="retirar"),
        )

    def load(self, load: Load) -> None:
        rows = list(load.distinct(lambda row: (row["contract"], row["name"], row["date"])).values())
        contracts = contracts_named(load, rows)
        balances = vocabulary_of(load.utility.rules).balances
        ids = {contract.id for contract in contracts.values()}
        known = openings_of(ids, load.revision)
        billed = standing_bills(Q(contract__any=ids))
        fresh = []
        for row in (row for row in rows if row["contract"] in contracts):
            pk = contracts[row["contract"]].id
            old = next((each.taken.value for each in known[pk, row["name"]] if each.day == row["date"]), None)
            value = None if row.get("withdraw") else row["value"]
            subject = f"{row['contract']} · {row['name']} · {row['date']}"
            if row["name"] not in balances:
                load.fail(row, "name", Message("no row is a balance of that name."))
            elif row["date"] > load.utility.today():
                load.fail(row, "date", Message("%(day)s is in the future.", day=row["date"]))
            elif value is None and old is None:
                load.fail(row, "withdraw", Message("the utility has no value of its own that starts on that day."))
            elif load.compare(subject, None if old is None else {"value": old}, {"value": value}):
                place = {"contract_id": pk, "name": row["name"], "date": row["date"], "file_row": load.file_row(row)}
                fresh.append(OpeningCredit(batch=load.batch, value=value, **place))
                if any(bill.span.end > row["date"] for bill in billed[pk].values()):
                    load.warn(Message("%(contract)s is billed past that day. Rebill it.", contract=row["contract"]))
        OpeningCredit.objects.bulk_create(fresh, batch_size=2000)

    def touched(self, batch: Batch) -> QuerySet[Any]:
        """A replay takes the balance from its document, so only this tells that a bill may have used the batch."""
        return OpeningCredit.objects.filter(batch=batch).values("contract")


def credits(selection: Selection) -> Iterator[tuple[str, str, Decimal, date]]:
    """Each as its contract's last bill or note left it, or as it was entered since."""
    last_day = selection.day or (Period.month_of(selection.period).last if selection.period else date.max)
    codes = dict(Contract.objects.filter(utility=selection.utility).order_by("code").values_list("pk", "code"))
    names = vocabulary_of(selection.utility.rules).balances
    for ids in in_parts(codes if names else ()):
        openings = openings_of(ids, latest_revision())
        dated = Q(issue_date__lte=selection.day or date.max, period__lte=last_day)
        bills = standing_bills(Q(dated, contract__any=ids))
        for pk, name in ((pk, name) for pk in ids for name in names):
            left = [
                (bill.span.end, value)
                for bill in bills[pk].values()
                if (value := (bill.values or {}).get(LEFT + name)) is not None
            ]
            entered = [(each.day, each.taken.value) for each in openings[pk, name] if each.day <= last_day]
            if known := sorted([*left, *entered], key=lambda each: each[0]):
                yield codes[pk], name, known[-1][1], known[-1][0]
