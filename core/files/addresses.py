"""The cell types of an email address and a phone. It needs Django, which types that regimes' rules use may not."""

import re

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


class Phone(Text):
    """As people write them: with a prefix, an extension, or two numbers."""

    def parse(self, cell: Cell, mark: str | None) -> str:
        text = super().parse(cell, mark)
        if re.fullmatch(r"[0-9.,]+[eE]\+?[0-9]+", text):
            raise Refused(Message("«%(text)s» was reshaped by a spreadsheet. Write all its digits.", text=text))
        return text


PHONE = Phone(60)
