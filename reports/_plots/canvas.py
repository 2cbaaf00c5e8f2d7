"""Plots and heat maps, drawn by matplotlib.

A report holds about a thousand, so one figure is drawn on again and again, nothing is laid out
by measuring, and titles and legends are left to the page, where they can also wrap.
"""

import textwrap
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import cycle

import matplotlib.style
import numpy as np
from markupsafe import Markup
from matplotlib.artist import Artist
from matplotlib.colors import Normalize, to_hex
from matplotlib.figure import Figure
from matplotlib.patches import PathPatch
from matplotlib.path import Path

from variatebench.reports._plots.scale import Array, Scale
from variatebench.reports._plots.shapes import (
    as_array,
    as_grid,
    bar_edges,
    rectangles,
    ribbon,
    segments,
)
from variatebench.reports._plots.svg import Label, inline_svg
from variatebench.reports._summary.wording import number, printable
from variatebench.validators._data.exhibits import Heatmaps, Plot, Series

# Okabe and Ito's colours, which stay apart for the colour-blind. Dashes repeat the distinction.
_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9")
_DASHES = ("solid", "dashed", "dotted", "dashdot")
_TONES = {
    "pass": ("dot", "#56b4e9"),
    "fail": ("square", "#d55e00"),
    "impossible": ("square", "#000000"),
    "error": ("square", "#7a2fa8"),
    "known_weakness": ("dot", "#009e73"),
    "inconclusive": ("dot", "#e69f00"),
    "skipped": ("dot", "#8b98a8"),
}
_INK, _THEORY, _BAND, _GRID = "#444c56", "#30363d", "#8b98a8", "#e6e9ee"
_WIDTH, _HEIGHT, _FONT = 340, 220, 10.5  # points
_ANNOTATED = 7  # a matrix with up to this many rows shows its numbers
_STYLE = {
    "axes.edgecolor": _BAND,
    "axes.linewidth": 0.8,
    "path.snap": False,
    "savefig.transparent": True,
}


@dataclass(frozen=True)
class Key:
    """An entry of a legend."""

    label: str
    shape: str  # "area", "dot", "square", or a line's dashes
    colour: str


@dataclass(frozen=True)
class Picture:
    title: str
    panels: dict[str, Markup]  # by caption
    legend: tuple[Key, ...] = ()
    colour_scale: tuple[str, str, str] | None = None  # lowest value, CSS colours, highest value


@contextmanager
def open_canvas() -> Iterator["Canvas"]:
    """Draw under the report's own style, leaving the user's settings and backend alone."""
    with matplotlib.style.context(["default", _STYLE]):
        yield Canvas()


