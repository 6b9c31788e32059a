import re

from django.utils.html import format_html

# In modules.
BORDER = 2
DARK_RUN = re.compile(b"\0+")


def qr_code(text: str, *, title: str = "") -> str:
    """As inline SVG, which pages and PDFs both show."""
    import zxingcpp

    code = zxingcpp.create_barcode(text, zxingcpp.BarcodeFormat.QRCode, ec_level="M")
    modules = memoryview(code.to_image(scale=1, add_quiet_zones=False))
    size = len(modules)
    rows = modules.tobytes()
    # Each run of dark modules is a stroke along the middle of its row.
    strokes = "".join(
        f"M{run.start() + BORDER} {row + BORDER}.5H{run.end() + BORDER}"
        for row in range(size)
        for run in DARK_RUN.finditer(rows[row * size : (row + 1) * size])
    )
    return format_html(
        '<svg class="pl-qr" viewBox="0 0 {0} {0}"><title>{1}</title>'
        '<path fill="#fff" d="M0 0h{0}v{0}H0z"/><path fill="none" stroke="#000" d="{2}"/></svg>',
        str(size + 2 * BORDER),
        title or text,
        strokes,
    )
