from django.utils.safestring import mark_safe


def qr_code(text: str, *, title: str = "") -> str:
    """As inline SVG, which pages and PDFs both show."""
    import segno

    # Any mask makes a valid code, and trying all eight takes most of the time.
    code = segno.make_qr(text, error="m", mask=2)
    return mark_safe(code.svg_inline(omitsize=True, border=2, svgclass="pl-qr", light="#fff", title=title or text))
