import re

import pytest
from django.db import connections
from django.utils.translation import trans_real
from playwright.sync_api import expect, sync_playwright

from tests.acts import PASSWORD, program

QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]


@pytest.fixture
def visit(live_server, transactional_db, settings, monkeypatch):
    """Signs a user in, in a browser window of their own. None is a stranger.

    Any console error, request to another site, or text with no Spanish, fails the test.
    """
    chromium = program("chromium-headless-shell", "chromium", "chromium-browser", "google-chrome")
    errors = []
    settings.PLIEGO_TASKS = "thread"
    # Playwright runs an event loop in this thread, which Django would take for asynchronous code.
    monkeypatch.setenv("DJANGO_ALLOW_ASYNC_UNSAFE", "1")
    spanish = trans_real.translation("es")

    def watched(text, translate=spanish.gettext):
        if (
            text not in dict(settings.LANGUAGES).values()
            and spanish._catalog.get(text) is None
            and re.search("[a-z]{2}", re.sub(r"%\(\w+\)s", "", text))
        ):
            errors.append(f"untranslated: {text}")
        return translate(text)

    monkeypatch.setattr(spanish, "gettext", watched)
    expect.set_options(timeout=30_000)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=QUIET)

        def complain(message):
            # A test may cut the network on purpose.
            if message.type == "error" and "ERR_INTERNET_DISCONNECTED" not in message.text:
                errors.append(message.text)

        def sign_in(username, width=1360, **more):
            window = browser.new_context(base_url=live_server.url, viewport={"width": width, "height": 900}, **more)
            page = window.new_page()
            page.on("console", complain)
            page.on("pageerror", lambda error: errors.append(str(error)))
            page.on("request", lambda request: request.url.startswith(live_server.url) or errors.append(request.url))
            if username is None:
                return page
            page.goto("/")
            page.get_by_label("Nombre de usuario").fill(username)
            page.get_by_label("Contraseña").fill(PASSWORD)
            page.get_by_role("button", name="Iniciar sesión").click()
            return page

        yield sign_in
        browser.close()
        connections.close_all()
    assert set(errors) == set()
