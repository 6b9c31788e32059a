import csv
import io
import json
from datetime import date, datetime
from decimal import Decimal

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from core.files.columns import Column, Day, Number, Text
from core.files.reading import open_table
from core.files.writing import Sheet, sheet_bytes
from core.messages import Message, Refused

COLUMNS = (
    Column("id", Message("Id"), Text(), headers="número"),
    Column("day", Message("Day"), Day(), required=False, headers="fecha"),
    Column("value", Message("Value"), Number(), required=False, headers="valor"),
)


def read(content, **options):
    faults = []
    rows = list(open_table(content.encode() if isinstance(content, str) else content, COLUMNS, **options).rows(faults))
    return [tuple(row.values()) for row in rows], [f"{fault.row}: {fault.cause!r}" for fault in faults]


def workbook(**sheets):
    book, out = openpyxl.Workbook(), io.BytesIO()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(out)
    return out.getvalue()


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_names_and_the_first_header_survive_each_encoding(encoding):
    assert read("Número;VALOR\r\nMuñoz;13,75\r\n".encode(encoding)) == ([("Muñoz", Decimal("13.75"))], [])


def test_titles_blank_rows_and_a_declared_separator_are_passed_over():
    assert read("sep=|\nInforme\n\nid|fecha\n\n004512|4 de Enero de 2017\n") == ([("004512", date(2017, 1, 4))], [])


def test_a_spreadsheet_keeps_ids_zeros_dates_and_decimals():
    rows = [["id", "day", "value"], [4512, datetime.fromisoformat("2024-02-01"), 0], ["004512", None, 0.1 + 0.2]]
    assert read(workbook(Data=rows))[0] == [("4512", date(2024, 2, 1), 0), ("004512", None, Decimal("0.3"))]


def test_two_sheets_that_would_do_are_a_question():
    content = workbook(One=[["id"], ["a"]], Two=[["id"], ["b"]])
    with pytest.raises(Refused, match="One, Two"):
        read(content)
    assert read(content, sheet="two")[0] == [("b",)]


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (["9.813", "0,5"], ["9813", "0.5"]),
        (["9.813", "0.5"], ["9.813", "0.5"]),
        (["1,234.50", "(12.5)", "$-3", "7%", "1e-3"], ["1234.50", "-12.5", "-3", "0.07", "0.001"]),
    ],
)
def test_the_decimal_mark_is_decided_from_the_whole_file(cells, expected):
    rows, faults = read("id;value\n" + "".join(f"a;{cell}\n" for cell in cells))
    assert ([value for _, value in rows], faults) == ([Decimal(each) for each in expected], [])


def test_a_number_in_doubt_is_a_question_that_an_option_answers():
    assert read("id;value\na;9.813\n")[1] == ["2: «9.813» may be 9.813 or 9813. State the decimal mark."]
    assert read("id;value\na;9.813\n", mark=",")[0] == [("a", 9813)]


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        ("id,value\na,13,75\n", "2: it has more cells than the header"),
        ("id;value\na;0.5\nb;0,5\n", "3: «0,5» does not use «.»"),
        ("id,value\na,NaN\n", "2: «NaN» is not a number"),
        ("id,value\na,1e99\n", "2: the number has more than 15 whole digits"),
        ("id,day\na,01/02/24\n", "2: «01/02/24» is not a date"),
        ("id,day\na,02/13/2024\n", "2: «02/13/2024» is not a date"),
        ("id,value,day\na,1,2024-01-01\nb,1", "3: the file ends in the middle of this row"),
        ("id,value\n,1\n", "2: a value is required"),
    ],
)
def test_what_could_be_misread_is_a_fault_with_its_row(text, fault):
    assert read(text)[1][0].startswith(fault)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "Missing: id"),
        ("id\nMuñoz\nPeña\n".encode() + b"Ib\xe1\n", "row 4 has a character that is not"),
        (workbook(Data=[["id", "day"], ["a", "#N/A"]]), "cell B2 holds a spreadsheet error"),
        (b"id,value,valor\n", "twice"),
        (b'id,value\n"a,1\n', "row 2 has a quotation mark"),
        (b"\x89PNG\0\0", "neither a spreadsheet nor text"),
        (b"PK\x03\x04broken", "not a spreadsheet that can be opened"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_file_that_cannot_be_read_says_why(content, message):
    with pytest.raises(Refused, match=message):
        read(content)


@given(
    st.lists(
        st.integers(0, 4).flatmap(lambda places: st.decimals(-(10**7), 10**7, places=places)), min_size=1, max_size=4
    ),
    st.sampled_from(
        [(".", "", ","), (".", ",", ","), (".", ",", ";"), (",", "", ";"), (",", ".", ";"), (",", " ", "\t")]
    ),
)
def test_numbers_come_back_as_written_or_are_refused(values, form):
    mark, grouping, delimiter = form
    out = io.StringIO()
    cells = [("a", f"{value:,f}".translate({ord(","): grouping, ord("."): mark})) for value in values]
    csv.writer(out, delimiter=delimiter).writerows([("id", "value"), *cells])
    rows, faults = read(out.getvalue())
    assert all("State the decimal mark" in fault for fault in faults)
    assert faults or [value for _, value in rows] == values


@given(st.text(alphabet='id,value;"\n\r 0123456789.-e$%(\t', max_size=40))
def test_any_text_is_read_or_refused_and_never_crashes(text):
    try:
        rows, _ = read(f"id,value,day\n{text}")
    except Refused as refusal:
        rows = [refusal.messages]
    assert all(rows)


def test_exports_keep_cents_and_keep_text_as_text():
    sheet = Sheet("t", ("name", "amount"), [("=1+1", Decimal("-262144.01"))])
    cells = openpyxl.load_workbook(io.BytesIO(sheet_bytes(sheet, file_format="xlsx"))).active[2]
    assert [(cell.value, cell.data_type) for cell in cells] == [("=1+1", "s"), (-262144.01, "n")]
    assert json.loads(sheet_bytes(sheet, file_format="json")) == [{"name": "=1+1", "amount": "-262144.01"}]
    assert sheet_bytes(sheet, file_format="csv") == b"name,amount\n=1+1,-262144.01\n"
    assert sheet_bytes(sheet, file_format="csv", for_people=True).endswith(b"'=1+1,-262144.01\n")
