"""HTML to PDF. A document may load the shipped fonts, and a PNG that it holds itself, and nothing else."""

import atexit
import base64
import functools
import threading
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from django.template.loader import render_to_string
from django.utils import translation

from core.values.messages import Message, Refused

STATIC = Path(__file__).parents[1] / "static" / "pliego"
FONT_SCHEME = "pliego-font:"
INLINE_PNG = "data:image/png;base64,"

# Fonts and the parsed style sheet are shared for speed, and Pango's objects are not safe across threads.
ONE_AT_A_TIME = threading.RLock()


def render_pdf(template: str, context: Mapping[str, Any]) -> bytes:
    """Invoices and filings are in Spanish, whatever the reader's language."""
    with translation.override("es"):
        return joined_pdf([render_to_string(template, dict(context))])


def joined_pdf(documents: Iterable[str]) -> bytes:
    """From the HTML of each, by WeasyPrint alone. Each numbers its own pages."""
    each_one = [laid_out(html) for html in documents]
    with ONE_AT_A_TIME:
        return bytes(each_one[0].copy([page for each in each_one for page in each.pages]).write_pdf())


def require_pango() -> None:
    with ONE_AT_A_TIME:
        _engine()


def laid_out(html: str) -> Any:
    with ONE_AT_A_TIME:
        weasyprint, fetcher, fonts, stylesheet = _engine()
        return weasyprint.HTML(string=html, url_fetcher=fetcher).render(stylesheets=[stylesheet], font_config=fonts)


@functools.cache
def _engine() -> tuple[Any, Any, Any, Any]:
    try:
        import weasyprint
        from weasyprint.text.fonts import FontConfiguration
        from weasyprint.urls import URLFetcher, URLFetcherResponse
    except OSError as error:
        raise Refused(
            Message(
                "PDFs need Pango. On Debian or Ubuntu: apt install libpango-1.0-0 libpangoft2-1.0-0 "
                "libharfbuzz-subset0. On macOS: brew install pango."
            )
        ) from error

    shipped = {f"{FONT_SCHEME}{path.name}": path for path in (STATIC / "fonts").glob("*.woff2")}

    class ShippedOnly(URLFetcher):
        def fetch(self, url: str, headers: Any = None) -> Any:
            if url.startswith(INLINE_PNG):
                return URLFetcherResponse(
                    url, base64.b64decode(url.removeprefix(INLINE_PNG)), {"Content-Type": "image/png"}
                )
            if url not in shipped:
                raise ValueError(f"a PDF may not load {url}")
            return URLFetcherResponse(url, shipped[url].read_bytes())

    class LastingFonts(FontConfiguration):
        def __del__(self) -> None:
            """An exit hook removes the fonts' folder instead: by now Python may have unloaded what removes it."""

    fetcher = ShippedOnly()
    fonts = LastingFonts()
    atexit.register(FontConfiguration.__del__, fonts)
    css = (STATIC / "print.css").read_text(encoding="utf-8")
    return weasyprint, fetcher, fonts, weasyprint.CSS(string=css, url_fetcher=fetcher, font_config=fonts)
