import json
from datetime import date, datetime
from decimal import Decimal

import pytest

from core.files.columns import Amount, Column, Day, Month, Number, Text
from core.files.instructions import Country, Instructions, Remembered
from core.files.reader import open_table
from core.values.messages import Message, Refused
from tests.core.files import forms
from tests.core.files.forms import ERROR, Styled, xlsx

COLUMNS = (
    Column("id", Message("Id"), Text(), headers="número"),
    Column("day", Message("Day"), Day(), required=False, headers="fecha"),
    Column("value", Message("Value"), Number(), required=False, headers="valor"),
    Column("kwh", Message("Energy"), Number(), required=False, headers="energía kwh"),
    Column("amount", Message("Amount"), Amount(), required=False, headers="importe"),
    Column("month", Message("Month"), Month(), required=False, headers="mes"),
)
MEXICO = Country(".", ("$", "MXN"))
GUATEMALA = Country(".", ("Q", "GTQ"))
COLOMBIA = Country(",", ("$", "COP"))


def read(content, country=None, layout=COLUMNS, **stated):
    """The rows, the faults and the notes."""
    content = content.encode() if isinstance(content, str) else content
    faults = []
    table = open_table(content, layout, stated=Instructions(**stated), country=country)
    rows = [tuple(row.values()) for row in table.rows(faults)]
    return rows, [f"{fault.row}: {fault.cause!r}" for fault in faults], " ".join(map(repr, table.notes))


def column(heading, cells, delimiter=";", country=None, **stated):
    """A column's values as text, or its first fault."""
    lines = [f"id{delimiter}{heading}", *(f'a{delimiter}"{cell}"' for cell in cells)]
    rows, faults, _ = read("\n".join(lines), country, **stated)
    return faults[0] if faults else [str(value) for _, value in rows]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
def test_names_the_first_header_and_a_decimal_comma_survive_each_encoding(encoding):
    assert read("Número;VALOR\r\nMuñoz;13,75\r\n".encode(encoding))[:2] == ([("Muñoz", Decimal("13.75"))], [])


@pytest.mark.parametrize("encoding", ["cp850", "mac-roman"])
def test_another_code_page_is_a_question(encoding):
    content = "id\nJosé Muñoz\n".encode(encoding)
    with pytest.raises(Refused, match=r"row 2 reads .* --encoding"):
        read(content)
    assert read(content, encoding=encoding)[0] == [("José Muñoz",)]


def test_titles_blank_rows_a_repeated_header_and_a_declared_separator_are_passed_over():
    text = 'sep=|\nInforme\n\nid|fecha\n\n004512|4 de Enero de 2017\nid|fecha\n="007"|\n'
    assert read(text)[:2] == ([("004512", date(2017, 1, 4)), ("007", None)], [])


@pytest.mark.parametrize("save", [forms.xlsx, forms.xls, forms.ods])
def test_a_workbook_keeps_ids_zeros_dates_and_cents_and_shows_its_errors(save):
    rows = [
        ["", "id", "day", "value", "note"],
        ["", 4512, datetime.fromisoformat("2024-02-01"), 0, ERROR],
        ["", "004512", "", 0.1 + 0.2],
        ["", Styled(4512, "000000", "004512"), 45323, 262144.01],
        ["", "a", "", ERROR],
        ["", 123456789012345678901, "", date(2024, 1, 1)],
    ]
    found, faults, notes = read(save({"Datos": [[], *rows]}))
    first = date(2024, 2, 1)
    assert found == [("4512", first, 0), ("004512", None, Decimal("0.3")), ("004512", first, Decimal("262144.01"))]
    assert [fault[:25] for fault in sorted(faults)] == [
        "6: it holds a spreadsheet",
        "7: it holds a date, 2024-",
        "7: «123456789012346000000",
    ]
    assert "45323 is 2024-02-01" in notes
    assert "percentage" in read(save({"Datos": [["id", "kwh"], ["a", Styled(0.07, "0%", "7%")]]}))[1][0]


def test_a_formula_that_no_spreadsheet_has_worked_out_is_not_an_empty_cell():
    assert read(xlsx({"Data": [["id", "value"], ["a", "=1+1"]]}))[1][0].startswith("2: it holds a formula")


def test_two_sheets_that_would_do_are_a_question():
    content = xlsx({"One": [["id"], ["a"]], "Two": [["id"], ["b"]], "Empty": []})
    assert "One, Two. Choose one" in read(content)[1][0]
    assert read(content, sheet="two")[0] == [("b",)]
    assert "no sheet «3»" in read(content, sheet="3")[1][0]


def test_json_records_are_a_table_with_exact_numbers():
    text = json.dumps([{"id": "007", "value": 0.1}, {"id": 8, "day": "2024-01-02"}, {"id": "a", "value": [1]}])
    rows, faults, _ = read(text)
    assert rows == [("007", Decimal("0.1"), None), ("8", None, date(2024, 1, 2))]
    assert faults == ["4: it holds more than a single plain value."]


