"""An empty file of any import kind, to fill in."""

from core.files.columns import Choice, Column, Day, Month, Text
from core.files.sheets import Sheet, sheet_bytes, workbook
from core.imports.kinds import ImportKind
from core.imports.layouts import layouts_of
from core.imports.vocabulary import choices_of
from core.regimes import Regime
from core.values.messages import Message
from core.values.wording import say


def template_of(kind: ImportKind, regime: Regime | None, file_format: str = "xlsx") -> bytes:
    """Its headings are the columns' labels, in the reader's language. A workbook's second sheet explains each."""
    columns = [each for each in kind.columns(regime) if each.typed]
    sheet = Sheet(say(kind.title), [say(each.label) for each in columns], (), [_format_of(each) for each in columns])
    if file_format != "xlsx":
        return sheet_bytes(sheet, file_format=file_format, excel_mark=regime.style.decimal if regime else ".")
    header = (Message("Heading"), Message("Also written"), Message("Required"), Message("What it takes"))
    rows = [
        (
            say(each.label),
            ", ".join(spelling for spelling in each.spellings if "_" not in spelling),
            say(Message("Yes") if each.required else Message("No")),
            _hint(each),
        )
        for each in columns
    ]
    others = [
        (say(Message("Also read")), "", "", say(each.title))
        for each in layouts_of(kind.name, regime.code if regime else "")
    ]
    return workbook([sheet, Sheet(say(Message("Guide")), list(map(say, header)), rows + others)])


def _format_of(column: Column) -> str:
    """As text, an id keeps its leading zeros."""
    if isinstance(column.type, Day | Month):
        return "yyyy-mm-dd" if isinstance(column.type, Day) else "yyyy-mm"
    return "@" if isinstance(column.type, Text | Choice) else ""


def _hint(column: Column) -> str:
    return " ".join(filter(None, [say(column.help or ""), ", ".join(choices_of(column))]))
