"""Database triggers that several tables share."""

from collections.abc import Sequence

import pgtrigger


def frozen(condition: pgtrigger.Condition | None = None) -> pgtrigger.Trigger:
    """Refuses UPDATE and DELETE, on every row or on those that meet the condition."""
    return pgtrigger.Protect(name="frozen", operation=pgtrigger.Update | pgtrigger.Delete, condition=condition)


def after_inserts(*, name: str, body: str, declare: Sequence[tuple[str, str]] = ()) -> pgtrigger.Trigger:
    """Runs once for each INSERT or COPY, not once a row, which keeps bulk writes fast. Its rows are `inserted`."""
    return pgtrigger.Trigger(
        name=name,
        level=pgtrigger.Statement,
        when=pgtrigger.After,
        operation=pgtrigger.Insert,
        referencing=pgtrigger.Referencing(new="inserted"),
        declare=list(declare),
        func=f"{body} RETURN NULL;",
    )


def refuse_inserts(*, name: str, found_by: str, error: str) -> pgtrigger.Trigger:
    """Refuses an INSERT or COPY if the query `found_by` finds a row.

    EXECUTE plans it afresh each time: a plan kept from when the tables were empty would scan them whole.
    """
    body = f"""
        EXECUTE $query$ SELECT EXISTS ({found_by}) $query$ INTO offends;
        IF offends THEN RAISE check_violation USING MESSAGE = '{error}'; END IF;
    """
    return after_inserts(name=name, body=body, declare=[("offends", "boolean")])