class Canvas:
    def __init__(self) -> None:
        self._figure = Figure((_WIDTH / 72, _HEIGHT / 72), frameon=False)
        self._axes = self._figure.add_axes((0, 0, 1, 1), xlim=(0, 1), ylim=(0, 1))
        self._axes.set_axis_off()
        self._axes.set_title("", y=1)  # a fixed place, or matplotlib would search for one
        self._layers: list[Artist] = []
        self._labels: list[Label] = []

    def draw(self, exhibit: Plot | Heatmaps) -> Picture:
        return self._plot(exhibit) if isinstance(exhibit, Plot) else self._heatmaps(exhibit)

    def _plot(self, plot: Plot) -> Picture:
        xs = [as_array(s.x) if s.style != "bars" else np.ravel(bar_edges(s)) for s in plot.series]
        ys = [as_array((*s.y, *s.low, *s.high)) for s in plot.series]
        ys += [np.zeros(1) for s in plot.series if s.style == "bars"]
        across = Scale(np.concatenate([list(plot.x_ticks.values()), *xs]), log=plot.log_x)
        up = Scale(np.concatenate([list(plot.y_ticks.values()), *ys]), log=plot.log_y)
        x_ticks, y_ticks = across.ticks(plot.x_ticks), up.ticks(plot.y_ticks)
        self._frame(plot, x_ticks, y_ticks)
        grid = segments(np.zeros_like(y_ticks[0]), y_ticks[0], 1, y_ticks[0])
        self._stroke(grid, _GRID, 0.8)
        self._stroke(Path([(0, 1), (0, 0), (1, 0)]), _BAND, 0.8)
        self._stroke(segments(x_ticks[0], 0, x_ticks[0], -0.02), _BAND, 0.8)

        keys = list(_keys(plot.series))
        behind_first = sorted(zip(plot.series, keys, strict=True), key=_depth)
        for layer, key in behind_first:
            self._series(layer, key, across, up)
        legend = {key.label: key for key in keys if key.label}
        return Picture(plot.title, {"": self._finish(plot, "")}, tuple(legend.values()))

    def _series(self, layer: Series, key: Key, across: Scale, up: Scale) -> None:
        size = len(layer.x)
        x = across.place(as_array(layer.x))
        y, low, high = (up.place(as_array(v, size)) for v in (layer.y, layer.low, layer.high))
        # On a logarithmic axis, what reaches down to zero reaches the bottom.
        low = np.where(np.isnan(low) & ~np.isnan(as_array(layer.low, size)), 0, low)
        if layer.style == "band":
            self._fill(ribbon(x, low, high), key.colour, 0.25)
        elif layer.style == "bars":
            left, right = map(across.place, bar_edges(layer))
            base = float(np.nan_to_num(up.place(0.0)))
            self._fill(rectangles(left, right, base, y), key.colour, 0.55)
        elif layer.style in ("points", "errorbars"):
            self._stroke(segments(x, low, x, high), key.colour, 1.2)
            diameter = 6 if size <= 64 else 3.6 if size <= 400 else 1.8
            diameter = 3.6 if layer.tone else diameter  # the layers of a map weigh alike
            self._stroke(segments(x, y, x, y), key.colour, diameter, key.shape)
        else:
            if layer.style == "steps":
                x, y = np.repeat(x, 2)[1:], np.repeat(y, 2)[:-1]
            width = 1.3 if key.label else 0.9
            self._stroke(Path(np.column_stack([x, y])), key.colour, width, key.shape)

    def _heatmaps(self, maps: Heatmaps) -> Picture:
        grids = {caption: as_grid(rows) for caption, rows in maps.panels.items() if any(rows)}
        known = np.concatenate([[0.0], *(grid[np.isfinite(grid)] for grid in grids.values())])
        reach = float(np.abs(known).max()) or 1.0
        signed = known.min() < -0.05 * reach
        colours = matplotlib.colormaps["RdBu" if signed else "Blues"]
        norm = Normalize(-reach if signed else 0, reach)
        panels = {}
        for caption, grid in grids.items():
            rows, columns = grid.shape
            spots, labels = _cell_ticks(maps.row_ticks or maps.ticks, rows)
            self._frame(maps, _cell_ticks(maps.ticks, columns), (1 - spots, labels))
            image = self._axes.imshow(
                grid, colours, norm, aspect="auto", interpolation="none", extent=(0, 1, 0, 1)
            )
            self._layers.append(image)
            for (i, j), value in np.ndenumerate(grid if max(grid.shape) <= _ANNOTATED else []):
                ink = "white" if abs(value) > 0.6 * reach else "black"
                text = f"{value:.3f}" if 0.05 < reach < 10 and np.isfinite(value) else None
                self._text((j + 0.5) / columns, 1 - (i + 0.5) / rows, text or number(value, 2), ink)
            panels[caption] = self._finish(maps, caption)
        stops = ",".join(to_hex(colours(share)) for share in np.linspace(0, 1, 7))
        scale = (number(norm.vmin, 3), stops, number(norm.vmax, 3))
        return Picture(maps.title, panels, colour_scale=scale)

    def _frame(
        self,
        exhibit: Plot | Heatmaps,
        x_ticks: tuple[Array, list[str]],
        y_ticks: tuple[Array, list[str]],
    ) -> None:
        """Make room for the labels, by their count of letters, and write them."""
        x_lines, y_lines = _wrap(exhibit.x_label, 52), _wrap(exhibit.y_label, 34)
        line = 1.2 * _FONT
        left = line * len(y_lines) + 12 + 0.6 * _FONT * max(map(len, y_ticks[1]), default=0)
        bottom = line * len(x_lines) + 24
        width, height = _WIDTH - left - 16, _HEIGHT - bottom - 8
        self._box = left, bottom, width, height
        self._axes.set_position((left / _WIDTH, bottom / _HEIGHT, width / _WIDTH, height / _HEIGHT))
        for spot, label in zip(*x_ticks, strict=True):
            self._text(spot, -12 / height, label)
        for spot, label in zip(*y_ticks, strict=True):
            self._text(-5 / width, spot, label, anchor="end")
        for i, text in enumerate(x_lines):
            self._text(0.5, -(28 + i * line) / height, text)
        for i, text in enumerate(y_lines):
            self._text((7 + i * line - left) / width, 0.5, text, upright=True)

    def _text(
        self,
        x: float,
        y: float,
        text: str,
        colour: str = _INK,
        anchor: str = "middle",
        upright: bool = False,
    ) -> None:
        """At a place in the axes, which run from 0 to 1."""
        left, bottom, width, height = self._box
        place = left + x * width, _HEIGHT - bottom - y * height
        self._labels.append(Label(*place, text, colour, anchor, upright))

    def _stroke(self, path: Path, colour: str, width: float, shape: str = "solid") -> None:
        ends = {"solid": "round", "dot": "round", "square": "projecting"}.get(shape, "butt")
        dashes = shape if shape in _DASHES else "solid"
        patch = PathPatch(
            path, fill=False, ec=colour, lw=width, ls=dashes, capstyle=ends, joinstyle="round"
        )
        self._layers.append(self._axes.add_artist(patch))

    def _fill(self, path: Path, colour: str, opacity: float) -> None:
        patch = PathPatch(path, fc=colour, ec="none", alpha=opacity)
        self._layers.append(self._axes.add_artist(patch))

    def _finish(self, exhibit: Plot | Heatmaps, caption: str) -> Markup:
        title = f"{exhibit.title}, {caption}" if caption else exhibit.title
        description = f"{title}: {exhibit.y_label} against {exhibit.x_label}"
        svg = inline_svg(self._figure, self._labels, description)
        self._labels.clear()
        while self._layers:
            self._layers.pop().remove()
        return svg


