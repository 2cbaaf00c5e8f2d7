"""The evidence of a search over one parameter or two, on the ruler that it searched by."""

import math
from itertools import combinations

from variatebench._search.axis import Axis
from variatebench._search.reading import Kind, Reading
from variatebench._search.survey import Survey
from variatebench.validators._data.exhibits import Plot, Series
from variatebench.validators._data.spelling import spell

# In the order of drawing, so that what is broken lies on top.
_LAYERS = (
    ("pass", "passes", (Kind.PASS,)),
    ("skipped", "refused", (Kind.REFUSED,)),
    ("inconclusive", "not judged", (Kind.UNTRUSTED, Kind.UNDECIDED)),
    ("known_weakness", "known weakness", (Kind.WEAK,)),
    ("fail", "wrong law", (Kind.WRONG,)),
    ("impossible", "impossible output", (Kind.IMPOSSIBLE,)),
    ("error", "error, crash or hang", (Kind.ERROR, Kind.CRASH, Kind.HANG)),
)
_HIGHEST = 37.0  # the score of the smallest p-value that a double holds
_MOST_PLANES = 6
_TICKS, _LETTERS = 6, 48  # the labels of an axis, and how many letters fit along it


def maps(survey: Survey) -> tuple[Plot, ...]:
    if len(survey.axes) == 1:
        return (_profile(survey),)
    pairs = list(combinations(range(len(survey.axes)), 2))
    return tuple(_plane(survey, i, j) for i, j in pairs[:_MOST_PLANES])


def _profile(survey: Survey) -> Plot:
    (axis,) = survey.axes
    layers = [
        Series(
            "points",
            label,
            tuple(round(axis.position(value), 4) for (value,) in points),
            tuple(round(_height(survey.readings[point]), 3) for point in points),
            tone=tone,
        )
        for tone, label, kinds in _LAYERS
        if (points := survey.points(*kinds))
    ]
    levels = {"0": 0, "2": 2, "5": 5, "10": 10, "20": 20, "37+": _HIGHEST}
    return Plot(
        f"Evidence against the claim, over {axis.name}",
        axis.name,
        "standard errors",
        tuple(layers),
        x_ticks=_ticks(axis),
        y_ticks={label: _squeezed(level) for label, level in levels.items()},
    )


def _plane(survey: Survey, i: int, j: int) -> Plot:
    across, up = survey.axes[i], survey.axes[j]
    layers = [
        Series(
            "points",
            label,
            tuple(round(across.position(point[i]), 4) for point in points),
            tuple(round(up.position(point[j]), 4) for point in points),
            tone=tone,
        )
        for tone, label, kinds in _LAYERS
        if (points := survey.points(*kinds))
    ]
    title = f"The points tried, over {across.name} and {up.name}"
    return Plot(
        title, across.name, up.name, tuple(layers), x_ticks=_ticks(across), y_ticks=_ticks(up)
    )


def _height(reading: Reading) -> float:
    """What breaks for certain stands at the top, and what has no score below zero."""
    if reading.kind in (Kind.PASS, Kind.WRONG):
        return _squeezed(min(max(reading.score, 0), _HIGHEST))
    certain = reading.kind in (Kind.IMPOSSIBLE, Kind.ERROR, Kind.CRASH, Kind.HANG)
    return _squeezed(_HIGHEST if certain else -1)


def _squeezed(score: float) -> float:
    return math.asinh(score / 3)


def _ticks(axis: Axis) -> dict[str, float]:
    """Simple values, as many as have room."""
    ticks: dict[str, float] = {}
    free = -math.inf
    for k in range(_TICKS + 1):
        value = axis.near(k / _TICKS, 0.45 / _TICKS)
        label, place = spell(value), axis.position(value)
        half = (len(label) + 1) / 2 / _LETTERS
        if place - half >= free and len(label) <= 12:
            ticks[label], free = round(place, 4), place + half
    return ticks or {"low": 0, "high": 1}
