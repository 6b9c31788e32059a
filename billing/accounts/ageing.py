"""What each account owes, by how long it is overdue."""

from datetime import date

from billing.accounts.allocation import position_on
from billing.accounts.history import histories
from billing.accounts.transactions import as_booked
from billing.ledger.tables import Rows, days_chosen
from core.exports import Linked, Selection
from core.values.money import ZERO
from customers.models import Contract, Customer
from customers.selection import in_parts

# Each band's last day past the due date.
AGES = (0, 30, 60, 90, None)


def ageing(selection: Selection) -> Rows:
    utility = selection.utility
    day = days_chosen(selection)[1]
    day = utility.today() if day == date.max else day
    codes = dict(Contract.objects.filter(utility=utility).order_by("code").values_list("pk", "code"))
    for ids in in_parts(codes):
        accounts = histories(utility, ids)
        names = dict(Customer.objects.filter(id__any={each.customer for each in accounts}).values_list("pk", "name"))
        for account in sorted(accounts, key=lambda each: (codes[each.contract], each.customer)):
            position = position_on(as_booked(accounts[account], day), day)
            if not (position.items or position.credit):
                continue
            bands = dict.fromkeys(AGES, ZERO)
            for item in position.items:
                bands[_band_of((day - item.due).days)] += item.amount
            contract = Linked(codes[account.contract], "account", account)
            yield contract, names[account.customer], *bands.values(), ZERO - position.credit, position.balance


def _band_of(days_overdue: int) -> int | None:
    return next(age for age in AGES if age is None or days_overdue <= age)
