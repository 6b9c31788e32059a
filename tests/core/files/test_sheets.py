import io
import json
from decimal import Decimal

import openpyxl
import pytest
from django.utils import translation

from billing.models import Payment
from core.files.reader import open_table
from core.files.sheets import Sheet, sheet_bytes
from core.imports.kinds import IMPORT_KINDS
from core.imports.templates import template_of
from core.imports.vocabulary import with_labels
from core.regimes import REGIMES
from tests.acts import load, person
from tests.core.files.test_reader import read

TEXTS = ["=1+1", "+52 55", "-a", "@a", "004512"]
SHEET = Sheet("t", ("id", "value"), [(text, Decimal("-262144.01")) for text in TEXTS])


def test_text_stays_text_and_cents_stay_in_each_format():
    rows = openpyxl.load_workbook(io.BytesIO(sheet_bytes(SHEET, file_format="xlsx"))).active.iter_rows(min_row=2)
    assert [(text.value, text.data_type, amount.value) for text, amount in rows] == [
        (each, "s", -262144.01) for each in TEXTS
    ]
    assert json.loads(sheet_bytes(SHEET, file_format="json"))[0] == {"id": "=1+1", "value": "-262144.01"}
    assert sheet_bytes(SHEET, file_format="csv").startswith(b"id,value\n'=1+1,-262144.01\n'+52 55,")
    assert sheet_bytes(SHEET, file_format="csv", excel_mark=",").startswith(b"\xef\xbb\xbfid;value\n'=1+1;-262144,01\n")


@pytest.mark.parametrize(("file_format", "mark"), [("xlsx", ""), ("json", ""), ("csv", ""), ("csv", "."), ("csv", ",")])
def test_an_export_reads_back_as_it_was(file_format, mark):
    assert read(sheet_bytes(SHEET, file_format=file_format, excel_mark=mark))[:2] == (SHEET.rows, [])


def test_a_colombian_cent_survives_the_import_storage_and_the_exports_page(co, english):
    load("payments", "Contrato;Fecha;Valor;Referencia\n?;15/01/2025;$ 262.144,01;=A1", co)
    client = english(person("ana", co, "analyst"))
    asked = {"utility": co.pk, "kind": "payments"}
    assert Payment.objects.get().amount == Decimal("262144.01")
    assert b";262144,01;'=A1;" in client.get("/exports/", asked | {"format": "csv"}).getvalue()
    sheet = openpyxl.load_workbook(io.BytesIO(client.get("/exports/", asked | {"format": "xlsx"}).getvalue())).active
    assert (sheet["C2"].value, sheet["D2"].value) == (262144.01, "=A1")


@pytest.mark.parametrize("language", ["es", "en"])
def test_every_kinds_template_has_just_its_columns(language):
    wrong = []
    for kind, regime in (
        (kind, each) for kind in IMPORT_KINDS.values() for each in REGIMES.values() if kind.serves(each.code)
    ):
        columns = with_labels(kind.columns(regime))
        with translation.override(language):
            table = open_table(template_of(kind, regime, "xlsx" if language == "es" else "csv"), columns)
        found = [(each.column.name, each.factor) for each in table.fields]
        if table.faults or found != [(each.name, 1) for each in columns if each.typed]:
            wrong.append((kind.name, regime.code, table.faults, found))
    assert wrong == []