@pytest.mark.parametrize(
    ("cells", "country", "expected"),
    [
        (["9.813", "0,5"], MEXICO, ["9813", "0.5"]),
        (["9.813", "0.5"], COLOMBIA, ["9.813", "0.5"]),
        (["1,234.50", "(12.5)", "$-3", "7%", "1e-3", "4-"], MEXICO, ["1234.50", "-12.5", "-3", "0.07", "0.001", "-4"]),
        (["$ 9.813", "1'234.567,8", "($ 5)", "5,5 $", "COP 7"], COLOMBIA, ["9813", "1234567.8", "-5", "5.5", "7"]),
        (["Q1,500.25", "Q. 50", "-Q.1,000.00", "3 GTQ"], GUATEMALA, ["1500.25", "50", "-1000.00", "3"]),
    ],
)
def test_the_decimal_mark_is_decided_from_the_whole_file_before_the_country(cells, country, expected):
    assert column("value", cells, country=country) == expected


@pytest.mark.parametrize(
    ("cell", "delimiter", "country", "expected"),
    [
        ("1.234", ",", MEXICO, "1.234"),
        ("1,234", ",", MEXICO, "1234"),
        ("1,234", "\t", GUATEMALA, "1234"),
        ("9,813", ";", COLOMBIA, "9.813"),
        ("1,234", ";", MEXICO, None),
        ("1.234", ";", MEXICO, None),
        ("9,813", ",", COLOMBIA, None),
        ("9.813", ";", COLOMBIA, None),
        ("9.813", ",", COLOMBIA, None),
    ],
)
def test_then_the_country_decides_unless_something_speaks_against_it(cell, delimiter, country, expected):
    found = column("Valor", [cell], delimiter, country)
    assert found == [expected] if expected else found.startswith(f"2: «{cell}» may be")


def test_a_file_in_our_own_format_has_a_decimal_point_in_any_country_but_no_amount_has_three_decimals():
    rows, _, notes = read("id,value\na,9.813", COLOMBIA)
    assert rows == [("a", Decimal("9.813"))]
    assert "read with a decimal point" in notes
    assert "may be in thousands" in column("amount", ["9.813"], ",", COLOMBIA)


def test_an_option_answers_the_question():
    assert column("amount", ["9.813"], country=COLOMBIA).startswith("2: «9.813» may be 9813, if")
    assert column("amount", ["9.813"], country=COLOMBIA, mark=",") == ["9813.00"]


@pytest.mark.parametrize(
    "text",
    [
        *("5/1/2024", "05.01.24", "5-ene-24", "05-Ene.-2024", "viernes, 5 de enero del 2024", "Jan 5, 2024", "45296"),
        *("20240105", "2024/1/5", "05/01/2024 12:00:00 a. m.", "2024-01-05T00:00:00Z", "2024-01-05 17:30"),
    ],
)
def test_spellings_of_a_day(text):
    assert column("day", [text]) == ["2024-01-05"]


@pytest.mark.parametrize("text", ["2024-03", "03/2024", "mar-24", "Marzo de 2024", "202403", "1/3/2024", "45352"])
def test_spellings_of_a_month(text):
    assert column("month", [text]) == ["2024-03-01"]


