"""Every release's programs keep working, and its data opens whole."""

import json

import pytest
from django.core.management import call_command

from tests.release import snapshots

RELEASES = pytest.mark.parametrize("release", sorted(snapshots.STORED.iterdir()), ids=lambda each: each.name)
OPEN_IT = """
import json
from django.core.management import call_command
from billing.models import Document
from billing.presenting import pdf_of
from core.models import Utility
from regimes.mexico.cfdi.certificates import signer_of
from regimes.mexico.models import Signatory
from tests.release import snapshots

held = snapshots.contents()
for utility in Utility.objects.all():
    call_command("verify", "--utility", utility.code)
    pdf_of(Document.objects.filter(utility=utility).earliest("pk"))
signer_of(Signatory.objects.get())
print(json.dumps(held))
"""


@RELEASES
@pytest.mark.parametrize("part", ["commands", "columns", "routes"])
def test_no_command_column_or_route_is_lost_and_none_asks_for_more(db, release, part):
    assert snapshots.breaks((release / f"{part}.txt").read_text().splitlines(), getattr(snapshots, part)()) == []


@RELEASES
def test_the_api_keeps_its_schema(db, release):
    promised = snapshots.endpoints(json.loads((release / "openapi.json").read_text()))
    assert snapshots.breaks(promised, snapshots.endpoints(snapshots.openapi())) == []


def test_a_lost_field_and_a_new_demand_are_seen(db):
    promised, changed = list(snapshots.endpoints(snapshots.openapi())), snapshots.openapi()
    del changed["components"]["schemas"]["Document"]["properties"]["total"]
    changed["paths"]["/api/v1/runs/"]["get"]["parameters"].append({"in": "query", "name": "x", "required": True})
    found = snapshots.breaks(promised, snapshots.endpoints(changed))
    assert {"GET /api/v1/documents/: 200.results[].total", "GET /api/v1/runs/: query x is required"} <= set(found)


@RELEASES
def test_its_stored_database_opens_whole_and_passes_verify(pliego, release):
    pliego(f"restore {release / 'backup.zip'}")
    then, now = json.loads((release / "contents.json").read_text()), json.loads(pliego.python(OPEN_IT))
    assert {name: count for name, count in then["rows"].items() if now["rows"][name] < count} == {}
    assert set(then["files"]) <= set(now["files"])
    for name, rows in then["books"].items():
        assert [
            {column: new[column] for column in old} for old, new in zip(rows, now["books"][name], strict=True)
        ] == rows


def test_a_new_database_is_just_as_the_migrations_would_leave_it(db, pliego):
    script = (
        "import json; from django.core.management import call_command; from tests.release.snapshots import schema;"
        "call_command('migrate', verbosity=0); call_command('createcachetable'); print(json.dumps(schema()))"
    )
    migrated = set(json.loads(pliego.python(script)))
    assert (len(migrated) > 1000, migrated ^ set(snapshots.schema())) == (True, set())


def test_the_migrations_are_up_to_date_and_the_checks_pass(db, capsys):
    call_command("makemigrations", "--check", "--dry-run")
    call_command("check", fail_level="WARNING")
    assert "No changes detected" in capsys.readouterr().out
