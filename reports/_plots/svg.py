"""A matplotlib figure as a small SVG element that can stand in a page many times over."""

import io
import re
from collections.abc import Sequence
from typing import NamedTuple
from xml.etree import ElementTree as xml

from markupsafe import Markup
from matplotlib.figure import Figure

from variatebench.reports._summary.wording import printable

_NO_METADATA = dict.fromkeys(("Creator", "Date", "Format", "Type"))
_SURPLUS_DIGITS = re.compile(r"(?<=\.\d)\d+")
_BASELINE = 2.9  # points below the middle of a line of text
_HREF = "{http://www.w3.org/1999/xlink}href"


class Label(NamedTuple):
    """Text that is centred in height on a place, in points from the figure's top left corner."""

    x: float
    y: float
    text: str
    colour: str
    anchor: str  # "middle" or "end"
    upright: bool  # to be read from below


def inline_svg(figure: Figure, labels: Sequence[Label], description: str) -> Markup:
    """Paths, images and the `labels`, at a tenth of a point. With no ids, none can clash.

    matplotlib would measure each text, which takes longer than all the rest.
    """
    buffer = io.StringIO()
    figure.savefig(buffer, format="svg", metadata=_NO_METADATA)
    drawn = xml.fromstring(buffer.getvalue())
    attributes = {"viewBox": drawn.attrib["viewBox"], "role": "img"}
    svg = xml.Element("svg", {**attributes, "aria-label": printable(description)})
    for element in drawn.iter():
        tag = element.tag.rpartition("}")[2]
        if tag == "path" and element.get("d"):
            outline = _shorten(element.attrib["d"])
            xml.SubElement(svg, tag, d=outline, style=_style(element))
        elif tag == "image":
            kept = {k: v for k, v in element.attrib.items() if k not in ("id", _HREF)}
            xml.SubElement(svg, tag, kept, href="".join(element.attrib[_HREF].split()))
    for label in labels:
        style = f"text-anchor:{label.anchor};fill:{label.colour}"
        xml.SubElement(svg, "text", _placement(label), style=style).text = label.text
    return Markup(xml.tostring(svg, "unicode"))


def _shorten(outline: str) -> str:
    """After a move, SVG takes further points as lines without being told."""
    return " ".join(_SURPLUS_DIGITS.sub("", outline).replace("L", "").split())


def _placement(label: Label) -> dict[str, str]:
    if not label.upright:
        return {"x": f"{label.x:.1f}", "y": f"{label.y + _BASELINE:.1f}"}
    x, y = f"{label.x + _BASELINE:.1f}", f"{label.y:.1f}"
    return {"x": x, "y": y, "transform": f"rotate(-90 {x} {y})"}


def _style(element: xml.Element) -> str:
    return element.get("style", "").replace("; ", ";").replace(": ", ":")
