from billing.admin import accounts, collections, documents, findings, holds, runs, vouchers

__all__ = ["accounts", "collections", "documents", "findings", "holds", "runs", "vouchers"]
