"""The Python names and Celery tasks that a release promises: one a line, with its arguments if it can be called.

A name with a leading underscore is no promise, and neither is one that a module merely imports.
"""

import ast
import functools
import importlib
import inspect
from contextlib import suppress
from pathlib import Path

from django.db.models import Model

from config.celery import app

PROJECT = Path(__file__).parents[2]
OURS = ("config", "core", "tariffs", "customers", "billing", "reports", "api", "regime_kit", "regimes")
TASK = "task"
ABSTRACT = " needs:"
Parameter = inspect.Parameter
POSITIONAL = (Parameter.POSITIONAL_ONLY, Parameter.POSITIONAL_OR_KEYWORD)
GATHERING = (Parameter.VAR_POSITIONAL, Parameter.VAR_KEYWORD)


def names():
    for path in sorted(each for package in OURS for each in (PROJECT / package).rglob("*.py")):
        if "migrations" in path.parts:
            continue
        module = ".".join(path.relative_to(PROJECT).with_suffix("").parts).removesuffix(".__init__")
        yield f"{module}:"
        for name in _defined(ast.parse(path.read_text()).body, exports=path.name == "__init__.py"):
            # Forms and serializers take their fields out of the class.
            with suppress(AttributeError):
                yield from _described(f"{module}:{name}")
    for name in _tasks():
        yield from _described(f"{TASK}:{name}")


def _tasks():
    app.loader.import_default_modules()
    return {name: task.run for name, task in app.tasks.items() if not name.startswith("celery.")}


def _defined(body, *, exports=False):
    for node in body:
        match node:
            case ast.FunctionDef(name=name):
                found = [name]
            case ast.ClassDef(name=name):
                found = [name, *(f"{name}.{each}" for each in _defined(node.body) if each.split(".")[0] != "Meta")]
            case ast.Assign(targets=targets):
                named = (each for target in targets for each in ast.walk(target) if isinstance(each, ast.Name))
                found = [each.id for each in named if isinstance(each.ctx, ast.Store)]
            case ast.AnnAssign(target=ast.Name(id=name)):
                found = [name]
            case ast.ImportFrom(names=imported) if exports:
                found = [each.asname or each.name for each in imported]
            case _:
                found = []
        yield from (name for name in found if not name.startswith("_"))


def _resolved(place):
    """Raises `LookupError`, `ImportError` or `AttributeError` if it is gone."""
    module, _, path = place.partition(":")
    if module == TASK:
        return _tasks()[path]
    found = importlib.import_module(module)
    for name in filter(None, path.split(".")):
        declared = inspect.isclass(found) and any(name in inspect.get_annotations(each) for each in found.__mro__)
        # A field with no default is no attribute of its class.
        found = None if declared and not hasattr(found, name) else getattr(found, name)
    return found


def _signature(found):
    is_ours = str(getattr(found, "__module__", "")).partition(".")[0] in OURS
    if not (is_ours and (inspect.isroutine(found) or inspect.isclass(found))):
        return None
    if inspect.isclass(found):
        constructor = found.__new__ if issubclass(found, tuple) else found.__init__
        is_inherited = str(getattr(constructor, "__module__", "")).partition(".")[0] not in OURS
        if issubclass(found, Model) or (is_inherited and not hasattr(found, "_fields")):
            return None
    return inspect.signature(found) if callable(found) else None


def _described(place):
    found = _resolved(place)
    if signature := _signature(found):
        bare = [
            each.replace(annotation=Parameter.empty, default=each.empty if each.default is each.empty else 0)
            for each in signature.parameters.values()
        ]
        yield f"{place}{inspect.Signature(bare)}"
    else:
        yield place
    if inspect.isclass(found):
        yield f"{place}{ABSTRACT}{','.join(sorted(getattr(found, '__abstractmethods__', ())))}"


def breaks(promised):
    return [f"{line}: {fault}" for line in promised for fault in _faults(line)]


def _faults(line):
    head, is_class, abstract = line.partition(ABSTRACT)
    place, is_callable, arguments = head.partition("(")
    try:
        found = _resolved(place)
    except (LookupError, ImportError, AttributeError):
        yield "is gone"
        return
    if is_class:
        demanded = set(getattr(found, "__abstractmethods__", ())) - set(abstract.split(","))
        yield from (f"a subclass must now have {name}" for name in sorted(demanded))
    elif is_callable:
        yield from _argument_faults(_parsed(arguments), inspect.signature(found).parameters)


@functools.cache
def _parsed(arguments):
    return inspect.signature(eval(f"lambda {arguments[:-1]}: None")).parameters


def _argument_faults(then, now):
    in_order = [name for name, each in now.items() if each.kind in POSITIONAL]
    gathers = {each.kind for each in now.values()} & set(GATHERING)
    for place, (name, old) in enumerate(then.items()):
        if old.kind in GATHERING:
            yield from [f"takes no {old}"] if old.kind not in gathers else []
        elif old.kind in POSITIONAL and in_order[place : place + 1] != [name]:
            yield f"argument {place + 1} is no longer {name}"
        elif name not in now and Parameter.VAR_KEYWORD not in gathers:
            yield f"takes no {name}"
    for name, new in now.items():
        was_required = name in then and then[name].default is Parameter.empty
        if new.default is Parameter.empty and new.kind not in GATHERING and not was_required:
            yield f"now requires {name}"
