"""The Anexo Único of A/032/2021, in the order of its clauses. Start at `bill.py`."""
