"""An invoice filled into a form reads and looks as it does when WeasyPrint prints it whole."""

import numpy as np
import pypdfium2 as pdfium
import pytest
import zxingcpp
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils.html import escape
from PIL import ImageFilter

from billing.documents import presentation, public_link
from billing.models import Document
from core.models import Utility
from core.output.forms import filled_pdf, press
from core.output.pdf import joined_pdf
from core.storage import file_store
from tests.acts import picture, run, text_of
from tests.regimes.co_creg import example as retail
from tests.regimes.custom import example as own
from tests.regimes.gt_cnee import example as distribution
from tests.regimes.mexico import example as cfdi
from tests.regimes.mx_gas import example as gas_example

# Of 255, after a blur that evens out where a glyph's edge falls within a pixel.
MOST_DIFFERENCE = 64


@pytest.fixture(autouse=True)
def no_forms():
    press.forget()


def pictures(content):
    pages = (page.render(scale=2).to_pil().convert("RGB") for page in pdfium.PdfDocument(content))
    return [np.asarray(each.filter(ImageFilter.BoxBlur(2)), dtype=int) for each in pages]


def difference(one, other):
    return max(abs(ours - theirs).max() for ours, theirs in zip(pictures(one), pictures(other), strict=True))


def letters_of(content):
    """Without spaces, and in no order: WeasyPrint writes charts and bullets last. The pictures show where each is."""
    return sorted(letter for letter in text_of(content) if not letter.isspace())


def compare(page):
    """Returns the way in which it came out."""
    before = press.WAYS.copy()
    filled, whole = filled_pdf([page]), joined_pdf([page])
    assert letters_of(filled) == letters_of(whole)
    assert difference(filled, whole) <= MOST_DIFFERENCE
    (way,) = press.WAYS - before
    return way


def compare_all(**which):
    return [compare(presentation.html_of(each)) for each in Document.objects.filter(**which).order_by("pk")]


def homes(gt, uses):
    for number, use in enumerate(uses):
        distribution.user(gt, f"H{number}", customer=f"Cliente {'Núñez ' * (number % 3)}", address=f"Calle {number}")
        distribution.read(gt, {"2014-01-05": 7 * number, "2014-02-05": 7 * number + use}, f"MH{number}")
    distribution.bill(gt)


def test_guatemala_with_a_logo_and_a_colour(gt):
    Utility.objects.update(logo=file_store.keep(picture()), colour="#880000")
    homes(gt, [411, 1999, 9871])
    assert compare_all() == ["laid out", "filled", "filled"]
    invoice = Document.objects.last()
    (code,) = zxingcpp.read_barcodes(pdfium.PdfDocument(presentation.pdf_of(invoice))[0].render(scale=3).to_pil())
    assert code.text == public_link.address_of(invoice)


def test_a_note_and_large_amounts(gt):
    for code, scale in (("A", 1), ("B", 1_000_000)):
        distribution.user(gt, code, tariff="MTDP", contracted_kw=str(20 * scale), meter_digits="12")
        closing = {"kwh": 9000 * scale, "kvarh": 1, "kw_max": 15 * scale}
        distribution.read(gt, {"2014-01-05": {"kwh": 0, "kvarh": 0}, "2014-02-05": closing}, f"M{code}")
    distribution.bill(gt)
    distribution.read(gt, {"2014-02-05": 8000}, "MA")
    run(gt, "rebill", on="2014-03-01")
    assert compare_all() == ["laid out"] * 3
    assert Document.objects.order_by("total").last().total > 10**9


@pytest.mark.parametrize(
    ("name", "way"),
    [
        ("Ñ", "filled"),
        ('<b>Peña & "Hijos" \\ (S.A.)</b>', "filled"),
        ("Cooperativa Integral de Ahorro y Crédito de los Caficultores del Occidente, R.L.", "laid out"),
        ("W" * 150, "laid out"),
        ("Tienda 商店", "whole"),
    ],
)
def test_a_name_is_filled_in_only_where_it_fits(gt, name, way):
    homes(gt, [411])
    page = presentation.html_of(Document.objects.get())
    filled_pdf([page])
    assert compare(page.replace("<b>Cliente</b>", f"<b>{escape(name)}</b>")) == way


