"""Meter readers' work: their routes and orders, their phones, and what supervisors see."""
