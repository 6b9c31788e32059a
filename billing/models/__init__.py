from billing.models.accounts import Movement, OneOff, OneOffOutcome, OpeningCredit, Payment
from billing.models.collections import Arrears, Email, ExpiryWarning, Notice
from billing.models.documents import Document, DocumentLine, Series
from billing.models.ledger import LedgerEntry, Turnover
from billing.models.runs import Chunk, Finding, Hold, Run
from billing.models.vouchers import Voucher

__all__ = [
    "Arrears",
    "Chunk",
    "Document",
    "DocumentLine",
    "Email",
    "ExpiryWarning",
    "Finding",
    "Hold",
    "LedgerEntry",
    "Movement",
    "Notice",
    "OneOff",
    "OneOffOutcome",
    "OpeningCredit",
    "Payment",
    "Run",
    "Series",
    "Turnover",
    "Voucher",
]
