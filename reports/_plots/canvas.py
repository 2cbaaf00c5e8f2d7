"""Plots and heat maps as pictures. Titles and legends are left to the page, where they can wrap."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import cycle

import numpy as np
from markupsafe import Markup
from matplotlib import colormaps
from matplotlib.colors import Normalize, to_hex

from variatebench.reports._plots.scale import Scale, Ticks
from variatebench.reports._plots.shapes import as_array, as_grid, bar_edges, pieces, ribbon
from variatebench.reports._plots.svg import DASHES, Panel
from variatebench.reports._summary.wording import number, printable
from variatebench.validators._data.exhibits import Heatmaps, Plot, Series

# Okabe and Ito's colours, which stay apart for the colour-blind. Dashes repeat the distinction.
_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9")
_TONES = {
    "pass": ("dot", "#56b4e9"),
    "fail": ("square", "#d55e00"),
    "impossible": ("square", "#000000"),
    "error": ("square", "#7a2fa8"),
    "known_weakness": ("dot", "#009e73"),
    "inconclusive": ("dot", "#e69f00"),
    "skipped": ("dot", "#8b98a8"),
}
_THEORY, _BAND, _GRID = "#30363d", "#8b98a8", "#e6e9ee"
_ANNOTATED = 7  # a matrix with up to this many rows shows its numbers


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


def draw(exhibit: Plot | Heatmaps) -> Picture:
    return _plot(exhibit) if isinstance(exhibit, Plot) else _heatmaps(exhibit)


def _plot(plot: Plot) -> Picture:
    xs = [as_array(s.x) if s.style != "bars" else np.ravel(bar_edges(s)) for s in plot.series]
    ys = [as_array((*s.y, *s.low, *s.high)) for s in plot.series]
    ys += [np.zeros(1) for s in plot.series if s.style == "bars"]
    across = Scale(np.concatenate([list(plot.x_ticks.values()), *xs]), log=plot.log_x)
    up = Scale(np.concatenate([list(plot.y_ticks.values()), *ys]), log=plot.log_y)
    x_ticks, y_ticks = across.ticks(plot.x_ticks), up.ticks(plot.y_ticks)
    panel = Panel(plot, x_ticks, y_ticks)
    panel.stroke(pieces(0, y_ticks[0], 1, y_ticks[0]), _GRID, 0.8)
    panel.stroke(np.array([(0, 1), (0, 0), (1, 0)]), _BAND, 0.8)
    panel.stroke(pieces(x_ticks[0], 0, x_ticks[0], -0.02), _BAND, 0.8)

    keys = list(_keys(plot.series))
    behind_first = sorted(zip(plot.series, keys, strict=True), key=_depth)
    for layer, key in behind_first:
        _series(panel, layer, key, across, up)
    legend = {key.label: key for key in keys if key.label}
    return Picture(plot.title, {"": panel.markup()}, tuple(legend.values()))


def _series(panel: Panel, layer: Series, key: Key, across: Scale, up: Scale) -> None:
    size = len(layer.x)
    x = across.place(as_array(layer.x))
    y, low, high = (up.place(as_array(v, size)) for v in (layer.y, layer.low, layer.high))
    # On a logarithmic axis, what reaches down to zero reaches the bottom.
    low = np.where(np.isnan(low) & ~np.isnan(as_array(layer.low, size)), 0, low)
    if layer.style == "band":
        panel.fill(ribbon(x, low, high), key.colour, 0.25)
    elif layer.style == "bars":
        left, right = map(across.place, bar_edges(layer))
        base = float(np.nan_to_num(up.place(0.0)))
        panel.fill(pieces(left, base, left, y, right, y, right, base), key.colour, 0.55)
    elif layer.style in ("points", "errorbars"):
        panel.stroke(pieces(x, low, x, high), key.colour, 1.2)
        diameter = 6 if size <= 64 else 3.6 if size <= 400 else 1.8
        diameter = 3.6 if layer.tone else diameter  # the layers of a map weigh alike
        panel.stroke(pieces(x, y, x, y), key.colour, diameter, key.shape)
    else:
        if layer.style == "steps":
            x, y = np.repeat(x, 2)[1:], np.repeat(y, 2)[:-1]
        panel.stroke(np.column_stack([x, y]), key.colour, 1.3 if key.label else 0.9, key.shape)


def _heatmaps(maps: Heatmaps) -> Picture:
    grids = {caption: as_grid(rows) for caption, rows in maps.panels.items() if any(rows)}
    known = np.concatenate([[0.0], *(grid[np.isfinite(grid)] for grid in grids.values())])
    reach = float(np.abs(known).max()) or 1.0
    signed = known.min() < -0.05 * reach
    colours = colormaps["RdBu" if signed else "Blues"]
    norm = Normalize(-reach if signed else 0, reach)
    panels = {}
    for caption, grid in grids.items():
        rows, columns = grid.shape
        spots, labels = _cell_ticks(maps.row_ticks or maps.ticks, rows)
        panel = Panel(maps, _cell_ticks(maps.ticks, columns), (1 - spots, labels))
        panel.image(colours(norm(grid), bytes=True))
        for (i, j), value in np.ndenumerate(grid if max(grid.shape) <= _ANNOTATED else []):
            ink = "white" if abs(value) > 0.6 * reach else "black"
            text = f"{value:.3f}" if 0.05 < reach < 10 and np.isfinite(value) else None
            panel.text((j + 0.5) / columns, 1 - (i + 0.5) / rows, text or number(value, 2), ink)
        panels[caption] = panel.markup(caption)
    stops = ",".join(to_hex(colours(share)) for share in np.linspace(0, 1, 7))
    scale = (number(norm.vmin, 3), stops, number(norm.vmax, 3))
    return Picture(maps.title, panels, colour_scale=scale)


def _keys(layers: Sequence[Series]) -> Iterator[Key]:
    """Unlabelled layers take the looks of the last one of their style: they are its siblings."""
    colours, dashes = cycle(_COLOURS), cycle(DASHES)
    theories = cycle(list(DASHES)[1:])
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


def _cell_ticks(names: Sequence[str], cells: int) -> Ticks:
    shown = range(0, min(cells, len(names)), -(-cells // 7))
    return (np.array(shown) + 0.5) / cells, [printable(names[i])[:12] for i in shown]
