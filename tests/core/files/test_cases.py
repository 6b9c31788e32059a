"""The acceptance cases, with their files saved again in other forms. With THOROUGH=1, each case meets every form."""

import csv
import io
import os
import re
from collections import Counter
from datetime import date, datetime
from decimal import Decimal
from itertools import cycle, islice
from pathlib import Path

import pytest
from django.core.management import call_command

from tests.acceptance.playing import CASES, steps_of
from tests.core.files.forms import Form

FORMS = [
    Form(encoding="cp1252", delimiter=";", mark=",", grouping=".", dates="slashes", brackets=True),
    Form("xlsx", is_framed=True),
    Form(encoding="utf-16", delimiter="\t", grouping=",", dates="abbreviated", is_framed=True),
    Form("ods", dates="serial", is_zipped=True),
    Form(encoding="utf-8-sig", delimiter=";", declares=True, mark=",", dates="words"),
    Form("xls"),
    Form("xlsx", as_text=True, mark=",", dates="bare"),
    Form(encoding="utf-8-sig", grouping=",", dates="serial", is_zipped=True),
]
SPANISH = {
    "contract": "Contrato",
    "customer": "Cliente",
    "tax_id": "RFC / NIT",
    "tariff": "TARIFA",
    "meter": "Medidor",
    "date": "Fecha",
    "register": "Registro",
    "value": "Valor",
    "amount": "Importe",
    "reference": "Referencia",
    "name": "Nombre",
    "start": "Inicio",
    "cycle": "Ciclo",
    "valid_from": "Vigente desde",
    "scope": "Ambito",
    "concept": "Concepto",
    "hour": "Hora",
    "month": "Mes",
    "code": "Código",
}
VALUES = {"yes": "Sí", "no": "No", "monthly": "Mensual", "bimonthly": "bimestral"}
TEXT = ("contract", "tax_id", "meter", "scope", "level")


def typed(name, text):
    if name in TEXT or not text:
        return text
    if re.fullmatch(r"[0-9]{4}-[0-9]{2}-[0-9]{2}( [0-9:]+)?", text):
        return (datetime if " " in text else date).fromisoformat(text)
    return Decimal(text) if re.fullmatch(r"-?[0-9]*\.?[0-9]+", text) else VALUES.get(text, text)


def saved_again(path, form, folder):
    header, *rows = csv.reader(Path(path).read_text("utf-8").splitlines())
    rows = [[typed(name, text) for name, text in zip(header, row, strict=True)] for row in rows]
    (target := folder / Path(path).stem).write_bytes(form.save([SPANISH.get(name, name) for name in header], rows))
    return str(target)


def import_answering(words, form, folder, output):
    """The one thing that a file may be refused for is a number that reads both ways."""
    words = [*words[:2], saved_again(words[2], form, folder), *words[3:]]
    try:
        call_command(*words)
    except SystemExit:
        assert b"--decimal" in output.readouterr().err
        call_command(*words, f"--decimal={'point' if form.mark == '.' else 'comma'}")


def sums(text, columns):
    found = Counter()
    for row in csv.DictReader(io.StringIO(text)):
        found[tuple(row[name] for name in columns[:-1])] += Decimal(row[columns[-1]])
    return {key: value for key, value in found.items() if value}


@pytest.mark.parametrize("turn", range(len(FORMS) if os.environ.get("THOROUGH") else 1))
@pytest.mark.parametrize("case", CASES, ids=lambda steps: steps.parent.name)
@pytest.mark.exhaustive
def test_a_case_saved_again_gives_the_same_bills(db, case, turn, tmp_path, capsysbinary):
    forms = islice(cycle(FORMS), CASES.index(case) + turn, None)
    compared = 0
    for sign, words in steps_of(case, tmp_path):
        if sign == "$" and words[:2] == ["import_data", "prices"]:
            call_command(*words)
        elif sign == "$" and words[0] == "import_data":
            import_answering(words, next(forms), tmp_path, capsysbinary)
        elif sign == "$" and words[0] not in ("setup", "verify", "make_report"):
            capsysbinary.readouterr()
            try:
                call_command(*words)
            except SystemExit as stop:
                assert stop.code == 3, capsysbinary.readouterr().err  # noqa: PT017
            output = capsysbinary.readouterr().out.decode()
        elif (
            sign == "="
            and (columns := (text := (case.parent / words[0]).read_text("utf-8")).split()[0].split(","))[-1] != "period"
        ):
            want = sums(text, columns)
            got = sums(output, columns)
            slack = Decimal(max(["0", *words[1:]], key=Decimal))
            assert {
                key
                for key in {*want, *got}
                if abs(want.get(key, 0) - got.get(key, 0)) > slack * max(1, abs(want.get(key, 0)))
            } == set()
            compared += 1
    assert compared
