"""Lets a module list its names once, as imports for the type checker, and import each only when it is used."""

import ast
from collections.abc import Callable
from pathlib import Path
from typing import Any


def imported_on_demand(namespace: dict[str, Any]) -> tuple[Callable[[str], Any], Callable[[], list[str]]]:
    """The `__getattr__` and `__dir__` of the module with these globals."""
    source = ast.parse(Path(namespace["__file__"]).read_text(encoding="utf-8"))
    for_the_type_checker = next(statement for statement in source.body if isinstance(statement, ast.If))
    places = {
        name.asname or name.name: (statement.module or "", name.name)
        for statement in for_the_type_checker.body
        if isinstance(statement, ast.ImportFrom)
        for name in statement.names
    }

    def get(name: str) -> Any:
        if name not in places:
            raise AttributeError(f"module {namespace['__name__']!r} has no attribute {name!r}")
        module, own_name = places[name]
        # With `fromlist`, the name may be that of a submodule.
        namespace[name] = getattr(__import__(module, fromlist=[own_name]), own_name)
        return namespace[name]

    return get, lambda: sorted(places)
