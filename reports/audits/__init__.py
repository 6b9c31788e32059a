"""Auditing bills that another system made."""
