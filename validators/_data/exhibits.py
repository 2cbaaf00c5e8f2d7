"""Evidence for the eye, as plain data. Validators fill these in; reports draw them."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np

Numbers = tuple[float | None, ...]
Style = Literal["line", "steps", "points", "bars", "reference", "band", "errorbars"]


@dataclass(frozen=True)
class Series:
    """One layer of a plot; an empty label keeps it out of the legend.

    "reference" is a line that theory draws. "band" fills from `low` to `high` and has no `y`.
    "errorbars" are points with whiskers from `low` to `high`. "steps" hold each `y` until the
    next `x`. "bars" are centred on `x`. None marks a gap.
    """

    style: Style
    label: str
    x: Numbers
    y: Numbers = ()
    low: Numbers = ()
    high: Numbers = ()
    tone: str = ""  # a verdict or "impossible", whose colour it takes


@dataclass(frozen=True)
class Plot:
    title: str
    x_label: str
    y_label: str
    series: tuple[Series, ...]
    log_x: bool = False
    log_y: bool = False
    kind: Literal["plot"] = "plot"
    # For an axis with a scale of its own: its labels, and the place of each.
    x_ticks: dict[str, float] = field(default_factory=dict)
    y_ticks: dict[str, float] = field(default_factory=dict)


@dataclass(frozen=True)
class Heatmaps:
    """Matrices side by side on one colour scale, by their captions."""

    title: str
    x_label: str
    y_label: str
    ticks: tuple[str, ...]
    panels: dict[str, tuple[Numbers, ...]]
    kind: Literal["heatmaps"] = "heatmaps"
    row_ticks: tuple[str, ...] = ()  # if they differ from the columns' `ticks`


@dataclass(frozen=True)
class Table:
    title: str
    columns: tuple[str, ...]
    rows: tuple[tuple[str | int | float | Plot | Heatmaps | None, ...], ...]
    caption: str = ""
    kind: Literal["table"] = "table"


Exhibit = Plot | Heatmaps | Table


def numbers(values: Iterable[Any]) -> Numbers:
    """Values as stored in an exhibit: five digits of their spread, None where not finite."""
    data = tuple(np.asarray(values, dtype=float).tolist())
    known = list(filter(math.isfinite, data))
    if not known:
        return (None,) * len(data)
    low, high = min(known), max(known)
    digits = 5 + (int(math.log10(max(-low, high) / (high - low) + 1)) if high > low else 0)
    rounded = map(float, (f"%.{digits}g " * len(data) % data).split())  # in one go, for speed
    return tuple([v if math.isfinite(v) else None for v in rounded])


def series(
    style: Style, label: str, x: Any, y: Any = (), *, low: Any = (), high: Any = ()
) -> Series:
    return Series(style, label, numbers(x), numbers(y), numbers(low), numbers(high))


def matrix(rows: Iterable[Any]) -> tuple[Numbers, ...]:
    return tuple(numbers(row) for row in rows)
