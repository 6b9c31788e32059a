import io
import re
from datetime import date

import pytest
from django.core.files.storage import FileSystemStorage
from django.core.management import call_command
from pypdf import PdfReader

from billing.documents import presentation
from billing.models import Run
from billing.runs import print_files
from core.models import Batch
from core.values.messages import Refused
from tests.acts import load, person, refused, run, text_of, words
from tests.regimes.gt_cnee import example

ROUTES = {"C": "Norte", "A": "Norte", "B": "Norte", "D": "Sur"}


@pytest.fixture
def routed(gt, monkeypatch):
    monkeypatch.setattr(print_files, "DOCUMENTS_A_FILE", 2)
    for code, route in ROUTES.items():
        example.user(gt, code, route=route, email="d@example.com" if code == "D" else "")
        example.read(gt, {"2014-01-05": 0, "2014-02-05": 400}, f"M{code}")
    example.bill(gt)
    return gt


def print_to(folder, *options):
    call_command("print_bills", "--utility=GT", "--period=2014-02", f"--out={folder}", *options, stderr=io.StringIO())
    return [
        (path.name.split("-")[3], re.findall(r"Factura (F-\d+)", text_of(path.read_bytes())))
        for path in sorted(folder.iterdir())
    ]


def test_a_failing_file_store_stops_the_printing_which_goes_on_from_there(routed, tmp_path, monkeypatch):
    real = FileSystemStorage._save
    html_of = presentation.html_of
    failures = iter([False, True])
    rendered = []

    def save(*args):
        if next(failures, False):
            raise OSError(28, "No space left on device")
        return real(*args)

    monkeypatch.setattr(FileSystemStorage, "_save", save)
    monkeypatch.setattr(
        presentation, "html_of", lambda each, site: rendered.append(each.facts["code"]) or html_of(each)
    )
    with pytest.raises(Refused, match="No space left"):
        print_to(tmp_path)
    files = [("norte", ["F-000002", "F-000003"]), ("norte", ["F-000001"]), ("sur", ["F-000004"])]
    assert print_to(tmp_path) == files
    assert ("".join(rendered), Run.objects.filter(kind="print").count()) == ("ABCDC", 1)
    assert run(routed, "verify").faults == 0


def test_an_import_whose_file_cannot_be_stored_changes_nothing_and_can_be_repeated(flat, monkeypatch):
    def save(*args):
        raise OSError(28, "No space left on device")

    text = "name,valid_from,value\ntax,2023-06-01,0.2731"
    batches = Batch.objects.count()
    with monkeypatch.context() as patched:
        patched.setattr(FileSystemStorage, "_save", save)
        with pytest.raises(OSError, match="No space"):
            load("parameters", text, flat)
        assert (Batch.objects.count(), run(flat, "bill", "2023-01").documents) == (batches, 3)
    assert load("parameters", text, flat).batch.added == 1


def test_staff_print_a_run_for_those_with_no_email(routed, english):
    client = english(person("ana", routed, "analyst"))
    address = client.post(f"/admin/billing/run/{Run.objects.get().pk}/change/", {"print": "", "paper_only": "on"}).url
    page = client.get(address)
    assert "Norte 2 GT-2014-02-norte" in words(page)
    assert "Sur" not in words(page)
    first = client.get(address + re.search(r'href="(\?file=\d+)"', page.text)[1]).getvalue()
    assert len(PdfReader(io.BytesIO(first)).pages) == 2
    assert client.get(f"{address}?file=x").status_code == 404
    with refused("nothing to print"):
        print_files.plan(utility=routed, period=date(2014, 2, 1), route="Este")
