"""Pictures of counts beside what is claimed."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from variatebench.validators._data.exhibits import Exhibit, Plot, Table, series
from variatebench.validators._data.types import Array
from variatebench.validators._statistics.evidence import z_of
from variatebench.validators._statistics.shares import standard_scores

_POINTS = 400  # of more items, each point is the worst of a run of them
_ROWS = 5


def scores_plot(title: str, x_label: str, x: Array, z: Array) -> Plot:
    runs = np.array_split(np.arange(len(z)), min(len(z), _POINTS))
    shown = [run[np.abs(z[run]).argmax()] for run in runs]
    ends = [x[0] - 0.5, x[-1] + 0.5]
    limit = z_of(0.05 / len(runs[0]))
    layers = (
        series("band", "95% band", ends, low=[-limit] * 2, high=[limit] * 2),
        series("points", "observed" if len(z) <= _POINTS else "worst of a run", x[shown], z[shown]),
    )
    return Plot(title, x_label, "standard errors off the claim", layers)


def by_item(
    noun: str, name: Callable[[int], str], counts: Array, n: Any, p: Array
) -> Sequence[Exhibit]:
    """How far off each count is, and a table of the furthest."""
    z, expected = standard_scores(counts, n, p), n * p
    rows = tuple(
        (name(i), int(counts[i]), float(expected[i]), float(z[i]))
        for i in np.argsort(-np.abs(z), kind="stable")[:_ROWS].tolist()
    )
    return (
        scores_plot(
            f"Count of each {noun}", f"{noun}, by its place in the claim", np.arange(len(z)), z
        ),
        Table(f"The {noun}s that are furthest off", (noun, "count", "expected", "z"), rows),
    )
