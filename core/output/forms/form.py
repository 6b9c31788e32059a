"""A form: WeasyPrint's layout of one specimen, with its text and drawings lifted off to be filled in.

It reads WeasyPrint's tree of boxes, which is no public interface. So WeasyPrint is held to one major version, and tests
compare what is filled in with what WeasyPrint prints.
"""

import io
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from pypdf import PageObject, PdfReader
from weasyprint.formatting_structure import boxes
from weasyprint.text.fonts import font_features

from core.output import pdf
from core.output.forms import drawings
from core.output.forms.errors import DoesNotFit
from core.output.forms.markup import MARK, Markup
from core.output.forms.paragraphs import TOLERANCE, Line, Paragraph, Piece
from core.output.forms.typefaces import FAMILY, FILES, Pen, typeface

ALIGNMENTS = {"start": 0, "left": 0, "center": 0.5, "right": 1, "end": 1}
FEATURES = (
    "font_kerning",
    "font_variant_ligatures",
    "font_variant_position",
    "font_variant_caps",
    "font_variant_numeric",
    "font_variant_alternates",
    "font_variant_east_asian",
    "font_feature_settings",
)
POINTS_A_PIXEL = 0.75


@dataclass
class Drawing:
    place: int
    frame: drawings.Frame


@dataclass
class Sheet:
    # Its backgrounds, rules and logo, as WeasyPrint painted them.
    blank: PageObject
    # In the order in which they are read.
    blanks_to_fill: list[Paragraph | Drawing]

    def fill(self, markup: Markup) -> bytes:
        """As a page's content."""
        scale = f"{POINTS_A_PIXEL} 0 0 -{POINTS_A_PIXEL} 0 {self.blank.mediabox.height} cm\n"
        filled = [
            each.write(markup.texts)
            if isinstance(each, Paragraph)
            else drawings.draw(markup.tags[each.place], each.frame)
            for each in self.blanks_to_fill
        ]
        return "".join([scale, *filled]).encode()


Form = list[Sheet]


def form_of(markup: Markup) -> Form:
    """Raises `DoesNotFit` if the document uses more of CSS than a form can carry."""
    document = pdf.laid_out(markup.specimen())
    lifted = [list(_lift(page._page_box, markup, sizes_its_box=False)) for page in document.pages]
    blanks = PdfReader(io.BytesIO(document.write_pdf())).pages
    return [Sheet(blank, own) for blank, own in zip(blanks, lifted, strict=True)]


def _lift(box: Any, markup: Markup, *, sizes_its_box: bool) -> Iterator[Paragraph | Drawing]:
    """Everything under a block that is to be filled in. Its text is blanked as it is read."""
    style = box.style
    has_effects = style["opacity"] != 1 or style["transform"] or style["overflow"] != "visible"
    if has_effects and any(isinstance(each, boxes.TextBox) for each in _descendants(box)):
        raise DoesNotFit("effects")
    if _is_drawing(box):
        frame = drawings.Frame(box.content_box_x(), box.content_box_y(), box.width, box.height)
        yield Drawing(int(box.element.get(MARK)), frame)
        return
    sizes_its_box = sizes_its_box or _is_sized_by_its_content(box)
    children: Any = getattr(box, "children", [])
    if not any(isinstance(each, boxes.LineBox) for each in children):
        for child in children:
            yield from _lift(child, markup, sizes_its_box=sizes_its_box)
        return
    lines: list[list[Any]] = []
    for line in children:
        inside = list(_in_a_line(line))
        lines.append(inside)
        if line is children[-1] or any(each.element_tag.startswith("br") for each in inside):
            yield from _paragraph(box, lines, markup, sizes_its_box=sizes_its_box)
            lines = []
        for each in inside:
            if not isinstance(each, (boxes.InlineBox, boxes.LineBox, boxes.TextBox)):
                yield from _lift(each, markup, sizes_its_box=True)


def _descendants(box: Any) -> Iterator[Any]:
    for child in getattr(box, "children", ()):
        yield child
        yield from _descendants(child)


def _in_a_line(box: Any) -> Iterator[Any]:
    yield box
    if isinstance(box, boxes.InlineBox | boxes.LineBox):
        for child in box.children:
            yield from _in_a_line(child)


def _is_drawing(box: Any) -> bool:
    return isinstance(box, boxes.ReplacedBox) and box.element.get(MARK) is not None


def _is_sized_by_its_content(box: Any) -> bool:
    if isinstance(box, boxes.TableBox):
        return bool(box.style["table_layout"] != "fixed" or box.style["width"] == "auto")
    is_flexible = isinstance(box, boxes.FlexContainerBox | boxes.GridContainerBox)
    return bool(is_flexible or box.is_floated() or box.is_absolutely_positioned())


def _paragraph(block: Any, lines: list[list[Any]], markup: Markup, *, sizes_its_box: bool) -> Iterator[Paragraph]:
    inside = [each for line in lines for each in line]
    marked = {
        int(each.element.get(MARK)): each
        for each in inside
        if isinstance(each, boxes.InlineBox) and each.element_tag == "x-text"
    }
    pieces = []
    rows = []
    for line in lines:
        texts = [each for each in line if isinstance(each, boxes.TextBox) and each.text.strip("\n")]
        pieces += [_piece(each) for each in texts]
        if texts:
            rows.append(Line(block.content_box_x(), block.width, texts[0].position_y + texts[0].baseline))
        for each in texts:
            each.text = ""
    if pieces:
        yield Paragraph(
            places=list(marked),
            pens=[_pen(each.style) for each in marked.values()],
            lines=rows,
            alignment=ALIGNMENTS.get(block.style["text_align_all"], 0),
            wraps=block.style["white_space"] != "nowrap",
            sizes_its_box=sizes_its_box,
            texts=tuple(markup.texts[place] for place in marked),
            pieces=pieces,
        )


def _piece(box: Any) -> Piece:
    pen = _pen(box.style)
    if abs(pen.width(box.text) - box.width) > TOLERANCE:
        raise DoesNotFit(box.text)
    return Piece(box.text, pen, box.position_x, box.position_y + box.baseline)


def _pen(style: Any) -> Pen:
    *colour, opacity = style["color"]
    is_plain = (style["font_style"], style["text_decoration_line"], style["visibility"]) == (
        "normal",
        "none",
        "visible",
    )
    is_shipped = style["font_family"][0] == FAMILY and style["font_weight"] in FILES
    if not (is_plain and is_shipped and opacity == 1 and style["color"].space == "srgb"):
        raise DoesNotFit("style")
    features = font_features(*(style[name] for name in FEATURES))
    ink = " ".join(f"{each:.4f}" for each in colour)
    return Pen(typeface(style["font_weight"]), style["font_size"], tuple(features.items()), ink)
