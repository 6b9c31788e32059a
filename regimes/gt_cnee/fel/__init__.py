"""Factura Electrónica en Línea. Numbers such as 2.13 are sections of SAT's «Reglas y validaciones», April 2025."""
