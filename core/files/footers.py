"""Telling the totals and notes under a table from a last row that is wrong."""

import re
from collections.abc import Sequence

from core.files import limits
from core.files.columns import Text
from core.files.fields import Field
from core.files.grids import Cell, NumberedRow, as_text
from core.values.text import fold

_TOTAL = re.compile(r"(gran |grand )?(total(es)?|sumas?|sum)\b")
_LABEL = re.compile(
    r"(sub ?total|promedio|average|fuentes?|sources?|notas?|notes?|observaciones|pagina|page|fin|end|registros|filas"
    r"|rows|records|(generado|elabor|actualizad|impres|export|revis|autoriz|generated|printed|updated)[a-z]*)\b"
)


def is_total(cells: Sequence[Cell]) -> bool:
    return bool(_TOTAL.match(fold(next(as_text(cell) for cell in cells if cell != ""))))


def count_footers(tail: Sequence[NumberedRow], fields: Sequence[Field]) -> int:
    """How many of a table's last rows are no data. What follows a blank row or a note is more likely a note."""
    placed = [field for field in fields if field.places]
    anchors = [field for field in placed if field.column.required] or placed
    count = 0
    for place, (number, cells) in enumerate(tail):
        is_led = count > 0 or (place > 0 and number - tail[place - 1][0] > 1)
        count = count + 1 if _is_footer(cells, anchors, is_led=is_led) else 0
    return min(count, limits.MOST_FOOTER_ROWS)


def _is_footer(cells: Sequence[Cell], anchors: Sequence[Field], *, is_led: bool) -> bool:
    filled = [cell for cell in cells if cell != ""]
    if not isinstance(filled[0], str):
        return False
    text = fold(filled[0])
    own = [(field, field.cells([cells])[0]) for field in anchors]
    is_labelled = bool(_TOTAL.match(text) or _LABEL.match(text))
    if is_labelled and re.match(r"[a-z ]+:", text):
        return True
    if not any(cell == "" or (cell is filled[0] and not isinstance(field.column.type, Text)) for field, cell in own):
        return False
    words = len(re.findall(r"[a-z]{2,}", text))
    is_prose = words >= (2 if is_led else 3) or (words > 0 and ": " in text) or not re.search("[a-z0-9]", text)
    return is_labelled or (len(filled) == 1 and is_prose) or (len(filled) == 2 and words > 0 and text.endswith(":"))
