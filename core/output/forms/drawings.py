"""Charts, QR codes and barcodes: the little of SVG that they use, as PDF operators. Any more does not fit a form."""

import functools
import re
from collections.abc import Callable, Mapping
from typing import NamedTuple

from lxml import etree

from core.output.forms.errors import DoesNotFit
from core.output.forms.typefaces import FAMILY, Pen, typeface

Attributes = Mapping[str, str]
PAINTS = {"fill", "stroke", "stroke-width", "class"}
OF_THE_ROOT = {"class", "viewBox", "role", "aria-label", "font-family", "font-size", "width", "height"}
STEP = re.compile(r"([A-Za-z])([^A-Za-z]*)")
STROKE = re.compile(r"M([0-9.]+) ([0-9.]+)H([0-9.]+)")
STROKES = re.compile(r"(?:M[0-9.]+ [0-9.]+H[0-9.]+)+")
ANCHORS = {"start": 0, "middle": 0.5, "end": 1}
# Where a Bézier curve's handles go, for a quarter of a circle.
KAPPA = 0.5523


class Frame(NamedTuple):
    x: float
    y: float
    width: float
    height: float


def draw(svg: str, frame: Frame) -> str:
    try:
        root = etree.fromstring(svg)
        return _drawn(root, frame)
    except (etree.XMLSyntaxError, KeyError, ValueError) as error:
        raise DoesNotFit(repr(error)) from None


def _drawn(root: etree._Element, frame: Frame) -> str:
    own = dict(root.attrib)
    is_stretched = own.get("preserveAspectRatio") == "none" and own.pop("preserveAspectRatio")
    left, top, width, height = map(float, own["viewBox"].split())
    if own.keys() - OF_THE_ROOT or left or top:
        raise DoesNotFit("svg")
    across, down = frame.width / width, frame.height / height
    if not is_stretched:
        across = down = min(across, down)
    x = frame.x + (frame.width - width * across) / 2
    y = frame.y + (frame.height - height * down) / 2
    clip = f"{frame.x:.2f} {frame.y:.2f} {frame.width:.2f} {frame.height:.2f} re W n"
    parts = [f"q {clip} {across:.5f} 0 0 {down:.5f} {x:.3f} {y:.3f} cm\n"]
    for element in root:
        tag = str(element.tag).rpartition("}")[2]
        stated = dict(element.attrib)
        if len(element):
            raise DoesNotFit(tag)
        if tag == "text":
            parts.append(_text(" ".join((element.text or "").split()), stated, own))
        elif tag != "title":
            outline, names = SHAPES[tag]
            if stated.keys() - names - PAINTS:
                raise DoesNotFit(tag)
            parts.append(_painted(outline(stated), stated, has_inside=tag != "line"))
    return "".join([*parts, "Q\n"])


@functools.cache
def _colour(text: str) -> str:
    if not re.fullmatch("#([0-9a-f]{3}){1,2}", text):
        raise DoesNotFit(text)
    digits = text[1:] if len(text) == 7 else "".join(each * 2 for each in text[1:])
    return " ".join(f"{each / 255:.4f}" for each in bytes.fromhex(digits))


def _painted(outline: str, stated: Attributes, *, has_inside: bool) -> str:
    fill = stated.get("fill", "#000") if has_inside else "none"
    stroke = stated.get("stroke", "none")
    inks = "" if fill == "none" else f"{_colour(fill)} rg "
    inks += "" if stroke == "none" else f"{_colour(stroke)} RG {float(stated.get('stroke-width', 1)):f} w "
    paint = ("n" if stroke == "none" else "S") if fill == "none" else ("f" if stroke == "none" else "B")
    return f"{inks}{outline} {paint}\n"


def _text(text: str, stated: Attributes, root: Attributes) -> str:
    if stated.keys() - {"x", "y", "dy", "fill", "text-anchor"} or not root["font-family"].startswith(FAMILY):
        raise DoesNotFit("text")
    if not text:
        return ""
    pen = Pen(typeface(400), float(root["font-size"]), (), _colour(stated.get("fill", "#000")))
    x = float(stated["x"]) - pen.width(text) * ANCHORS[stated.get("text-anchor", "start")]
    return pen.write(text, x, float(stated["y"]) + float(stated.get("dy", 0)))


def _rect(stated: Attributes) -> str:
    return " ".join(f"{float(stated[name]):.2f}" for name in ("x", "y", "width", "height")) + " re"


def _line(stated: Attributes) -> str:
    return "{:.2f} {:.2f} m {:.2f} {:.2f} l".format(*(float(stated[name]) for name in ("x1", "y1", "x2", "y2")))


def _polyline(stated: Attributes) -> str:
    points = ["{:.2f} {:.2f}".format(*map(float, each.split(","))) for each in stated["points"].split()]
    return " ".join(f"{point} {'l' if place else 'm'}" for place, point in enumerate(points))


def _circle(stated: Attributes) -> str:
    x, y, radius = (float(stated[name]) for name in ("cx", "cy", "r"))
    steps = [f"{x + radius:.2f} {y:.2f} m"]
    for across, down in ((1, 0), (0, 1), (-1, 0), (0, -1)):
        # Each point is a multiple of this direction, and one of the direction a quarter turn on.
        for near, far in ((1, KAPPA), (KAPPA, 1), (0, 1)):
            steps.append(
                f"{x + radius * (near * across - far * down):.2f} {y + radius * (near * down + far * across):.2f}"
            )
        steps.append("c")
    return " ".join(steps)


def _path(stated: Attributes) -> str:
    """Of straight lines across and down."""
    if STROKES.fullmatch(stated["d"]):
        # A QR code has hundreds, so they are turned all at once.
        return " ".join([f"{x} {y} m {end} {y} l" for x, y, end in STROKE.findall(stated["d"])])
    steps = []
    x = y = 0.0
    start = x, y
    for command, numbers in STEP.findall(stated["d"]):
        if command in "Mm":
            across, down = map(float, numbers.split())
            start = x, y = (across, down) if command == "M" else (x + across, y + down)
            steps.append(f"{x:g} {y:g} m")
        elif command in "hHvV":
            length = float(numbers)
            x = x + length if command == "h" else length if command == "H" else x
            y = y + length if command == "v" else length if command == "V" else y
            steps.append(f"{x:g} {y:g} l")
        elif command == "z":
            x, y = start
            steps.append("h")
        else:
            raise DoesNotFit(command)
    return " ".join(steps)


SHAPES: dict[str, tuple[Callable[[Attributes], str], set[str]]] = {
    "rect": (_rect, {"x", "y", "width", "height"}),
    "line": (_line, {"x1", "y1", "x2", "y2"}),
    "polyline": (_polyline, {"points"}),
    "circle": (_circle, {"cx", "cy", "r"}),
    "path": (_path, {"d"}),
}
