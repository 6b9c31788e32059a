"""Documents into one PDF: each from a form that it fits, from a new form, or else through WeasyPrint whole."""

import io
import zlib
from collections import Counter, OrderedDict
from collections.abc import Iterable
from contextlib import suppress
from typing import Any

from pypdf import PageObject, PdfReader, PdfWriter
from pypdf.generic import ArrayObject, DictionaryObject, IndirectObject, NameObject, StreamObject

from core.output import pdf
from core.output.forms.errors import DoesNotFit
from core.output.forms.form import Form, Sheet, form_of
from core.output.forms.markup import Markup
from core.output.forms.typefaces import FILES, in_pdf, typeface

# A process keeps so many shapes. One shape has several forms when, say, a name takes one line or two.
MOST_SHAPES = 300
MOST_FORMS_A_SHAPE = 24

_forms: OrderedDict[tuple[str, str], list[Form]] = OrderedDict()
# How this process's documents came out: `filled`, `laid out` as a new form, or `whole`. For tests and benchmarks.
WAYS = Counter[str]()


def printed(documents: Iterable[str]) -> bytes:
    file = _File()
    for document in documents:
        markup = Markup.of(document)
        with pdf.ONE_AT_A_TIME:
            if filled := _filled(markup):
                file.add_filled(filled)
            else:
                WAYS["whole"] += 1
                file.add_whole(pdf.joined_pdf([document]))
            file.name_after(markup)
    with pdf.ONE_AT_A_TIME:
        return file.close()


def forget() -> None:
    _forms.clear()
    WAYS.clear()


def _filled(markup: Markup) -> list[tuple[Sheet, bytes]] | None:
    shape = markup.shape
    forms = _forms.setdefault(shape, [])
    _forms.move_to_end(shape)
    if len(_forms) > MOST_SHAPES:
        _forms.popitem(last=False)
    for form in forms:
        with suppress(DoesNotFit):
            filled = [(sheet, sheet.fill(markup)) for sheet in form]
            # The form that fitted last is the likeliest to fit next.
            forms.sort(key=lambda each: each is not form)
            WAYS["filled"] += 1
            return filled
    with suppress(DoesNotFit):
        form = form_of(markup)
        filled = [(sheet, sheet.fill(markup)) for sheet in form]
        forms[:] = [*forms[: MOST_FORMS_A_SHAPE - 1], form]
        WAYS["laid out"] += 1
        return filled
    return None


class _File:
    def __init__(self) -> None:
        self.writer = PdfWriter()
        self.writer.root_object[NameObject("/Lang")] = in_pdf("es")
        self.fonts = DictionaryObject()
        self.fonts_address = self.writer._add_object(self.fonts)
        # By the id of each sheet in the file: the sheet, which must outlive that id, and its blank and resources here.
        self.blanks: dict[int, tuple[Sheet, IndirectObject, IndirectObject]] = {}
        self.readers: list[PdfReader] = []
        self.is_named = False

    def name_after(self, markup: Markup) -> None:
        if not self.is_named:
            self.writer.add_metadata({"/Title": markup.title, "/Author": markup.author})
            self.is_named = True

    def add_whole(self, content: bytes) -> None:
        # pypdf knows a reader by its id, so none may be freed while the file is open.
        self.readers.append(PdfReader(io.BytesIO(content)))
        for page in self.readers[-1].pages:
            self.writer.add_page(page)

    def add_filled(self, filled: list[tuple[Sheet, bytes]]) -> None:
        for sheet, content in filled:
            if id(sheet) not in self.blanks:
                self.blanks[id(sheet)] = sheet, *self._blank_of(sheet.blank)
            _, blank, resources = self.blanks[id(sheet)]
            page = self.writer.add_blank_page(sheet.blank.mediabox.width, sheet.blank.mediabox.height)
            page[NameObject("/Resources")] = resources
            page[NameObject("/Contents")] = ArrayObject([blank, self._stream(content)])

    def _blank_of(self, page: PageObject) -> tuple[IndirectObject, IndirectObject]:
        own: Any = page["/Resources"]
        resources = DictionaryObject({name: each.clone(self.writer) for name, each in own.items() if name != "/Font"})
        resources[NameObject("/Font")] = self.fonts_address
        painted: Any = page["/Contents"]
        return self._stream(b"q\n" + painted.get_data() + b"\nQ\n"), self.writer._add_object(resources)

    def _stream(self, content: bytes) -> IndirectObject:
        stream = StreamObject()
        stream.set_data(zlib.compress(content, 1))
        stream[NameObject("/Filter")] = NameObject("/FlateDecode")
        return self.writer._add_object(stream)

    def close(self) -> bytes:
        for face in map(typeface, FILES if self.blanks else ()):
            self.fonts[NameObject(face.key)] = face.embed(self.writer)
        self.writer.write(written := io.BytesIO())
        return written.getvalue()
