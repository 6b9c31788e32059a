"""What a release promises. `make snapshot` writes it under `stored/`, where it is never changed again."""

import json
import sys
import tomllib
from pathlib import Path

from django.apps import apps
from django.conf import settings
from django.core import management
from django.db import connection
from django.urls import get_resolver
from drf_spectacular.generators import SchemaGenerator

from core.exports import EXPORTS, Selection
from core.files.sheets import sheet_bytes
from core.imports.kinds import IMPORT_KINDS
from core.models import Utility
from core.regimes import REGIMES
from core.storage import file_store
from reports.framework import REPORTS
from tests.acts import PROJECT, pay
from tests.core.access.world import furnished
from tests.regimes.co_creg import example as retail
from tests.regimes.mexico.example import stamped
from tests.release import stored_data
from tests.release.names import OURS, names

STORED = Path(__file__).parent / "stored"
PYTHON_NAMES = Path(__file__).parent / "python_names"
# Databases of bills that a release issued on untidy data, and that later rules rate otherwise.
ISSUED_BY = Path(__file__).parent / "issued_by"
BOOKS = ("documents", "lines", "ledger", "balances", "payments")
# A line that ends so is a demand on the caller. A later version may drop one, but add none to what existed.
REQUIRED = " is required"

# Django's own migrations and models disagree on the key of one table, which Pliego does not use.
SCHEMA = """
    SELECT concat_ws(' ', table_name, column_name, data_type, character_maximum_length, numeric_precision,
                     numeric_scale, is_nullable, column_default, is_identity)
    FROM information_schema.columns WHERE table_schema = 'public' AND table_name <> 'auth_group_permissions'
    UNION SELECT indexdef FROM pg_indexes WHERE schemaname = 'public'
    UNION SELECT concat_ws(' ', conrelid::regclass, conname, pg_get_constraintdef(oid))
    FROM pg_constraint WHERE connamespace = 'public'::regnamespace AND contype <> 'n'
    UNION SELECT pg_get_triggerdef(oid) || pg_get_functiondef(tgfoid) FROM pg_trigger WHERE NOT tgisinternal
    UNION SELECT app || name FROM django_migrations
"""


def schema():
    with connection.cursor() as cursor:
        cursor.execute(SCHEMA)
        return sorted(text for (text,) in cursor.fetchall())


def _part(whole, name, is_required=False):
    return [f"{whole}: {name}", *([f"{whole}: {name}{REQUIRED}"] if is_required else [])]


def commands():
    shared = {each.dest for each in management.BaseCommand().create_parser("", "")._actions}
    for name, app in management.get_commands().items():
        if app.partition(".")[0] in OURS and name != "makemessages":
            yield name
            actions = management.load_command_class(app, name).create_parser("", name)._actions
            for place, action in enumerate(each for each in actions if not each.option_strings):
                yield from _part(name, f"argument {place + 1}", action.required)
            for action in (each for each in actions if each.dest not in shared):
                for flag in action.option_strings:
                    yield from _part(name, flag, action.required)
                    yield from (f"{name}: {flag} {each}" for each in action.choices or ())
    yield from (f"make_report: {name}" for name in REPORTS)


def columns():
    for code, regime in REGIMES.items():
        for name, kind in IMPORT_KINDS.items():
            if kind.serves(code):
                yield (whole := f"import {name} in {code}")
                for column in kind.columns(regime):
                    yield from _part(whole, column.name, column.required)
    for name, export in EXPORTS.items():
        yield from (f"export {name}: column {place} is {column}" for place, column in enumerate(export.columns, 1))


def routes(resolver=None, prefix="/"):
    for each in (resolver or get_resolver()).url_patterns:
        if not hasattr(each, "url_patterns"):
            yield prefix + str(each.pattern)
        elif each.namespace not in ("admin", "api"):
            yield from routes(each, prefix + str(each.pattern))


def openapi():
    return json.loads(json.dumps(SchemaGenerator().get_schema(public=True), default=str))


def endpoints(document):
    def fields(whole, node, at, is_asked):
        if "$ref" in node:
            node = document["components"]["schemas"][node["$ref"].rpartition("/")[2]]
        yield from [f"{whole}: {at} is {node['type']}"] if "type" in node else []
        yield from (f"{whole}: {at} may be {each}" for each in node.get("enum", ()))
        for each in (*node.get("allOf", ()), *node.get("oneOf", ()), *filter(None, [node.get("items")])):
            yield from fields(whole, each, f"{at}[]" if "items" in node else at, is_asked)
        for name, each in node.get("properties", {}).items():
            yield from _part(
                whole, f"{at}.{name}", is_asked and name in node.get("required", ()) and not each.get("readOnly")
            )
            yield from fields(whole, each, f"{at}.{name}", is_asked)

    for path, methods in document["paths"].items():
        for method, operation in methods.items():
            yield (whole := f"{method.upper()} {path}")
            for each in operation.get("parameters", ()):
                yield from _part(whole, f"{each['in']} {each['name']}", each.get("required"))
            for at, body in {"request": operation.get("requestBody", {}), **operation["responses"]}.items():
                for content in body.get("content", {}).values():
                    yield from fields(whole, content["schema"], at, at == "request")


def breaks(promised, now):
    promised = set(promised)
    now = set(now)
    gone = {each for each in promised - now if not each.endswith(REQUIRED)}
    demanded = {each for each in now - promised if each.endswith(REQUIRED) and each.partition(": ")[0] in promised}
    return sorted(gone | demanded)


def contents():
    """What a stored database holds."""
    own = [model for model in apps.get_models() if model.__module__.partition(".")[0] in OURS]
    return {
        "rows": {model._meta.label: model._default_manager.count() for model in own},
        "files": list(file_store.every_digest()),
        "books": {
            f"{utility.code} {name}": json.loads(
                sheet_bytes(EXPORTS[name].sheet(Selection(utility=utility, period=None, day=None)), file_format="json")
            )
            for utility in Utility.objects.all()
            for name in BOOKS
        },
    }


def store():
    """In a new PLIEGO_HOME."""
    folder = STORED / tomllib.loads((PROJECT / "pyproject.toml").read_text())["project"]["version"]
    if folder.exists():
        sys.exit(f"{folder} exists. Raise the version first.")
    management.call_command("setup")
    settings.PLIEGO_TASKS = "inline"
    supplier, distributor, _, retailer = furnished("OLD")
    pay(supplier, "L1", "2024-01-20", "100"), stamped(supplier)
    retail.user(retailer, "OLD-2"), retail.used(retailer, 200, "MOLD-2"), retail.bill(retailer)
    stored_data.certified(distributor), stored_data.own_tariffs(), stored_data.second_factor()
    held = contents()
    management.call_command("backup", "--out", folder / "backup.zip")
    for name, content in (("contents", held), ("openapi", openapi())):
        (folder / f"{name}.json").write_text(json.dumps(content, ensure_ascii=False, indent=1) + "\n")
    for each in (commands, columns, routes):
        (folder / f"{each.__name__}.txt").write_text("".join(f"{line}\n" for line in sorted(set(each()))))
    (PYTHON_NAMES / f"{folder.name}.txt").write_text("".join(f"{line}\n" for line in dict.fromkeys(names())))
