"""A municipality's settlement: the levy collected for it, net of its own lighting bill."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from django.db.models import Q

from regime_kit.app import Contract, CustomerAccount, User, Utility, offsets, third_parties, total_of
from regime_kit.rules import DAY, ZERO, Message, Refused, Table, fold

TITLE = Message("Municipal settlement")
NOTE = Message(
    "The levy is owed once customers pay it. The municipality's own lighting bills are set against it, and the rest is "
    "paid over."
)
LATEST = 6
RECORDED = (Message("Date"), Message("Cheque or transfer"), Message("Detail"), "GTQ")


def lighting_accounts(utility: Utility, town: str) -> list[CustomerAccount]:
    """Those that say so. Also street lighting in the municipality whose holder is named as one."""
    by_name = Q(terms__tariff="AP", customer__name__icontains="municipalidad")
    contracts = Contract.objects.filter(Q(attributes__has_key="lighting_of") | by_name, utility=utility).distinct()
    return [
        CustomerAccount(each, each.customer)
        for each in contracts.select_related("customer", "utility").order_by("pk")
        if fold(each.attributes.get("lighting_of") or each.attributes.get("municipality", "")) == fold(town)
    ]


@dataclass(frozen=True)
class Settlement:
    utility: Utility
    day: date
    standing: third_parties.Standing
    # Each lighting account, what it owes, and how much of that the levy covers.
    lighting: list[tuple[CustomerAccount, Decimal, Decimal]]

    @classmethod
    def of(cls, utility: Utility, town: str, day: date) -> "Settlement":
        """On what was collected and billed by that day, less all that has been settled or paid, even since."""
        standing = third_parties.standings(utility, day).get(fold(town)) or third_parties.Standing(town)
        if latest := third_parties.standings(utility, date.max - DAY).get(fold(town)):
            standing.settled = latest.settled
        left = max(standing.to_settle, ZERO)
        lighting = []
        for account in lighting_accounts(utility, town):
            owed = total_of(item for item in account.position(date.max - DAY).items if item.entry.day <= day)
            lighting.append((account, owed, covered := min(owed, left)))
            left -= covered
        return cls(utility, day, standing, lighting)

    @property
    def set_off(self) -> Decimal:
        return sum((covered for *_, covered in self.lighting), ZERO)

    @property
    def to_pay(self) -> Decimal:
        return max(self.standing.to_settle, ZERO) - self.set_off

    def tables(self) -> list[Table]:
        standing = self.standing
        owed = sum((owed for _, owed, _ in self.lighting), ZERO)
        summary = [
            (Message("Levy billed"), standing.billed),
            (Message("Levy collected"), standing.collected),
            (Message("Less what was settled before"), -standing.settled),
            (Message("Less its own lighting bills"), -self.set_off),
            (Message("To pay to the municipality"), self.to_pay),
            (Message("Lighting that it still owes"), owed - self.set_off),
        ]
        header = (Message("Contract"), Message("Customer"), Message("Owed"), Message("Set off"))
        bills = [(account.contract.code, account.customer.name, *amounts) for account, *amounts in self.lighting]
        none = [(Message("No contract is marked as this municipality's lighting."), None, None, None)]
        return [
            Table(Message("%(label)s", label=standing.payee), (Message("Concept"), "GTQ"), summary),
            Table(Message("Its own lighting"), header, bills or none),
            *([Table(Message("Latest settlements"), RECORDED, latest)] if (latest := self._recorded()) else []),
        ]

    def _recorded(self) -> list[tuple[date, str, str, Decimal]]:
        """So that the paper can go with the cheque."""
        own = [
            each for each in third_parties.settlements(self.utility) if fold(each.payee) == fold(self.standing.payee)
        ]
        return [(each.date, each.reference, each.reason, third_parties.paid_over(each)) for each in own[-LATEST:]]

    def record(self, *, reference: str, author: User | None) -> Iterator[Message]:
        """Dated today. With no cheque or transfer, the rest stays to be paid."""
        today = self.utility.today()
        payee = self.standing.payee
        money = self.utility.style.money
        if not (self.set_off or (self.to_pay and reference)):
            raise Refused(Message("There is nothing to set off, and no cheque or transfer for anything to pay."))
        for account, _, covered in (each for each in self.lighting if each[2]):
            offsets.set_off(account, payee, covered, day=today, author=author)
            yield Message(
                "%(amount)s was set off on %(contract)s.", amount=money(covered), contract=account.contract.code
            )
        if self.to_pay and reference:
            third_parties.settle(self.utility, payee, self.to_pay, day=today, reference=reference, author=author)
            yield Message("%(amount)s was paid to %(payee)s.", amount=money(self.to_pay), payee=payee)
