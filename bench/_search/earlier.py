"""The witnesses of earlier runs, which outlast a change to the ends of a range."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

from variatebench._search.plan import Point
from variatebench.generators._between import as_given
from variatebench.generators._registry import Case

_RANGE = re.compile(r"=[-+.\de]+\.\.[-+.\de]+")


def without_ends(name: str) -> str:
    return _RANGE.sub("=..", name)


def earlier_points(case: Case, known: Mapping[str, Sequence[Mapping[str, Any]]]) -> list[Point]:
    """Those that are points of today's ranges; first the ones found with these very ranges."""
    names = [name for name in known if without_ends(name) == without_ends(case.name)]
    points = (
        tuple(as_given(witness[key], between) for key, between in case.ranges.items())
        for name in sorted(names, key=lambda name: name != case.name)
        for witness in known[name]
        if all(witness.get(key) in between for key, between in case.ranges.items())
    )
    return list(dict.fromkeys(points))