def _keys(layers: Sequence[Series]) -> Iterator[Key]:
    """Unlabelled layers take the looks of the last one of their style: they are its siblings."""
    colours, dashes = cycle(_COLOURS), cycle(_DASHES)
    theories = cycle(_DASHES[1:])
    bands = cycle((_BAND, *_COLOURS[1:]))
    marks = cycle(("dot", "square"))
    last: dict[str, Key] = {}
    for layer in layers:
        if not layer.label and layer.style in last:
            yield Key("", last[layer.style].shape, last[layer.style].colour)
            continue
        if layer.tone in _TONES:
            key = Key(layer.label, *_TONES[layer.tone])
        elif layer.style == "band":
            key = Key(layer.label, "area", next(bands))
        elif layer.style == "reference":
            key = Key(layer.label, next(theories), _THEORY)
        elif layer.style in ("line", "steps"):
            key = Key(layer.label, next(dashes), next(colours))
        else:
            key = Key(layer.label, "area" if layer.style == "bars" else next(marks), next(colours))
        last[layer.style] = key
        yield key


def _depth(entry: tuple[Series, Key]) -> int:
    return {"band": 0, "bars": 1, "reference": 3, "points": 4}.get(entry[0].style, 2)


def _cell_ticks(names: Sequence[str], cells: int) -> tuple[Array, list[str]]:
    shown = range(0, min(cells, len(names)), -(-cells // 7))
    return (np.array(shown) + 0.5) / cells, [printable(names[i])[:12] for i in shown]


def _wrap(label: str, width: int) -> list[str]:
    return textwrap.wrap(printable(label), width, max_lines=2, placeholder="…")
