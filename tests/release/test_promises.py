"""Every release's programs keep working, and its data opens whole."""

import json
from decimal import Decimal

import pytest
from django.core.management import call_command

from tests.acceptance.playing import rows_of
from tests.release import names, snapshots

RELEASES = pytest.mark.parametrize("release", sorted(snapshots.STORED.iterdir()), ids=lambda each: each.name)
OPEN_IT = """
import json
from django.core.management import call_command
from billing.models import Document
from billing.documents.presentation import pdf_of
from core.models import AppDevice, Utility
from regimes.mexico.cfdi.certificates import signer_of
from regimes.mexico.models import Signatory
from tests.release import snapshots

held = snapshots.contents()
for utility in Utility.objects.all():
    call_command("verify", "--utility", utility.code)
    pdf_of(Document.objects.filter(utility=utility).earliest("pk"))
signer_of(Signatory.objects.get())
assert all(len(device.bin_key) == 20 for device in AppDevice.objects.all())
print(json.dumps(held))
"""
SHOW_THEM = """
import json
from django.core.management import call_command
from core.models import Utility
from tests.release import issued

for utility in Utility.objects.all():
    call_command("verify", "--utility", utility.code)
print(json.dumps(issued.as_shown()))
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
    promised = list(snapshots.endpoints(snapshots.openapi()))
    changed = snapshots.openapi()
    del changed["components"]["schemas"]["Document"]["properties"]["total"]
    changed["paths"]["/api/v1/runs/"]["get"]["parameters"].append({"in": "query", "name": "x", "required": True})
    found = snapshots.breaks(promised, snapshots.endpoints(changed))
    assert {"GET /api/v1/documents/: 200.results[].total", "GET /api/v1/runs/: query x is required"} <= set(found)


@RELEASES
def test_its_stored_database_opens_whole_and_passes_verify(pliego, release):
    pliego(f"restore {release / 'backup.zip'}")
    then = json.loads((release / "contents.json").read_text())
    now = json.loads(pliego.python(OPEN_IT))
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
    assert len(migrated) > 1000
    assert migrated ^ set(snapshots.schema()) == set()


def test_the_migrations_are_up_to_date_and_the_checks_pass(db, capsys):
    call_command("makemigrations", "--check", "--dry-run")
    call_command("check", fail_level="WARNING")
    assert "No changes detected" in capsys.readouterr().out


@pytest.mark.parametrize("listed", sorted(snapshots.PYTHON_NAMES.iterdir()), ids=lambda each: each.stem)
@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_no_python_name_argument_or_task_is_lost(listed):
    promised = listed.read_text().splitlines()
    assert "task:billing.tasks.work_chunk(chunk_id, waits=0)" in promised
    assert names.breaks(promised) == []


@pytest.mark.parametrize(
    ("promised", "fault"),
    [
        ("billing.absent:", "is gone"),
        ("billing.models:Document.absent", "is gone"),
        ("task:billing.tasks.absent()", "is gone"),
        ("task:billing.tasks.work_chunk(chunk, waits=0)", "argument 1 is no longer chunk"),
        ("task:billing.tasks.work_chunk(chunk_id, waits=0, *, more=0)", "takes no more"),
        ("task:billing.tasks.work_chunk(chunk_id=0, waits=0)", "now requires chunk_id"),
        ("reports.framework:Report needs:files", "a subclass must now have obligations"),
    ],
)
def test_each_kind_of_lost_name_is_seen(promised, fault):
    assert f"{promised}: {fault}" in names.breaks([promised])


@pytest.mark.parametrize("release", sorted(snapshots.ISSUED_BY.iterdir()), ids=lambda each: each.name)
def test_bills_that_its_rules_got_wrong_still_verify_and_explain_as_issued(pliego, release):
    pliego(f"restore {release / 'backup.zip'}")
    assert json.loads(pliego.python(SHOW_THEM)) == json.loads((release / "shown.json").read_text())
    # Its day-ahead energy was billed again under a folio: 10,000 a day, on a share of 2,000 MWh.
    offered = pliego("rebill --utility SUR-FOLIO-TWICE --issue-date 2026-12-01")[1]
    assert "Documentos: 2" in offered
    lines = rows_of(pliego("export_data lines --utility SUR-FOLIO-TWICE")[0])
    assert sum(Decimal(line["amount"]) for line in lines if line["concept"] == "other_costs") == 0
    pliego("verify --utility SUR-FOLIO-TWICE")
