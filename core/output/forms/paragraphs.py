"""A run of lines in a form, and writing other words on those same lines."""

import functools
import html
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import accumulate
from typing import NamedTuple

from core.output.forms.errors import DoesNotFit
from core.output.forms.typefaces import Pen

SPACES = re.compile(r"[ \t\n\r\f]+")
# In CSS pixels. Pango's measures and ours differ by less, so closer to a line's end than this we do not guess.
TOLERANCE = 0.25
REMEMBERED = 200


class Piece(NamedTuple):
    text: str
    pen: Pen
    x: float
    baseline: float


class Line(NamedTuple):
    left: float
    width: float
    baseline: float


Runs = list[tuple[str, Pen]]


@dataclass
class Paragraph:
    """Up to a forced break, or to the end of its block."""

    # The places of its texts in the markup, and how each is written.
    places: list[int]
    pens: list[Pen]
    lines: list[Line]
    # The share of a line's spare room that goes to the left of its text.
    alignment: float
    wraps: bool
    # Its width helps to size a box, such as a column with no stated width.
    sizes_its_box: bool
    # The specimen's texts, and what WeasyPrint made of them.
    texts: tuple[str, ...]
    pieces: list[Piece]
    _takes_others: bool | None = None
    _written: dict[tuple[str, ...], str] = field(default_factory=dict)

    def write(self, all_texts: Sequence[str]) -> str:
        texts = tuple(map(all_texts.__getitem__, self.places))
        if (written := self._written.get(texts)) is None:
            pieces = self.pieces if texts == self.texts else self._pieces_for(texts)
            written = "".join(each.pen.write(each.text, each.x, each.baseline) for each in pieces)
            if len(self._written) < REMEMBERED:
                self._written[texts] = written
        return written

    def _pieces_for(self, texts: Sequence[str]) -> list[Piece]:
        if self._takes_others is None:
            self._takes_others = self._agrees_with_weasyprint()
        runs = self._runs(texts)
        if not self._takes_others or (
            self.sizes_its_box and _word_widths(runs) != _word_widths(self._runs(self.texts))
        ):
            raise DoesNotFit(texts)
        return self._set(runs)

    def _agrees_with_weasyprint(self) -> bool:
        """Whether we set the specimen as it did. We do not, where the style sheet asks for more than we know of."""
        if len(self.lines) > 1 and len({pen.size for pen in self.pens}) > 1:
            # A line is as high as its largest letters.
            return False
        try:
            ours = self._set(self._runs(self.texts))
        except DoesNotFit:
            return False
        return len(ours) == len(self.pieces) and all(
            our[:2] == their[:2] and abs(our.x - their.x) < TOLERANCE and abs(our.baseline - their.baseline) < TOLERANCE
            for our, their in zip(ours, self.pieces, strict=True)
        )

    def _runs(self, texts: Sequence[str]) -> Runs:
        """With spaces collapsed as CSS does."""
        runs = []
        follows_a_space = True
        for raw, pen in zip(texts, self.pens, strict=True):
            text = SPACES.sub(" ", html.unescape(raw))
            if text := text.lstrip(" ") if follows_a_space else text:
                runs.append((text, pen))
                follows_a_space = text.endswith(" ")
        # WeasyPrint keeps a space that comes before a forced break.
        return runs if len(self.lines) == 1 and self.pieces[-1].text.endswith(" ") else _trimmed(runs)

    def _set(self, runs: Runs) -> list[Piece]:
        broken = [runs] if len(self.lines) == 1 else list(self._broken(runs))
        if len(broken) != len(self.lines):
            raise DoesNotFit("lines")
        pieces = []
        for own, line in zip(broken, self.lines, strict=True):
            widths = [pen.width(text) for text, pen in own]
            spare = line.width - sum(widths)
            # A box that its text has sized has no room to spare.
            if spare < (-TOLERANCE if self.sizes_its_box or not self.wraps else TOLERANCE):
                raise DoesNotFit("width")
            starts = accumulate(widths, initial=line.left + spare * self.alignment)
            pieces += [Piece(text, pen, x, line.baseline) for (text, pen), x in zip(own, starts, strict=False)]
        return pieces

    def _broken(self, runs: Runs) -> Iterator[Runs]:
        """Each line takes as many words as fit."""
        whole = "".join(text for text, _ in runs)
        room = self.lines[0].width
        start = 0
        line: Runs = []
        last_end = 0
        for end in _breaks(whole):
            longer = _trimmed(_cut(runs, start, end))
            excess = sum(pen.width(text) for text, pen in longer) - room
            if abs(excess) < TOLERANCE:
                raise DoesNotFit("too close to tell")
            if excess > 0 and line:
                yield line
                start = last_end
                longer = _trimmed(_cut(runs, start, end))
            line, last_end = longer, end
        yield line


def _trimmed(runs: Runs) -> Runs:
    if not runs or not runs[-1][0].endswith(" "):
        return runs
    text, pen = runs[-1]
    return [*runs[:-1], (text[:-1], pen)] if text != " " else runs[:-1]


def _cut(runs: Runs, start: int, end: int) -> Runs:
    firsts = accumulate((len(text) for text, _ in runs), initial=0)
    cut = (
        (text[max(start - first, 0) : max(end - first, 0)], pen)
        for (text, pen), first in zip(runs, firsts, strict=False)
    )
    return [(text, pen) for text, pen in cut if text]


def _word_widths(runs: Runs) -> list[float]:
    return [round(pen.width(each), 2) for text, pen in runs for each in (text, *text.split(" ")) if each]


@functools.lru_cache(maxsize=256)
def _breaks(text: str) -> list[int]:
    """Where a line may end, by Pango's rules, which are WeasyPrint's."""
    from weasyprint.text.line_break import get_log_attrs

    marks = get_log_attrs(text, "es")
    return [*(place for place in range(1, len(text)) if marks[place].is_line_break), len(text)]
