from billing.models.documents import Document, DocumentLine, Series
from billing.models.ledger import LedgerEntry
from billing.models.runs import Chunk, Hold, Run

__all__ = ["Chunk", "Document", "DocumentLine", "Hold", "LedgerEntry", "Run", "Series"]