def test_the_order_of_dates_is_decided_from_the_whole_file_and_a_lone_sign_is_a_question():
    assert column("day", ["1/2/2024", "1/13/2024", "1/14/2024"]) == ["2024-01-02", "2024-01-13", "2024-01-14"]
    assert column("day", ["1/2/2024", "13/1/2024", "1/14/2024"]).startswith("4: «1/14/2024» is not a date")
    assert column("day", ["2/2/2024", "1/2/2024", "1/13/2024"]).startswith("3: «1/2/2024» may have the month first")
    assert column("month", ["1/1/2024", "2/1/2024", "3/1/2024"]).startswith("3: «2/1/2024» may have the month first")
    assert column("day", ["1/2/2024"], dates="month-first") == ["2024-01-02"]
    assert "read day first" in read("id,day\na,1/2/2024")[2]


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        ("id,value\na,13,75\n", "2: it has more cells than the header"),
        ("id;value\na;0.5\nb;0,5\n", "3: «0,5» does not use «.»"),
        ("id,value\na,NaN\n", "2: «NaN» is not a number"),
        ("id,value\na,US$5\n", "2: «US$5» is not a number"),
        ("id,value\na,Q.50\n", "2: «Q.50» is not a number"),
        ("id,value\na,1e99\n", "2: the number has more than 15 whole digits"),
        ("id,day\na,24-02-01\n", "2: «24-02-01» is not a date"),
        ("id,day\na,2024-01-05T03:00:00Z\n", "2: «2024-01-05T03:00:00Z» is not a date"),
        ("id,value,day\na,1,2024-01-01\nb,1", "3: the file ends in the middle of this row"),
        ("id,value\n,1\n", "2: a value is required"),
        ("id\n#¡REF!\n", "2: it holds a spreadsheet error"),
        ("id\nMuÃ±oz\n", "2: it holds a damaged"),
        ("id,importe (%)\na,5\n", "2: it is a percentage"),
        ("", "None: no header row has all the required columns. Missing: id"),
        ("id,value,valor\n", "None: the header has the column «value» twice"),
        ("id,Valor (MWh)\n", "None: «Valor (MWh)» seems to be in MWh"),
    ],
)
def test_what_could_be_misread_is_a_fault_with_its_row(text, fault):
    assert read(text, GUATEMALA)[1][0].startswith(fault)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("id\nMuñoz\nPeña\n".encode() + b"Ib\xe1\n", "row 4 has a character that is not"),
        (b'id,value\n"a,1\n', "row 2 has a quotation mark"),
        (b"\x89PNG\0\0", "neither a spreadsheet nor text"),
        (b"PK\x03\x04broken", "damaged"),
        (b"\xd0\xcf\x11\xe0broken", "not a spreadsheet that can be opened"),
        (b"<html><table></table></html>", "a web page"),
        (b'<?xml version="1.0"?><a/>', "no Green Button readings"),
        (b'[{"id": }]', "not valid JSON, at line 1"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_file_that_cannot_be_read_says_why(content, message):
    with pytest.raises(Refused, match=message):
        read(content)


STRICT = (COLUMNS[0], Column("day", Message("Day"), Day()), Column("value", Message("Value"), Number()))


def test_footers_are_passed_over_and_named_and_a_total_is_checked():
    text = "id,day,value\na,2024-01-01,1\nTotal Gas,2024-01-01,2\nTOTAL,,4\n\nElaboró: Ana, 5/13/2024\nUso interno\n"
    rows, faults, notes = read(text, layout=STRICT)
    assert ([row[0] for row in rows], faults) == (["a", "Total Gas"], [])
    assert "Row 4 was taken for a footer: «TOTAL 4»" in notes
    assert "Row 4 totals «value» as 4, but the rows add up to 3." in notes
    assert "add up" not in read(text.replace(",4", ",3"), layout=STRICT)[2]


@pytest.mark.parametrize("last", ["b,,2", "b", "MED 001", "b,ayer,2", "Total,,1\nb,2024-01-01,1"])
def test_a_last_row_that_is_wrong_is_no_footer(last):
    assert read(f"id,day,value\na,2024-01-01,1\n{last}\n", layout=STRICT)[1][0].startswith("3: ")


def test_a_unit_in_a_heading_is_turned_into_the_columns():
    assert column("Energía (MWh)", ["1.5"]) == column("kWh", ["1500"]) == column("Energía Wh", ["1500000"]) == ["1500"]
    assert column("Valor (%)", ["16", "8%"]) == ["0.16", "0.08"]
    assert column("Importe (COP)", ["5"], country=COLOMBIA) == ["5.00"]
    assert column("Valor (CCF)", ["100"], units={"value": "ccf"}) == ["283.16846592"]
    assert column("Valor (CCF)", ["100"], units={"value": "1"}) == ["100"]
    assert "cannot be turned into kWh" in column("Pot (kW)", ["1"], columns={"Pot (kW)": "kwh"})


def test_a_mapping_names_columns_joins_dates_and_fills_what_the_file_lacks():
    mapped = {"#1": "id", "día": "day", "mes": "day", "año": "day", "valor": "", "Lect.": "value"}
    text = "Informe\n,mes,día,año,valor,Lect.\nA,2,1,2024,9,7\n"
    assert read(text, columns=mapped, values={"kwh": "0.5"})[:2] == ([("A", date(2024, 2, 1), 7, Decimal("0.5"))], [])
    assert read("A;7\nB;8\n", header_row=0, columns={"#1": "id", "#2": "value"})[0] == [("A", 7), ("B", 8)]
    assert read("id,Año,Mes\nA,2024,Marzo\n")[0] == [("A", date(2024, 3, 1))]
    assert read("id,Día,Mes,Año,value\nA,5,3,2024,1\n", layout=STRICT)[0] == [("A", date(2024, 3, 5), 1)]
    assert "its header has no «Lectura»" in read("id\nA\n", columns={"Lectura": "value"})[1][0]


def test_a_remembered_decimal_mark_is_said_aloud_and_yields_to_the_delimiter():
    saved = [Remembered("Lector", ["id", "valor"], Instructions(mark=","))]
    alike, other = (
        open_table(text, COLUMNS, country=GUATEMALA, remembered=saved)
        for text in (b"id;valor\na;1.310", b'id,valor\na,"1,610"')
    )
    assert [row["value"] for table in (alike, other) for row in table.rows([])] == [1310, 1610]
    assert "«1.310», in row 2, was read with «,» for the decimal mark" in repr(alike.notes)


def test_a_heading_may_give_the_order_of_dates():
    mapped = {"Fecha (mm/dd/aaaa)": "day", "Importe (MXN)": "amount"}
    rows, _, _ = read("id;Fecha (mm/dd/aaaa);Importe (MXN)\na;04/05/2024;15", MEXICO, columns=mapped)
    assert rows == [("a", date(2024, 4, 5), 15)]


def test_an_unquoted_thousands_comma_in_a_short_row_is_refused():
    assert read("amount,id\n1,500.00\n200.00,B\n")[:2] == (
        [(200, "B")],
        ["2: «1,500.00» may be one number, split at its comma. Put quotes around it."],
    )