def test_a_long_name_is_broken_where_weasyprint_would(gt):
    homes(gt, [411])
    page = presentation.html_of(Document.objects.get())
    names = (
        "Asociación de Vecinos de la Colonia Las Flores del Norte",
        "Distribuidora Agrícola Centro-Americana/Importadora S.A.",
        "Comité Pro-Mejoramiento de Aldea El Porvenir 12-34 y anexos",
    )
    ways = [compare(page.replace("<b>Cliente</b>", f"<b>{each}</b>")) for each in names]
    assert ways == ["laid out", "filled", "filled"]


@pytest.mark.parametrize(
    ("style", "way"),
    [("font-style: italic", "whole"), ("text-decoration: underline", "whole"), ("padding-left: 9mm", "laid out")],
)
def test_a_style_that_a_form_does_not_know_is_left_to_weasyprint(db, style, way):
    page = f'<html lang="es"><body><p>Total: <span style="{style}">{{}}</span> hoy</p></body></html>'
    filled_pdf([page.format("1.00")])
    assert compare(page.format("22,222.00")) == way


def test_the_comparison_sees_one_wrong_digit(db):
    page = '<html lang="es"><body><p>Total: {}</p></body></html>'
    assert difference(joined_pdf([page.format(1)]), joined_pdf([page.format(8)])) > MOST_DIFFERENCE


def test_a_file_of_both_ways_keeps_its_order(db):
    names = ["Uno", "商店", "Tres", "店", "Cinco"]
    content = filled_pdf(f'<html lang="es"><body><p>N{n} {name}</p></body></html>' for n, name in enumerate(names))
    assert [page.get_textpage().get_text_range()[:2] for page in pdfium.PdfDocument(content)] == [
        f"N{n}" for n in range(5)
    ]
    assert press.WAYS == {"laid out": 1, "filled": 2, "whole": 2}


def test_a_file_is_read_in_as_many_queries_whatever_its_length(gt):
    homes(gt, range(400, 408))

    def queries(count):
        documents = list(Document.objects.select_related("utility")[:count])
        with CaptureQueriesContext(connection) as made:
            presentation.pdf_of_all(documents)
        return len(made)

    assert queries(8) == queries(1)


def test_colombia_with_its_barcode(co):
    Utility.objects.update(collection_number="7701234567897")
    co.refresh_from_db()
    for code, kwh in (("A", 211), ("B", 987)):
        retail.user(co, code)
        retail.used(co, kwh, f"M{code}")
    retail.bill(co)
    assert compare_all() == ["laid out", "filled"]


def test_gas(gas):
    for code, m3 in (("A", 31), ("B", 47)):
        gas_example.user(gas, code)
        gas_example.read(gas, {"2024-03-05": 0, "2024-04-05": m3}, f"M{code}")
    gas_example.bill(gas, "2024-04")
    assert compare_all() == ["laid out", "filled"]


def test_last_resort_with_its_stamp(sur):
    cfdi.certify(sur), cfdi.tax_data(sur), run(sur, "bill", "2023-02"), cfdi.stamped(sur)
    page = presentation.html_of(invoice := Document.objects.get())
    assert "Folio fiscal" in page
    assert [compare(page), compare(page.replace(invoice.number, "F-987654"))] == ["laid out", "filled"]


def test_a_utilitys_own_tariff(coop):
    own.write(coop, own.line("energy", "kwh", "0.77"))
    for code, kwh in (("A", 11), ("B", 4321)):
        own.member(coop, code)
        own.read(coop, f"M{code}", kwh=(0, kwh))
    own.bill(coop, 2)
    assert compare_all() == ["laid out", "filled"]
