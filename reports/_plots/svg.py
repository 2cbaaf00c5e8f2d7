"""One picture as a small SVG element that can stand in a page many times over.

A report holds about a thousand. A matplotlib figure measures its texts and takes milliseconds to
save, and its ids would clash, so the few elements that are needed are written here.
"""

import base64
import io
import re
import textwrap
from xml.etree import ElementTree as xml

import numpy as np
from markupsafe import Markup
from matplotlib.image import imsave
from numpy.typing import NDArray

from variatebench.reports._plots.scale import Array, Ticks
from variatebench.reports._summary.wording import printable
from variatebench.validators._data.exhibits import Heatmaps, Plot

# The lengths of dashes and gaps, in widths of the line.
DASHES = {"solid": (), "dashed": (3.7, 1.6), "dotted": (1, 1.65), "dashdot": (6.4, 1.6, 1, 1.6)}
_ENDS = {"solid": "round", "dot": "round", "square": "square"}
_WIDTH, _HEIGHT, _FONT = 340, 220, 10.5  # points
_BASELINE = 2.9  # points below the middle of a line of text
_INK = "#444c56"
_GAPS = re.compile(r"(?:nan )+")


class Panel:
    """Labelled axes to draw in. Places in them run from 0 to 1, and upwards."""

    def __init__(self, exhibit: Plot | Heatmaps, x_ticks: Ticks, y_ticks: Ticks) -> None:
        """Make room for the labels, by their count of letters, and write them."""
        self._exhibit = exhibit
        self._svg = xml.Element("svg", viewBox=f"0 0 {_WIDTH} {_HEIGHT}", role="img")
        x_lines, y_lines = _wrap(exhibit.x_label, 52), _wrap(exhibit.y_label, 34)
        line = 1.2 * _FONT
        left = line * len(y_lines) + 12 + 0.6 * _FONT * max(map(len, y_ticks[1]), default=0)
        bottom = line * len(x_lines) + 24
        width, height = _WIDTH - left - 16, _HEIGHT - bottom - 8
        self._origin, self._unit = (left, _HEIGHT - bottom), (width, -height)
        for spot, label in zip(*x_ticks, strict=True):
            self.text(spot, -12 / height, label)
        for spot, label in zip(*y_ticks, strict=True):
            self.text(-5 / width, spot, label, anchor="end")
        for i, text in enumerate(x_lines):
            self.text(0.5, -(28 + i * line) / height, text)
        for i, text in enumerate(y_lines):
            self.text((7 + i * line - left) / width, 0.5, text, upright=True)

    def text(
        self,
        x: float,
        y: float,
        text: str,
        colour: str = _INK,
        anchor: str = "middle",
        upright: bool = False,
    ) -> None:
        """Centred in height on its place; an `upright` one is read from below."""
        x = self._origin[0] + x * self._unit[0] + _BASELINE * upright
        y = self._origin[1] + y * self._unit[1] + _BASELINE * (not upright)
        place = {"x": f"{x:.1f}", "y": f"{y:.1f}"}
        if upright:
            place["transform"] = f"rotate(-90 {x:.1f} {y:.1f})"
        style = f"text-anchor:{anchor};fill:{colour}"
        xml.SubElement(self._svg, "text", place, style=style).text = text

    def stroke(self, outline: Array, colour: str, width: float, shape: str = "solid") -> None:
        """A piece of no length is a "dot" or a "square", and far smaller than a marker."""
        style = f"fill:none;stroke:{colour};stroke-width:{width};stroke-linejoin:round"
        if dashes := DASHES.get(shape):
            style += ";stroke-dasharray:" + ",".join(f"{width * part:.3g}" for part in dashes)
        self._path(outline, f"{style};stroke-linecap:{_ENDS.get(shape, 'butt')}")

    def fill(self, outline: Array, colour: str, opacity: float) -> None:
        self._path(outline, f"fill:{colour};opacity:{opacity}")

    def image(self, pixels: NDArray[np.uint8]) -> None:
        """Rows of RGBA, from the top, stretched over the axes."""
        png = io.BytesIO()
        imsave(png, pixels, format="png", origin="upper", metadata={"Software": ""})
        (left, bottom), (width, up) = self._origin, self._unit
        box = {"x": left, "y": bottom + up, "width": width, "height": -up}
        xml.SubElement(
            self._svg,
            "image",
            {name: f"{value:.1f}" for name, value in box.items()},
            preserveAspectRatio="none",
            style="image-rendering:crisp-edges;image-rendering:pixelated",
            href=f"data:image/png;base64,{base64.b64encode(png.getvalue()).decode()}",
        )

    def markup(self, caption: str = "") -> Markup:
        exhibit = self._exhibit
        title = f"{exhibit.title}, {caption}" if caption else exhibit.title
        description = f"{title}: {exhibit.y_label} against {exhibit.x_label}"
        self._svg.set("aria-label", printable(description))
        return Markup(xml.tostring(self._svg, "unicode"))

    def _path(self, outline: Array, style: str) -> None:
        """At a tenth of a point. After a move, SVG takes further points as lines."""
        points = outline * self._unit + self._origin
        points[~np.isfinite(points).all(axis=1)] = np.nan
        text = "%.1f " * points.size % tuple(points.ravel().tolist())
        if moves := "".join(f"M{piece}" for piece in _GAPS.split(text) if piece):
            xml.SubElement(self._svg, "path", d=moves.rstrip(), style=style)


def _wrap(label: str, width: int) -> list[str]:
    return textwrap.wrap(printable(label), width, max_lines=2, placeholder="…")
