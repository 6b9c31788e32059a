"""The shipped fonts: shaping text with HarfBuzz, as Pango does for WeasyPrint, and embedding them in a PDF."""

import functools
import io
import zlib
from typing import Any, NamedTuple

import uharfbuzz as harfbuzz
from fontTools.ttLib import TTFont
from pypdf import PdfWriter
from pypdf.generic import (
    ArrayObject,
    DictionaryObject,
    IndirectObject,
    NameObject,
    NumberObject,
    StreamObject,
    TextStringObject,
)

from core.output.forms.errors import DoesNotFit
from core.output.pdf import STATIC

FAMILY = "Inter"
# OpenType fonts with CFF outlines, by weight.
FILES = {400: "Inter-Regular", 600: "Inter-SemiBold"}
# A PDF measures glyphs in thousandths of the font's size.
EM = 1000
# A CMap takes at most so many entries in one block.
BLOCK = 100

Features = tuple[tuple[str, int], ...]


class Shaped(NamedTuple):
    # As a share of the font's size.
    width: float
    # The operand of the PDF operator TJ.
    glyphs: str


class Typeface:
    def __init__(self, weight: int) -> None:
        self.name = FILES[weight]
        self.key = f"/Filled{weight}"
        packed = TTFont(STATIC / "fonts" / f"{self.name}.woff2")
        packed.flavor = None
        packed.save(file := io.BytesIO())
        self._deflated = zlib.compress(file.getvalue())
        self._face = harfbuzz.Face(file.getvalue())
        self._font = harfbuzz.Font(self._face)
        self._scale = EM / self._face.upem
        self._advances = [self._font.get_glyph_h_advance(glyph) for glyph in range(self._face.glyph_count)]
        # By glyph, the text that it stands for, so that a PDF can be searched and read aloud.
        self._meanings: dict[int, str] = {}
        self.shaped = functools.lru_cache(maxsize=20_000)(self._shaped)

    def _shaped(self, text: str, features: Features) -> Shaped:
        buffer = harfbuzz.Buffer()
        buffer.add_str(text)
        buffer.guess_segment_properties()
        harfbuzz.shape(self._font, buffer, dict(features))
        infos = buffer.glyph_infos
        glyphs = []
        width = 0
        drift = 0.0
        for place, (info, position) in enumerate(zip(infos, buffer.glyph_positions or (), strict=True)):
            glyph = info.codepoint
            if not glyph or position.x_offset or position.y_offset:
                # WeasyPrint looks for it in the machine's other fonts, or places it as a mark.
                raise DoesNotFit(text)
            if glyph not in self._meanings:
                self._meanings[glyph] = text[
                    info.cluster : infos[place + 1].cluster if place + 1 < len(infos) else None
                ]
            width += position.x_advance
            # Kerning, and what the rounding of widths has added up to.
            drift += round(self._advances[glyph] * self._scale) - position.x_advance * self._scale
            if step := round(drift):
                drift -= step
                glyphs.append(f"{glyph:04x}>{step}<")
            else:
                glyphs.append(f"{glyph:04x}")
        return Shaped(width / self._face.upem, f"[<{''.join(glyphs)}>]")

    def embed(self, writer: PdfWriter) -> IndirectObject:
        """After all of the file's text has been shaped."""
        extents = self._font.get_font_extents("ltr")
        ascent, descent = round(extents.ascender * self._scale), round(extents.descender * self._scale)
        file = StreamObject()
        file.set_data(self._deflated)
        file.update(in_pdf({"Filter": "/FlateDecode", "Subtype": "/OpenType"}))
        meanings = StreamObject()
        meanings.set_data(self._to_unicode())
        descriptor = {
            "Type": "/FontDescriptor",
            "FontName": f"/{self.name}",
            "Flags": 4,
            "FontBBox": [0, descent, EM, ascent],
            "ItalicAngle": 0,
            "Ascent": ascent,
            "Descent": descent,
            "CapHeight": ascent,
            "StemV": 80,
            "FontFile3": writer._add_object(file),
        }
        glyphs = {
            "Type": "/Font",
            "Subtype": "/CIDFontType0",
            "BaseFont": f"/{self.name}",
            "CIDSystemInfo": {"Registry": "Adobe", "Ordering": "Identity", "Supplement": 0},
            "W": [
                each
                for glyph in sorted(self._meanings)
                for each in (glyph, [round(self._advances[glyph] * self._scale)])
            ],
            "FontDescriptor": writer._add_object(in_pdf(descriptor)),
        }
        font = {
            "Type": "/Font",
            "Subtype": "/Type0",
            "BaseFont": f"/{self.name}",
            "Encoding": "/Identity-H",
            "DescendantFonts": [writer._add_object(in_pdf(glyphs))],
            "ToUnicode": writer._add_object(meanings.flate_encode()),
        }
        return writer._add_object(in_pdf(font))

    def _to_unicode(self) -> bytes:
        pairs = [f"<{glyph:04x}> <{text.encode('utf-16-be').hex()}>" for glyph, text in sorted(self._meanings.items())]
        blocks = [pairs[start : start + BLOCK] for start in range(0, len(pairs), BLOCK)]
        lines = [
            "/CIDInit /ProcSet findresource begin",
            "12 dict begin",
            "begincmap",
            "/CIDSystemInfo << /Registry (Adobe) /Ordering (UCS) /Supplement 0 >> def",
            "/CMapName /Adobe-Identity-UCS def",
            "/CMapType 2 def",
            "1 begincodespacerange",
            "<0000> <ffff>",
            "endcodespacerange",
            *(line for block in blocks for line in (f"{len(block)} beginbfchar", *block, "endbfchar")),
            "endcmap",
            "CMapName currentdict /CMap defineresource pop",
            "end",
            "end",
        ]
        return "\n".join(lines).encode()


@functools.cache
def typeface(weight: int) -> Typeface:
    return Typeface(weight)


def in_pdf(value: Any) -> Any:
    """Plain Python as pypdf's objects. A text that starts with a slash is a name."""
    if isinstance(value, dict):
        return DictionaryObject({NameObject(f"/{key}"): in_pdf(each) for key, each in value.items()})
    if isinstance(value, list):
        return ArrayObject(map(in_pdf, value))
    if isinstance(value, str):
        return NameObject(value) if value.startswith("/") else TextStringObject(value)
    return NumberObject(value) if isinstance(value, int) else value


class Pen(NamedTuple):
    """How a piece of text is written. Sizes and places are in CSS pixels, from the page's top left."""

    face: Typeface
    size: float
    features: Features
    # As the operands of the PDF operator rg.
    colour: str

    def width(self, text: str) -> float:
        return self.face.shaped(text, self.features).width * self.size

    def write(self, text: str, x: float, baseline: float) -> str:
        glyphs = self.face.shaped(text, self.features).glyphs
        font = f"{self.face.key} {self.size:.3f} Tf"
        return f"BT {self.colour} rg {font} 1 0 0 -1 {x:.2f} {baseline:.2f} Tm {glyphs} TJ ET\n"
