"""No Spanish page, sheet or PDF shows the English names that files and formulas use."""

import html
import io
import re
from collections import deque
from datetime import date

import openpyxl
import polib
import pytest
from django.core.management import get_commands
from django.utils import translation

from core.models import Utility
from core.values.wording import say
from tariffs.catalogue import CATALOGUES
from tariffs.timeline import ValueBook
from tests.acts import PROJECT, text_of
from tests.core.access import world
from tests.core.values.test_translations import CATALOGUES as TRANSLATIONS

INTERNAL = re.compile(r"\b[a-z]{2,}(?:_[a-z]{2,})+\b|\b[a-z_]{3,}\[\w+\]|\b\w+/\w+(?:-\w+){2,}")
# A formula as its author wrote it, where its symbols are explained beside it; and the clause map's pointers to code.
UNSEEN = re.compile(
    r"(?s)<(script|style|template|textarea|code)\b.*?</\1>|<span[^>]*material-symbols[^>]*>.*?</span>"
    r'|<small class="pl-hash">.*?</small>'
)
# What is the same under every regime is read under the first alone.
OF_A_REGIME = re.compile(r"pliegos|what-if|lines/|tariffs|batch/|/(mx|gt|co)[a-z_-]*/|contract|requests|/menu/|admin/$")
NOT_PAGES = re.compile(r"logout|accessrecord|/export|/file|delete|/xml|/api/|/pdf/|/print/|/sheet/")


def names_in(page):
    text = html.unescape(re.sub(r'(?s)<(?:[^>"]|"[^"]*")*>', " ", UNSEEN.sub("", page)))
    return {" ".join(text[max(0, each.start() - 30) : each.end() + 20].split()) for each in INTERNAL.finditer(text)}


def crawl(client, code, wanted):
    """One page of each shape that links lead to from that utility's home page."""
    seen = set()
    waiting = deque(["/admin/"])
    while waiting:
        address = waiting.popleft()
        path, _, query = address.partition("?")
        kept = re.findall(r"(?:kind|format)=\w+", query)
        shape = (path if "/lines/" in path else re.sub(r"\d+/(?!$)", "N/", path), *kept)
        if shape in seen or NOT_PAGES.search(path) or not wanted.search(path) or "regime=" in query:
            continue
        seen.add(shape)
        client.post("/utility/", {"utility": code})
        response = client.get(address, follow=True)
        assert response.status_code in (200, 403), address
        content = response.getvalue()
        if content.startswith(b"%PDF"):
            yield address, html.escape(text_of(content))
        elif "spreadsheetml" in response["Content-Type"]:
            book = openpyxl.load_workbook(io.BytesIO(content))
            yield address, html.escape(" ".join(str(cell) for sheet in book for row in sheet.values for cell in row))
        elif "html" in response["Content-Type"]:
            yield address, (page := content.decode())
            here = response.request["PATH_INFO"]
            links = map(html.unescape, re.findall(r'<a [^>]*href="([/?][^"#]*)"', page))
            waiting += [here + each if each.startswith("?") else each for each in links]


@pytest.mark.exhaustive
def test_no_page_sheet_or_pdf_shows_one(db, client):
    world.furnished("OURS")
    client.force_login(Utility.objects.get(code="OURS").membership_set.get(role="manager").user)
    found = {}
    read = 0
    for utility in Utility.objects.order_by("-regime"):
        wanted = re.compile("") if utility.regime == "gt_cnee" else OF_A_REGIME
        for address, page in crawl(client, utility.code, wanted):
            read += 1
            found |= dict.fromkeys(names_in(page), f"{utility.regime} {address}")
    assert read > 250
    assert found == {}, "\n".join(f"{where}: {name}" for name, where in found.items())


def test_the_reader_of_pages_sees_each_kind_of_name():
    for text in ("fixed[BTSS]", "deadline_business_days", "someone/cfe-tarifas-gdmth-PBI"):
        assert names_in(f"<td>{text}</td>") == {text}


def test_no_translation_holds_one():
    texts = [re.sub(r"%\(\w+\)s|\{\w+\}", "", entry.msgstr) for path in TRANSLATIONS for entry in polib.pofile(path)]
    # A command's name is what its operator types.
    found = [text for text in texts if set(INTERNAL.findall(text)) - set(get_commands())]
    assert found == [], "\n".join(found)


def test_no_shipped_value_cites_a_repository():
    texts = [path.read_text() for path in PROJECT.glob("regimes/*/data/*.csv")]
    assert len(texts) > 3
    assert [found for text in texts for found in re.findall(r"github|\b[a-z]+/\w+(?:-\w+){2,}", text)] == []


@pytest.mark.parametrize("regime", ["gt_cnee", "co_creg", "mx_gas", "mx_sur", "custom"])
def test_a_missing_value_is_named_by_its_label_in_spanish_and_by_its_name_in_english(regime):
    for spec in CATALOGUES[regime].parameters:
        absence = ValueBook([]).absence(spec.name, "", date(2026, 1, 1))
        with translation.override("es"):
            assert "«" in say(absence)
            assert not INTERNAL.search(say(absence)), say(absence)
        with translation.override("en"):
            assert spec.name in say(absence)
