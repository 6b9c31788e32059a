"""Random tables in random forms come back as they were, or are refused."""

from datetime import date

from hypothesis import assume, given, settings, strategies as st

from core.files import archives
from core.files.columns import Column, Day, Number, Text
from core.files.instructions import Country
from core.values.messages import Message, Refused
from tests.core.files.forms import DATES, WORKBOOKS, Form, xlsx
from tests.core.files.test_reader import read

LAYOUT = (
    Column("id", Message("Id"), Text(), headers="número"),
    Column("day", Message("Day"), Day(), headers="fecha"),
    Column("value", Message("Value"), Number(), headers="valor"),
    Column("name", Message("Name"), Text(), required=False, headers="nombre"),
)
WORDS = st.lists(st.text('abñÁé,;"|-', min_size=1, max_size=3), min_size=1, max_size=3).map(" ".join)
ROWS = st.lists(
    st.tuples(
        st.text("0123456789", min_size=1, max_size=8) | st.sampled_from(["Total", "1-2", "1E5", "Fuente"]),
        st.dates(date(1990, 1, 1), date(2040, 1, 1)),
        st.tuples(st.integers(0, 4), st.sampled_from([999, 10**9])).flatmap(
            lambda each: st.decimals(-each[1], each[1], places=each[0])
        ),
        st.none() | WORDS,
    ),
    min_size=1,
    max_size=5,
)
FORMS = st.sampled_from([(".", ""), (".", ","), (",", ""), (",", "."), (",", " ")]).flatmap(
    lambda marks: st.builds(
        Form,
        format=st.sampled_from(["csv", "csv", "csv", *WORKBOOKS]),
        encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
        delimiter=st.sampled_from(",;\t"),
        declares=st.booleans(),
        mark=st.just(marks[0]),
        grouping=st.just(marks[1]),
        sign=st.sampled_from(["", "$", "$ "]),
        brackets=st.booleans(),
        dates=st.sampled_from([*(name for name in DATES if name != "month first"), "serial"]),
        as_text=st.booleans(),
        is_framed=st.booleans(),
        is_zipped=st.booleans(),
    )
)
HEADERS = st.sampled_from([("id", "day", "value", "name"), ("NUMERO", " Fecha ", "valor", "Nombre")])


def saved(form, header, rows):
    content = form.save(header, rows)
    if not form.is_zipped:
        return content
    with archives.unpacked(content) as (((_, path),), _):
        return path.read_bytes()


@settings(max_examples=300)
@given(ROWS, FORMS, HEADERS, st.booleans())
def test_a_table_comes_back_the_same_or_as_a_question_whose_answer_gives_it(rows, form, header, has_country):
    # Commas and the columns' own names make it Pliego's own format, in which a point is a decimal point.
    assume((form.delimiter, form.grouping) != (",", ".") or (has_country and header[0] != "id"))
    content = saved(form, header, rows)
    country = Country(form.mark) if has_country else None
    found, faults, _ = read(content, country, LAYOUT)
    if faults:
        assert all("--decimal" in fault for fault in faults), faults
        found, faults, _ = read(content, country, LAYOUT, mark=form.mark)
    assert (found, faults) == (rows, [])


@given(ROWS, FORMS, st.sampled_from(".,"), st.booleans())
def test_a_table_from_another_country_gives_no_other_values_without_saying_so(rows, form, mark, is_month_first):
    """Only a file with nothing to tell it by can be misread, and then a warning says how it was read."""
    assume((form.delimiter, form.grouping) != (",", "."))
    form = Form(**vars(form) | ({"dates": "month first"} if is_month_first else {}))
    found, faults, notes = read(saved(form, ("id", "day", "value", "name"), rows), Country(mark), LAYOUT)
    assert faults or found == rows or "usual in the country" in notes or "read day first" in notes


@given(st.text(alphabet='id,value;"\n\r 0123456789.-e$%(\t/', max_size=40))
def test_any_text_is_read_or_refused_and_never_crashes(text):
    try:
        rows, _, _ = read(f"id,value,day\n{text}")
    except Refused as refusal:
        rows = [refusal.messages]
    assert all(rows)


@given(st.sampled_from(WORKBOOKS), st.data())
def test_a_damaged_workbook_is_read_or_refused_and_never_crashes(kind, data):
    content = bytearray(Form(kind).save(("id", "value"), [("a", 1)]) if kind != "xlsx" else SMALL)
    for place in data.draw(st.lists(st.integers(4, len(content) - 1), min_size=1, max_size=4)):
        content[place] ^= 0x55
    try:
        rows, _, _ = read(bytes(content))
    except Refused as refusal:
        rows = [refusal.messages]
    assert all(rows)


SMALL = xlsx({"Datos": [("id", "value"), ("a", 1)]})
