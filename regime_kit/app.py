"""What the rest of a regime is written with: its plugin class, rater, models, imports, reports and pages.

Each name is imported when first asked for. So a regime's `models` can use this module before the admin can be loaded,
and a command loads no page.
"""

from typing import TYPE_CHECKING

from regime_kit.lazy_names import imported_on_demand

if TYPE_CHECKING:
    from billing.accounts import one_offs, third_parties
    from billing.accounts.account import CustomerAccount
    from billing.accounts.allocation import position_on, total_of
    from billing.accounts.checkpoint import since_checkpoint
    from billing.accounts.history import histories
    from billing.accounts.transactions import in_effect
    from billing.collections import notices
    from billing.collections.debtors import CUT_OFF, RECONNECTION as RECONNECTION_ORDER, document_of
    from billing.delivery import outbox
    from billing.delivery.tasks import stamp_soon
    from billing.demo import SAMPLE, Stage
    from billing.documents.corrections import summed_by_concept
    from billing.documents.drafts import Draft
    from billing.documents.presentation import pdf_of
    from billing.documents.replay import Replay, stored_lines
    from billing.explain.line_explanation import sheet_of, shown_table
    from billing.fiscal import charges as fiscal_charges, pauses, recovery, stamping, vouchers
    from billing.fiscal.authority import (
        AUTHORITIES,
        Authority,
        NotTaken,
        Pending,
        Rejected,
        Sealed,
        Stamp,
        Suspended,
        Unanswered,
    )
    from billing.fiscal.payments import Part as PaymentPart
    from billing.fiscal.vouchers import stamped_for
    from billing.models import (
        Arrears,
        Document,
        DocumentLine,
        Gateway,
        Hold,
        Movement,
        Notice,
        OneOff,
        Payment,
        Run,
        Voucher,
    )
    from billing.models.documents import Kind as DocumentKind
    from billing.payments import deposits, offsets, plans
    from billing.payments.banks.entries import BankEntry, statement_grid
    from billing.payments.receipts import Incoming
    from billing.rating.auditor import STALE, Auditor, SuspectedError, Suspects, misclassed
    from billing.rating.calculator import Calculator
    from billing.rating.invoice_layout import InvoiceLayout, holders_own, use_details
    from billing.rating.metered_rater import METER_DATA, MeteredRater, billable
    from billing.rating.portal import MeteredPortal, Portal, Used
    from billing.rating.rater import CONTRACTS, PRICE_LIST, RATERS, Concept, DebitLimit, Need, Rater
    from billing.rating.schedules.earlier_use import EarlierUse
    from billing.rating.schedules.tariff_book import PRICED_ON, TariffBook
    from billing.rating.together import read_together
    from billing.requests import account_requests, supply_orders
    from billing.runs import off_cycle
    from billing.values.checklist_step import Step
    from billing.views.accounts import find_account
    from billing.views.public import asked_day
    from billing.views.worksheets import worksheet
    from core.access.alerts import alert
    from core.access.visibility import has_role, utilities_of
    from core.backoffice.addresses import entry_url, import_url
    from core.backoffice.base import (
        BATCH_TONES,
        HistoryAdmin,
        RecordedAdmin,
        ScopedAdmin,
        UtilityFilter,
        badge,
        link,
        right,
    )
    from core.backoffice.entry import announce
    from core.backoffice.export_button import same_names
    from core.backoffice.navigation import CUSTOMERS, ORGANISATION, PRICING, Section
    from core.backoffice.prompts import Typed, ask
    from core.backoffice.upload_forms import ManyFiles
    from core.calendars import BusinessDays
    from core.exports import Export, Linked, Selection
    from core.files.dates import FIRST_YEAR, LAST_YEAR, MONTHS, month_named_in, parse_day
    from core.files.faults import CONFIRM, Doubt, Fault
    from core.files.grids import Grid
    from core.files.numbers import parse_number
    from core.files.sheets import CONTENT_TYPES, Sheet, sheet_bytes, workbook, write_sheet
    from core.files.sources import Format as FileFormat
    from core.files.tables import Row, Table as FileTable, row_at
    from core.imports import history as edit_history
    from core.imports.importer import Importer
    from core.imports.kinds import IMPORT_KINDS, MOST_CHANGES_KEPT, Approval, ImportKind, Layout, Load, describe_change
    from core.imports.layouts import Published as PublishedFigure
    from core.imports.rejection import Faulty
    from core.imports.revisions import latest_revision, put_in_force
    from core.jobs.commands import PliegoCommand, add_utility, day as day_argument, find_utility, write_file
    from core.jobs.queues import Aside, enqueue
    from core.models import Batch, User, Utility
    from core.models.batches import Recorded
    from core.models.fields import ExactField
    from core.models.triggers import frozen
    from core.models.utilities import require_regime
    from core.output.charts import (
        HALF as HALF_CHART,
        NARROW as NARROW_CHART,
        WIDE as WIDE_CHART,
        Plot,
        bars_and_line,
        stacked,
    )
    from core.output.pdf import render_pdf
    from core.output.qr import qr_code
    from core.regimes import OFFICES, REGIMES, CalendarRule, Deadline, Regime, public_holidays
    from core.storage import file_store, vault
    from core.storage.database import copy_rows
    from core.values.roles import MANAGERS, STAFF, Scope
    from core.values.wording import in_spanish, say
    from core.web import agenda
    from core.web.current import in_view
    from core.web.forms import DayField, MonthField, column_fields, is_confirmed, secret_field, utility_field
    from core.web.menu import MenuItem
    from core.web.pages import (
        chosen_utility,
        download,
        find,
        of_a_utility,
        page,
        pdf_or_refusal,
        show_refusal,
        signed_in,
    )
    from customers import meter_swap
    from customers.amendments import DIAL, amend, enter, meter_of, read_dials
    from customers.imports.contracts import CONTRACT, contracts_named
    from customers.imports.meters import METER, stays_of, stays_on
    from customers.metering import intervals, registers, stored as meter_data
    from customers.metering.intervals import starts_of
    from customers.models import Contract, Customer, Disconnection, Meter, Reading, ServiceRequest, Terms
    from customers.profiles import ContractProfile
    from customers.requests import workflow
    from customers.requests.deadlines import granted_by_silence
    from customers.requests.types import REQUEST_TYPES, Family, RequestType, type_of
    from customers.requests.workflow import FAVOURABLE, still_open
    from customers.selection import facts_of, in_parts, lock_contracts
    from regime_kit.plugin import Plugin, RegimePlugin, StaffPage
    from regime_kit.registration import register
    from reports import filing
    from reports.board import FilingStatus, filing_status_of
    from reports.filing import safe_name, zipped
    from reports.framework import REPORTS, Edition, Obligation, Report
    from reports.models import Attachment, Regulator
    from reports.tabular import Paper, TabularReport, describe, quarter_name, span_of
    from tariffs import books, presentation as pliego_presentation, publication, suppositions, versions
    from tariffs.imports.columns import STANDING
    from tariffs.publication import Named, Published, Publisher, publishers
    from tariffs.schedules.vocabulary import catalogue_of, vocabulary_of
    from tariffs.shipped_values import ship_parameters
else:
    __getattr__, __dir__ = imported_on_demand(globals())
