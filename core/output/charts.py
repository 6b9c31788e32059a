"""Charts as inline SVG, which pages and PDFs both show."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

from django.template.loader import render_to_string
from django.utils.safestring import SafeString

from core.values.figures import NumberStyle
from core.values.money import Exact

WIDE = 720
HALF = 460
NARROW = 330
HEIGHT = 150
MARGIN = 52
TOP = 26
BOTTOM = 132
# The least room for a label, by its letter.
LETTER = 5.4
# The width of a tick's digit, and the gap between the tick and the plot.
DIGIT = 6.1
GAP = 8
STEPS = 4
LAYERS = ("#0f766e", "#8fcfc7", "#1d4ed8", "#a5b4fc", "#64748b", "#e9c46a")


@dataclass(frozen=True)
class Plot:
    title: str
    values: Sequence[Exact | None]


class Axis:
    """A scale that includes zero and has `STEPS` round steps."""

    def __init__(self, values: Sequence[Exact | None]) -> None:
        known = [Fraction(0), *(Fraction(value) for value in values if value is not None)]
        low = min(known)
        high = max(known)
        are_counts = all(isinstance(value, int) for value in values)
        power = Fraction(10) ** math.floor(math.log10((high - low or 1) / STEPS))
        self.step = next(
            step
            for step in (
                power * Fraction(factor) for factor in ("1", "1.5", "2", "2.5", "3", "4", "5", "8", "10", "20")
            )
            if (math.floor(low / step) + STEPS) * step >= high and (step.denominator == 1 or not are_counts)
        )
        self.low = math.floor(low / self.step) * self.step

    def y(self, value: Exact) -> float:
        return round(BOTTOM - (float(value) - float(self.low)) / (float(self.step) * STEPS) * (BOTTOM - TOP), 1)

    def ticks(self, style: NumberStyle) -> list[tuple[float, str]]:
        return [(self.y(value), style.number(value)) for value in (self.low + self.step * n for n in range(STEPS + 1))]

    def margin(self, style: NumberStyle) -> int:
        """Room for its longest tick."""
        return max(MARGIN, math.ceil(max(len(text) for _, text in self.ticks(style)) * DIGIT) + GAP)


def bars_and_line(
    *,
    labels: Sequence[str],
    bars: Plot,
    line: Plot | None,
    style: NumberStyle,
    labelled: bool = False,
    one_scale: bool = False,
    size: int = WIDE,
) -> SafeString:
    """Bars on the left scale and, if given, a line on the right one. `labelled` writes each bar's value above it."""
    shared = line.values if line and one_scale else ()
    left = Axis([*bars.values, *shared])
    right = Axis(line.values) if line and not one_scale else None
    start = left.margin(style)
    edge = size - (right.margin(style) if right else MARGIN if size == WIDE else 4)
    slot = (edge - start) / len(labels)
    every = math.ceil(max(map(len, labels)) * LETTER / slot) if all(labels) else 1
    middles = [round(start + slot * (index + 0.5), 1) for index in range(len(labels))]
    width = round(min(slot * 0.7, 48), 1)
    zero = left.y(Decimal(0))
    context = {
        "frame": {"width": size, "height": HEIGHT, "left": start, "right": edge},
        "labels": list(zip(middles, labels, strict=True))[::-every],
        "bars_title": bars.title,
        "bar_width": width,
        "bars": [
            (round(x - width / 2, 1), min(left.y(value), zero), round(abs(left.y(value) - zero), 1))
            for x, value in zip(middles, bars.values, strict=True)
            if value is not None
        ],
        "values": [
            (x, left.y(value), style.number(value, 0))
            for x, value in zip(middles, bars.values, strict=True)
            if labelled and value is not None
        ],
        "left_ticks": left.ticks(style),
    }
    if line:
        scale = right or left
        points = [(x, scale.y(value)) for x, value in zip(middles, line.values, strict=True) if value is not None]
        context |= {"line_title": line.title, "points": points, "right_ticks": right.ticks(style) if right else []}
    return render_to_string("core/chart.html", context)


def stacked(
    *, labels: Sequence[str], layers: Sequence[Plot], line: Plot, style: NumberStyle, size: int = WIDE
) -> SafeString:
    """Bars made of one layer for each series, those under zero hanging below it, and a line on the same scale."""
    columns = [[Fraction(each.values[place] or 0) for each in layers] for place in range(len(labels))]
    ends = [sum((value for value in column if (value > 0) == up), Fraction(0)) for column in columns for up in (0, 1)]
    axis = Axis([*ends, *line.values])
    start = axis.margin(style)
    slot = (size - 4 - start) / len(labels)
    middles = [round(start + slot * (place + 0.5), 1) for place in range(len(labels))]
    width = min(slot * 0.7, 48)
    pieces = []
    for x, column in zip(middles, columns, strict=True):
        reached = {True: Fraction(0), False: Fraction(0)}
        for value, colour in zip(column, LAYERS, strict=False):
            edges = axis.y(reached[value > 0]), axis.y(reached[value > 0] + value)
            reached[value > 0] += value
            pieces.append((round(x - width / 2, 1), min(edges), round(abs(edges[0] - edges[1]), 1), colour))
    context = {
        "frame": {"width": size, "height": HEIGHT, "left": start, "right": size - 4},
        "labels": list(zip(middles, labels, strict=True))[:: -math.ceil(max(map(len, labels)) * LETTER * 1.3 / slot)],
        "bar_width": round(width, 1),
        "pieces": pieces,
        "legend": [(MARGIN + 36 * place, each.title, LAYERS[place]) for place, each in enumerate(layers)],
        "left_ticks": axis.ticks(style),
        "line_title": line.title,
        "points": [(x, axis.y(value)) for x, value in zip(middles, line.values, strict=True) if value is not None],
    }
    return render_to_string("core/chart.html", context)
