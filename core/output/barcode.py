import re

from django.utils.html import format_html

FNC1 = "\xf1"
# A scanner needs this many empty modules at each end.
QUIET_ZONE = 10
MODULE_MM = 0.3


def gs1_128(text: str) -> str:
    """As inline SVG, from the code as people read it: `(415)…(8020)…`."""
    from barcode import Gs1_128

    # Each field ends with FNC1, but for the last and for a location, whose length GS1 fixes.
    fields = re.findall(r"\(([0-9]+)\)([0-9]+)", text)
    data = "".join(key + value + ("" if key.startswith("41") else FNC1) for key, value in fields).removesuffix(FNC1)
    (modules,) = Gs1_128(data).build()
    width = len(modules) + 2 * QUIET_ZONE
    bars = "".join(
        f"M{QUIET_ZONE + bar.start()} 0h{len(bar[0])}v1h-{len(bar[0])}z" for bar in re.finditer("1+", modules)
    )
    return format_html(
        '<svg class="pl-barcode" role="img" aria-label="{}" width="{}mm" height="13mm" viewBox="0 0 {} 1" '
        'preserveAspectRatio="none"><path fill="#fff" d="M0 0h{}v1H0z"/><path d="{}"/></svg>',
        text,
        f"{width * MODULE_MM:.1f}",
        str(width),
        str(width),
        bars,
    )
