import io
import os
import re
import time

import pytest
from axe_playwright_python.sync_playwright import Axe


def files(named):
    return [
        {"name": name, "mimeType": "text/csv", "buffer": text if isinstance(text, bytes) else text.encode()}
        for name, text in named.items()
    ]


def sidebar(page):
    """On a phone it must be opened first."""
    page.wait_for_load_state()
    page.wait_for_function("document.querySelector('#nav-sidebar').closest('[x-data]')._x_dataStack")
    if page.viewport_size["width"] < 1280:
        page.get_by_role("button", name="Menú", exact=True).click()
    return page.locator("#nav-sidebar")


def search(page, text):
    box = sidebar(page).get_by_role("searchbox")
    box.fill(text)
    with page.expect_navigation():
        box.press("Enter")


def go(page, name):
    """Follows a link of the sidebar, or searches for a page that it does not show."""
    page.wait_for_load_state()
    if page.locator("#nav-sidebar a", has_text=name).count():
        sidebar(page).locator("a", has_text=name).first.click()
    else:
        search(page, name)
        page.locator(".pl-tiles a", has_text=name).first.click()


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def issue(page):
    """Issues a preview that is dated years ago, which the page asks about."""
    page.get_by_role("checkbox").check()
    press(page, "Emitir estos documentos")


def preview(page, kind, named):
    go(page, "Importar")
    page.locator(f".pl-tiles a[href='?kind={kind}']").click()
    page.get_by_label("Archivos").set_input_files(files(named))
    press(page, "Vista previa")


def upload(page, kind, named):
    preview(page, kind, named)
    press(page, "Confirmar la importación")


def saved(page, link):
    with page.expect_download() as download:
        link.click()
    return io.BytesIO(download.value.path().read_bytes())


def inspect(page):
    """The page has no serious axe-core finding, and does not scroll sideways.

    With JOURNEY_PICTURES set to a folder, its picture is left there.
    """
    page.wait_for_load_state()
    found = Axe().run(page).response["violations"]
    serious = [(each["id"], each["nodes"][0]["html"]) for each in found if each["impact"] in ("serious", "critical")]
    assert serious == [], (page.url, serious)
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth"), page.url
    if folder := os.environ.get("JOURNEY_PICTURES"):
        name = re.sub(r"\W+", "-", page.url.split("/", 3)[3])[:40]
        page.screenshot(path=f"{folder}/{time.time():.1f}-{page.viewport_size['width']}-{name}.png", full_page=True)


def fill(page, typed):
    """By the start of each label."""
    for label, text in typed.items():
        field = page.locator("#content, main").get_by_label(re.compile(rf"^\s*{re.escape(label)}")).last
        is_select = field.evaluate("field => field.tagName") == "SELECT"
        field.select_option(text) if is_select else field.fill(text)


BOTH_WIDTHS = pytest.mark.parametrize("width", [390, 1360], ids=["phone", "desktop"])
