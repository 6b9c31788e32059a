"""The same files through the command line, the API and the browser's views."""

import io
from datetime import timedelta

import openpyxl
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import call_command
from django.utils import timezone

from core.imports import uploads
from core.models import Batch, SavedMapping, Upload
from customers.models import Reading
from tests.acts import person, words
from tests.api.conftest import api  # noqa: F401
from tests.core.files.forms import xlsx, zipped
from tests.regimes.gt_cnee import example

HEADER = "meter,date,register,value\n"
VENDOR = "Serie;Día;Lect. (MWh)\nMU;{}/01/2014;1,5\n"
MAPPING = ["--column=Serie=meter", "--column=Día=date", "--column=#3=value", "--unit=value=MWh", "--set=register=kwh"]


@pytest.fixture
def command(gt, tmp_path, capsys):
    example.user(gt)

    def run(content, *options, name="file.csv"):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        try:
            call_command("import_data", "readings", tmp_path / name, "--utility=GT", *options)
        except SystemExit as stop:
            return stop.code, capsys.readouterr().err
        return 0, capsys.readouterr().err

    return run


def rows_of(content):
    return list(openpyxl.load_workbook(io.BytesIO(content)).active.values)


def test_a_zip_goes_in_whole_or_not_at_all(command):
    one = HEADER + "MU,2014-01-05,kwh,1\n"
    two = [HEADER.strip().split(","), ["MU", "2014-02-05", "kwh", 2]]
    status, said = command(zipped({"a.csv": one, "b.csv": HEADER + "MU,ayer,kwh,1\n"}), name="all.zip")
    assert status == 1
    assert "all.zip/b.csv, row 2, column «date»" in said
    assert Reading.objects.count() == 0
    good = zipped({"a.csv": one, "b.xlsx": xlsx({"Datos": two}), "guía.pdf": "%PDF", ".DS_Store": "x"})
    assert "not read: guía.pdf" in command(good, "--dry-run")[1]
    assert Reading.objects.count() == 0
    assert (command(good)[0], Reading.objects.count()) == (0, 2)
    assert command(good)[1].count("already loaded") == 2
    assert "inside another" in command(zipped({"inner.zip": good}))[1]


def test_all_errors_come_back_together_and_as_a_spreadsheet(command, tmp_path):
    text = HEADER + "MU,2014-01-05,kwh,=x\n" * 1200 + "MX,2014-01-05,kwh,1\n"
    status, said = command(text, f"--errors={tmp_path}/errors.xlsx")
    rows = rows_of((tmp_path / "errors.xlsx").read_bytes())
    assert status == 1
    assert "and 201 more errors" in said
    assert len(rows) == 1202
    assert rows[1] == ("file.csv", 2, "value", "«=x» is not a number.", "MU", "2014-01-05", "kwh", "=x")
    assert rows[-1][1:4] == (1202, "meter", "there is no meter «MX». Import its contract first.")


def test_a_mapping_is_saved_and_used_by_name_and_another_reading_is_another_import(command):
    assert command(VENDOR.format(15), *MAPPING, "--save-mapping=Lector")[0] == 0
    assert "Missing: meter" in command(VENDOR.format(16))[1]
    assert "Lect. (MWh) → value (MWh)" in command(VENDOR.format(16), "--mapping=lector", "--dry-run")[1]
    assert "already loaded" in command(VENDOR.format(15), "--mapping=Lector")[1]
    assert "1 changed" in command(VENDOR.format(15), "--mapping=Lector", "--unit=value=1")[1]
    assert [f"{each.value}" for each in Reading.objects.order_by("pk")] == ["1500", "1.5"]


def test_the_api_takes_files_says_their_errors_and_withdraws_them(gt, api, monkeypatch):  # noqa: F811
    example.user(gt)
    client = api(gt)

    def send(text, **more):
        sent = {"kind": "readings", "file": SimpleUploadedFile("a.csv", text.encode()), **more}
        response = client.post("/api/v1/uploads/", sent)
        return response.status_code, response.json()

    status, answer = send(HEADER + "MU,2014-01-05,kwh,x\n")
    assert (status, answer["files"][0]["faults"]) == (
        422,
        [{"row": 2, "column": "value", "detail": "«x» is not a number."}],
    )
    assert rows_of(client.get(f"/api/v1/uploads/{answer['id']}/errors/").getvalue())[1][1] == 2
    mapped = {"column": ["Serie=meter", "Día=date", "#3=value"], "unit": "value=MWh", "set": "register=kwh"}
    assert (send(VENDOR.format(15), dry_run=True, **mapped)[0], Reading.objects.count()) == (200, 0)
    assert send(VENDOR.format(15), option="day=1")[0] == send(VENDOR, kind="prices")[0] == 400

    with monkeypatch.context() as patch:
        patch.setattr(uploads, "LARGE", 10)
        patch.setattr(uploads, "enqueue", lambda *arguments: None)
        status, answer = send(VENDOR.format(15), **mapped)
    assert (status, answer["stage"], Reading.objects.count()) == (202, "loading", 0)
    # The queue lost it.
    Upload.objects.update(active_at=timezone.now() - timedelta(minutes=11))
    pk = client.read(f"uploads/{answer['id']}/")["files"][0]["result"]["id"]
    assert (client.read(f"imports/{pk}/")["author"], Reading.objects.get().value) == (
        Upload.objects.last().author.username,
        1500,
    )
    assert client.get(f"/api/v1/imports/{pk}/file/").getvalue() == VENDOR.format(15).encode()
    assert client.send(f"imports/{pk}/withdraw/", {"reason": "Test"}).status_code == 201
    assert client.read("readings/")["results"] == []
    assert rows_of(client.get("/api/v1/templates/readings/").getvalue())[0][0] == "Meter"


def test_a_preview_stores_nothing_is_confirmed_once_and_only_as_it_was_seen(gt, english):
    example.user(gt)
    client = english(person("ana", gt, "analyst"))
    before = Batch.objects.count()
    sent = {"chosen": SimpleUploadedFile("<b>.csv", (HEADER + "MU,05/01/2014,kwh,7\n").encode()), "utility": gt.pk}
    url = client.post("/admin/core/batch/import/?kind=readings", sent).url
    assert "Day first, as is usual in the country" in words(page := client.get(url))
    assert "<b>.csv" not in page.text
    assert Batch.objects.count() == before
    targets = {f"target_{place}": name for place, name in enumerate(HEADER.strip().split(","))}
    client.post(url, {"again": "", "turn": 1, "dates": "month-first", **targets})
    assert "had changed" in words(client.post(url, {"confirm": "", "turn": 1}, follow=True))
    for _ in range(2):
        client.post(url, {"confirm": "", "turn": 2, "save_as": "US"})
    assert (str(Reading.objects.get().date), Batch.objects.count()) == ("2014-05-01", before + 1)
    assert SavedMapping.objects.get().instructions == {"dates": "month-first"}
    assert english(person("eva", gt, "manager")).get(url).status_code == 404

    uploads.discard_old(now=timezone.now() + timedelta(days=8))
    assert not Upload.objects.exists()
