from typing import Any

from billing import gauges
from billing.accounts import one_offs
from billing.accounts.agenda import money_matters
from billing.collections import notices
from billing.delivery import outbox
from billing.delivery.tasks import send_soon
from billing.documents import inputs_in_use
from billing.exports import ACCOUNTING_TABLES, EXPORTS
from billing.fiscal.agenda import stamp_all, warnings
from billing.fiscal.authority import AUTHORITIES
from billing.models import Run
from billing.payments import deposits, write_offs
from billing.payments.bank_files import Payments
from billing.payments.banks.camt_format import CAMT
from billing.payments.banks.mt940_format import MT940
from billing.payments.banks.ofx_format import OFX
from billing.payments.online import charges
from billing.payments.online.mercado_pago import MercadoPago
from billing.payments.online.pretend import Pretend
from billing.payments.online.provider import PROVIDERS
from billing.payments.opening_balances import OpeningBalances
from billing.payments.opening_credits import Credits
from billing.rating import expiry
from billing.requests import account_requests, supply_orders
from billing.runs import checklist
from billing.runs.cancellation import cancel_chunk
from billing.runs.lifecycle import WORK
from billing.runs.tasks import take_up_runs
from billing.values import account_rules
from billing.views import dashboard
from billing.views.agenda import corrected_rules, corrections, open_work
from billing.what_if.chunks import rate_chunk
from core.access.alerts import SENDERS
from core.access.visibility import Visitor, has_role
from core.backoffice.navigation import (
    ACCOUNTING,
    ACCOUNTS,
    BILLING,
    CUSTOMERS,
    LINKS,
    METERING,
    ORGANISATION,
    PRICING,
    TOP,
    Link,
)
from core.exports import register_exports
from core.files.sources import FORMATS
from core.imports.approval import HAS_INVOICED
from core.imports.kinds import BATCH_LINKS, BATCH_PANELS, register_kinds
from core.imports.withdrawal import OBJECTORS
from core.jobs import daily
from core.jobs.gauges import GAUGES
from core.jobs.queues import schedule
from core.jobs.steward import TAKE_UP
from core.models import Batch
from core.values.messages import Message
from core.values.roles import CASHIERS, EVERY_ROLE, MANAGERS
from core.web import agenda
from core.web.banners import BANNERS
from core.web.menu import MENU, MenuItem
from customers.imports.contract_writer import BILLED_PERIODS
from customers.imports.readings import Meters
from customers.models import ServiceRequest
from customers.requests.types import register_types
from customers.requests.workflow import ON_CONCLUDED
from customers.selection import is_a_customer
from tariffs.catalogue import POLICIES
from tariffs.schedules.row_import import has_schedules
from tariffs.schedules.rules import ACCOUNT_CONCEPTS


def what_if_panel(request: Any, batch: Batch) -> str:
    # Pages bring in the admin, which a command does not need.
    from billing.what_if.pages import panel

    return panel(request, batch)


def statement_panel(request: Any, batch: Batch) -> str:
    from billing.views import matching

    return matching.statement_panel(request, batch)


def start_strip(request: Any) -> str:
    from billing.views import start

    return start.strip(request)


def is_a_cashier(user: Visitor) -> bool:
    return has_role(user, CASHIERS)


def reads_invoices(user: Visitor) -> bool:
    return is_a_customer(user) or has_role(user, EVERY_ROLE)


def answer(request: ServiceRequest) -> None:
    if outbox.tell_outcome(request):
        send_soon(request.utility_id)


register_exports(*EXPORTS, *ACCOUNTING_TABLES)
BATCH_LINKS.append(checklist.links_of)
BATCH_PANELS += [what_if_panel, statement_panel]
BANNERS.append(start_strip)
HAS_INVOICED.append(checklist.has_invoiced)
GAUGES += gauges.GAUGES
TAKE_UP.append(take_up_runs)
FORMATS += [MT940, CAMT, OFX]
SENDERS.append(outbox.tell_managers)
for provider in (MercadoPago(), Pretend()):
    PROVIDERS.add(provider.code, provider)
