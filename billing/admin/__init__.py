from billing.admin import documents, holds, runs

__all__ = ["documents", "holds", "runs"]
