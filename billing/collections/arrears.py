"""Keeping collections in step with the accounts: after money moves, and each day."""

from collections.abc import Collection
from datetime import date

from billing.accounts.allocation import invoices_of, total_of
from billing.accounts.transactions import written_off
from billing.collections.debtors import CUT_OFF, RECONNECTION, Debtor, debtors
from billing.models import Arrears
from core.models import Utility
from core.values.messages import Message
from core.values.wording import in_spanish
from customers.models import ServiceRequest
from customers.requests import workflow
from customers.selection import in_parts

PAID = Message("The overdue debt was settled, or put under a plan.")


def follow_up(utility: Utility, contracts: Collection[int], today: date) -> None:
    """Calls off cut-offs that have lost their grounds, orders reconnections, and lists the arrears.

    The contracts must be locked.
    """
    for ids in in_parts(contracts):
        rows = []
        for debtor in debtors(utility, ids, today).values():
            if debtor.is_holder:
                _mind_orders(utility, debtor)
            if stage := debtor.stage:
                rows.append(
                    Arrears(
                        utility=utility,
                        contract=debtor.contract,
                        customer_id=debtor.holding.customer,
                        overdue=total_of(debtor.overdue),
                        bills=len(invoices_of(debtor.overdue)),
                        oldest_date=min((item.due for item in debtor.overdue), default=None),
                        stage=stage,
                        checked_date=today,
                    )
                )
        Arrears.objects.filter(contract__any=ids).delete()
        Arrears.objects.bulk_create(rows)


def _mind_orders(utility: Utility, debtor: Debtor) -> None:
    day = debtor.day
    order = debtor.orders.get(CUT_OFF)
    if order and order.received_date <= day and (objections := debtor.objections()):
        outcome = ServiceRequest.Outcome.CANCELLED
        why = in_spanish(objections[0], utility.style)
        workflow.conclude(order, outcome=outcome, resolution=why, day=day, author=None)
    is_cut_for_debt = debtor.cut and debtor.cut.order.type == CUT_OFF and debtor.cut.cut_date <= day
    is_settled = not debtor.overdue and not written_off(debtor.entries)
    if is_cut_for_debt and is_settled and RECONNECTION not in debtor.orders and not debtor.contract.end_date:
        workflow.open_request(
            utility=utility,
            type_code=RECONNECTION,
            contract=debtor.contract,
            channel=ServiceRequest.Channel.INTERNAL,
            description=in_spanish(PAID),
            received=day,
            author=None,
        )