register_kinds(Payments(), OpeningBalances(), Credits(), one_offs.OneOffs(), one_offs.Outages())
register_types(*account_requests.TYPES, *supply_orders.TYPES)
OBJECTORS.append(inputs_in_use.objections)
BILLED_PERIODS.append(inputs_in_use.billed_periods)
ON_CONCLUDED.append(answer)
POLICIES += account_rules.POLICIES
ACCOUNT_CONCEPTS.update(account_rules.CONCEPTS)
agenda.PROVIDERS += [
    checklist.reminder,
    open_work,
    corrections,
    corrected_rules,
    expiry.agenda_items,
    money_matters,
    warnings,
]
agenda.CHARTS.append(dashboard.charts)
MENU += [
    MenuItem(5, Message("Till"), "my_till", is_a_cashier),
    MenuItem(10, Message("Contracts"), "my_contracts", is_a_customer),
    MenuItem(20, Message("Invoices"), "documents", reads_invoices),
    MenuItem(30, Message("Payments"), "my_payments", is_a_customer),
    MenuItem(90, Message("Tariffs"), "public_tariffs", lambda user: not has_role(user, EVERY_ROLE)),
]
daily.add(daily.Step.PAYMENTS, charges.follow_all)
daily.add(daily.Step.PAYMENTS, write_offs.recover_all)
daily.add(daily.Step.COLLECTIONS, notices.collect)
daily.add(daily.Step.DEPOSITS, deposits.open_returns)
daily.add(daily.Step.WARNINGS, expiry.warn_managers)
daily.add(daily.Step.STAMPING, stamp_all)
daily.add(daily.Step.EMAIL, outbox.send_all)
WORK[Run.Kind.WHAT_IF] = rate_chunk
WORK[Run.Kind.CANCEL] = cancel_chunk
schedule("billing.tasks.resume_stalled_runs", every_seconds=300)
schedule("billing.tasks.send_waiting_emails", every_seconds=60)
schedule("billing.tasks.stamp_waiting_vouchers", every_seconds=60)
LINKS += [
    Link(TOP, Message("Approvals"), "approval", "approvals", is_daily=True),
    Link(CUSTOMERS, Message("Counter"), "point_of_sale", "counter", is_daily=True),
    Link(CUSTOMERS, Message("Till"), "payments", "my_till", is_daily=True),
    Link(
        METERING,
        Message("Validation queue"),
        "fact_check",
        "admin:billing_finding_changelist",
        serves=Meters().serves,
        is_daily=True,
    ),
    Link(BILLING, Message("Runs"), "play_circle", "admin:billing_run_changelist", is_daily=True),
    Link(BILLING, Message("Exceptions"), "report", "admin:billing_hold_changelist", is_daily=True),
    Link(BILLING, Message("Invoices and notes"), "receipt_long", "admin:billing_document_changelist", is_daily=True),
    Link(
        BILLING,
        Message("Tax vouchers"),
        "verified",
        "admin:billing_voucher_changelist",
        serves=AUTHORITIES.__contains__,
    ),
    Link(BILLING, Message("One-off charges and credits"), "exposure", "admin:billing_oneoff_changelist"),
    Link(BILLING, Message("Email log"), "mail", "admin:billing_email_changelist"),
    Link(ACCOUNTS, Message("Payments"), "payments", "admin:billing_payment_changelist", is_daily=True),
    Link(ACCOUNTS, Message("Matching"), "join_inner", "matching", is_daily=True),
    Link(ACCOUNTS, Message("Collections"), "running_with_errors", "admin:billing_arrears_changelist", is_daily=True),
    Link(ACCOUNTS, Message("Reminders and notices"), "notifications", "admin:billing_notice_changelist"),
    Link(ACCOUNTS, Message("Refunds, deposits and plans"), "swap_horiz", "admin:billing_movement_changelist"),
    Link(
        PRICING,
        Message("Tariff editor"),
        "edit_note",
        "own_tariffs",
        serves=has_schedules,
        hint=Message("Write a tariff of your own, or add a levy or a credit to one, beside a sample bill."),
    ),
    Link(
        PRICING,
        Message("What if"),
        "query_stats",
        "what_if",
        hint=Message("What a change would do to each customer's bill, before it is approved."),
    ),
    Link(ACCOUNTING, Message("Books and closing"), "lock_clock", "books"),
    *(Link(ACCOUNTING, book.title, "table", "table", arguments=(book.name,)) for book in ACCOUNTING_TABLES),
    Link(ACCOUNTING, Message("Ledger"), "account_balance", "admin:billing_ledgerentry_changelist"),
    Link(
        ORGANISATION,
        Message("Getting started"),
        "checklist",
        "checklist",
        hint=Message("What the utility still lacks before it bills all its customers."),
    ),
    Link(ORGANISATION, Message("Online payments"), "credit_card", "gateway", roles=MANAGERS),
    Link(ORGANISATION, Message("Number series"), "tag", "admin:billing_series_changelist"),
]
