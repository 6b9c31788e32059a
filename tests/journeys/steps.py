import io

from axe_playwright_python.sync_playwright import Axe


def files(named):
    return [
        {"name": name, "mimeType": "text/csv", "buffer": text if isinstance(text, bytes) else text.encode()}
        for name, text in named.items()
    ]


def go(page, name):
    """Follows a link of the sidebar, first opening its section if that is folded."""
    page.wait_for_load_state()
    page.wait_for_function("document.querySelector('#nav-sidebar').closest('[x-data]')._x_dataStack")
    section = page.locator("#nav-sidebar [x-data]", has=page.locator("a", has_text=name)).last
    link = page.locator("#nav-sidebar a", has_text=name).first
    if not link.is_visible():
        section.locator("h2").click()
    link.click()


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
    """The page has no serious axe-core finding, and does not scroll sideways."""
    page.wait_for_load_state()
    found = Axe().run(page).response["violations"]
    serious = [(each["id"], each["nodes"][0]["html"]) for each in found if each["impact"] in ("serious", "critical")]
    assert serious == [], (page.url, serious)
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth"), page.url
