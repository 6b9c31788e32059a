"""Pages about documents, accounts and payments."""
