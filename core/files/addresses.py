"""The cell type of an email address. It needs Django, which the other types, used by regimes' rules, may not."""

from django.core.exceptions import ValidationError
from django.core.validators import validate_email

from core.files.columns import Text
from core.files.grids import Cell
from core.values.messages import Message, Refused


class Email(Text):
    def parse(self, cell: Cell, mark: str | None) -> str:
        text = super().parse(cell, mark)
        try:
            validate_email(text)
        except ValidationError:
            raise Refused(Message("«%(text)s» is not an email address.", text=text)) from None
        return text
