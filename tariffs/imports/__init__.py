"""Importing dated values."""
