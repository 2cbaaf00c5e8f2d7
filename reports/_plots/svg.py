"""A matplotlib figure as a small SVG element that can stand in a page many times over."""

import io
import re
from xml.etree import ElementTree as xml

from markupsafe import Markup
from matplotlib.figure import Figure

from variatebench.reports._summary.wording import printable

_NO_METADATA = dict.fromkeys(("Creator", "Date", "Format", "Type"))
_SURPLUS_DIGITS = re.compile(r"(?<=\.\d)\d+")
_HREF = "{http://www.w3.org/1999/xlink}href"


def inline_svg(figure: Figure, description: str) -> Markup:
    """Paths, text and images only, at a tenth of a point. With no ids, none can clash."""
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
        elif tag == "text":
            xml.SubElement(svg, tag, _placement(element), style=_style(element)).text = element.text
        elif tag == "image":
            kept = {k: v for k, v in element.attrib.items() if k not in ("id", _HREF)}
            xml.SubElement(svg, tag, kept, href="".join(element.attrib[_HREF].split()))
    return Markup(xml.tostring(svg, "unicode"))


def _shorten(outline: str) -> str:
    """After a move, SVG takes further points as lines without being told."""
    return " ".join(_SURPLUS_DIGITS.sub("", outline).replace("L", "").split())


def _placement(text: xml.Element) -> dict[str, str]:
    kept = {key: text.attrib[key] for key in ("x", "y", "transform") if key in text.attrib}
    if kept.get("transform", "").startswith("rotate(-0 "):
        del kept["transform"]
    return {key: _SURPLUS_DIGITS.sub("", value) for key, value in kept.items()}


def _style(element: xml.Element) -> str:
    """The page's style sheet sets the font."""
    rules = element.get("style", "").split("; ")
    return ";".join(rule.replace(": ", ":") for rule in rules if not rule.startswith("font"))
