"""Keeps the Python names of earlier releases working, each with a `DeprecationWarning`. They are in `table.toml`."""
