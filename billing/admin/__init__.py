from billing.admin import documents, findings, holds, runs

__all__ = ["documents", "findings", "holds", "runs"]
