"""Rating a utility's own schedule rows, alone or beside a regime's lines."""
