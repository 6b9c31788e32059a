from billing.models.accounts import Movement, OneOff, OneOffOutcome, OpeningCredit, Payment
from billing.models.collections import Arrears, Email, ExpiryWarning, Notice
from billing.models.control import BankStatement, Proposal, Till
from billing.models.documents import Document, DocumentLine, Series
from billing.models.ledger import AccountCode, Closing, LedgerEntry, Turnover
from billing.models.online import Checkout, Gateway
from billing.models.runs import Chunk, Finding, Hold, Run
from billing.models.vouchers import Pause, Voucher

__all__ = [
    "AccountCode",
    "Arrears",
    "BankStatement",
    "Checkout",
    "Chunk",
    "Closing",
    "Document",
    "DocumentLine",
    "Email",
    "ExpiryWarning",
    "Finding",
    "Gateway",
    "Hold",
    "LedgerEntry",
    "Movement",
    "Notice",
    "OneOff",
    "OneOffOutcome",
    "OpeningCredit",
    "Pause",
    "Payment",
    "Proposal",
    "Run",
    "Series",
    "Till",
    "Turnover",
    "Voucher",
]
