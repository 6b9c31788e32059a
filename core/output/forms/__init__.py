"""Printing many documents of one shape: WeasyPrint lays the shape out once, and each document's values are filled in.

docs/printing.md says how it works, and what makes a document go through WeasyPrint whole.
"""

from collections.abc import Iterable

from core.output.pdf import require_pango


def filled_pdf(documents: Iterable[str]) -> bytes:
    """From the HTML of each. It prints what `core.output.pdf.joined_pdf` would."""
    require_pango()
    # Not before: it imports WeasyPrint, which is slow to load and may lack its libraries.
    from core.output.forms import press

    return press.printed(documents)
