"""Paying online, on a provider's own pages. No card data comes here."""
