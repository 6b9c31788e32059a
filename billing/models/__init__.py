from billing.models.documents import Document, DocumentLine, Series
from billing.models.ledger import LedgerEntry
from billing.models.runs import Chunk, Finding, Hold, Run

__all__ = ["Chunk", "Document", "DocumentLine", "Finding", "Hold", "LedgerEntry", "Run", "Series"]
