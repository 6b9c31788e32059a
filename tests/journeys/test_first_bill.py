"""From an empty installation to an invoice, alone."""

from django.utils import timezone
from playwright.sync_api import expect

from core.models import AccessRecord, Batch, User
from core.regimes import REGIMES
from core.values.periods import add_months
from tests.acts import PASSWORD
from tests.journeys.steps import fill, inspect, press
from tests.journeys.test_tariff_editor import add

MOST_PAGES = 12
LAST_MONTH = add_months(timezone.now().date().replace(day=1), -2)
CLOSING = add_months(LAST_MONTH, 1)


def begin(visit, width, **utility):
    """Returns the window, and the list in which each page that it loads is counted, from the home page on."""
    User.objects.create_superuser("owner", password=PASSWORD)
    page = visit("owner", width)
    expect(page.get_by_role("heading", name="Aún no hay ninguna empresa")).to_be_visible()
    pages = [page.url]
    page.on("framenavigated", lambda frame: pages.append(frame.url))
    page.get_by_role("link", name="Crear la primera empresa").click()
    inspect(page)
    fill(page, {"Razón social": "Luz del Valle, S.A.", "Domicilio": "Calle 1", "Teléfonos": "2222-0000", **utility})
    press(page, "Continuar")
    return page, pages


def finish(page, pages, customer, total):
    inspect(page)
    press(page, "Aprobarlo yo")
    page.get_by_role("link", name="Siguiente: Primer cliente").click()
    inspect(page)
    fill(page, {"Nombre del cliente": "Cliente Uno", "Número de serie": "M1", "Lectura de ese día": "1000", **customer})
    press(page, "Abrir el contrato")
    inspect(page)
    fill(page, {"Día de la lectura de cierre": str(CLOSING), "Lectura:": "1400"})
    press(page, "Continuar")
    expect(page.locator("tr.total")).to_contain_text(total)
    inspect(page)
    press(page, "Emitir esta factura")
    expect(page.get_by_text("Esta es la primera factura")).to_be_visible()
    expect(page.locator(".big").first).to_contain_text(total)
    inspect(page)
    assert len(pages) <= MOST_PAGES, pages
    assert Batch.objects.exclude(decided_by=None).get().is_self_approved
    assert "aprobó su propio cambio" in AccessRecord.objects.get(action="flag").subject


def test_a_guatemalan_distributor_on_a_phone(visit):
    REGIMES["gt_cnee"].install()
    page, pages = begin(visit, 390, **{"Régimen": "gt_cnee", "Identificación fiscal": "1000000-3"})
    inspect(page)
    fill(page, {"Resolución": "CNEE-0-0000", "Vigente desde": str(LAST_MONTH)})
    for tariff in ("BTS", "BTSS"):
        page.locator(f"[name='charge:fixed[{tariff}]']").fill("10")
        page.locator(f"[name='charge:energy[{tariff}]']").fill("1.5")
    page.locator("#content form button.primary").last.click()
    # (10 + 400 × 1.5) × 1.12
    finish(page, pages, {"NIT": "CF", "Tarifa": "BTS"}, "Q683.20")


def test_a_cooperative_on_a_desktop(visit):
    own = {"Régimen": "custom", "País": "PE", "Identificación fiscal": "20100070970"}
    page, pages = begin(visit, 1360, **own)
    fill(page, {"Código": "HOGAR", "Vigente desde": str(LAST_MONTH)})
    press(page, "Abrir el editor")
    page.get_by_label("Resolución que la fija").fill("Acta 1")
    add(page, "Bloques", {"Precio del bloque 1": "1", "El bloque 1 llega hasta": "100", "Precio del bloque 2": "2"})
    fill(page, {"Tasa del IVA": "0.18"})
    expect(page.locator("#sample")).to_contain_text("S/354.00")
    press(page, "Enviar a aprobación")
    # (100 + 300 × 2) × 1.18
    finish(page, pages, {"RUC": "10456789", "Tarifa": "HOGAR"}, "S/826.00")
