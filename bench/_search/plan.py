"""Which points a search explores, before it has seen anything."""

import itertools
import math
from collections.abc import Iterator, Sequence

import numpy as np
from scipy.stats import qmc

from variatebench._search.axis import Axis
from variatebench._search.landmarks import foremost, landmarks

Point = tuple[float, ...]  # a value for each axis

_LANDMARK_SHARE = 0.4  # of the points, at most; the others fill the space evenly
_MOST_CORNERS = 32
_FIRST_WAVE = 8


def default_probes(axes: Sequence[Axis]) -> int:
    """For one parameter over 20 decades, neighbouring points are then about a fifth apart."""
    return 450 if len(axes) == 1 else 600


def corners(axes: Sequence[Axis], rng: np.random.Generator) -> list[Point]:
    ends = [(axis.low, axis.high) for axis in axes]
    if 2 ** len(axes) <= _MOST_CORNERS:
        return list(itertools.product(*ends))
    return [tuple(pair[rng.integers(2)] for pair in ends) for _ in range(_MOST_CORNERS)]


def waves(
    axes: Sequence[Axis], constants: Sequence[float], probes: int, rng: np.random.Generator
) -> list[list[Point]]:
    """About `probes` points from coarse to fine, so that a wave can spare the next some work."""
    ends = corners(axes, rng)
    if all(a.integer for a in axes) and math.prod(a.high - a.low + 1 for a in axes) <= probes:
        every = list(itertools.product(*(range(int(a.low), int(a.high) + 1) for a in axes)))
        special: list[Point] = []
        even: list[Point] = [every[i] for i in rng.permutation(len(every))]
    else:
        marks = dict.fromkeys(p for p in _landmark_points(axes, constants, rng) if p not in ends)
        special = list(marks)[: int(_LANDMARK_SHARE * probes)]
        even = _even_points(axes, probes - len({*ends, *special}), {*ends, *special}, rng)
    cuts = [0, *(_FIRST_WAVE * 2**k for k in range(len(even).bit_length()))]
    return [ends, *(even[a:b] for a, b in itertools.pairwise(cuts) if even[a:b]), special]


def _landmark_points(
    axes: Sequence[Axis], constants: Sequence[float], rng: np.random.Generator
) -> Iterator[Point]:
    """With several axes, three kinds take turns: pairs of landmarks, one landmark, and a tie."""
    lists = [landmarks(axis, constants, rng) for axis in axes]
    if len(axes) == 1:
        yield from ((value,) for value in lists[0])
        return

    def anywhere(fixed: dict[int, float]) -> Point:
        return tuple(fixed.get(i, a.near(rng.random(), 0.005)) for i, a in enumerate(axes))

    chief = [foremost(axis, constants) for axis in axes]
    pairs = list(itertools.combinations(range(len(axes)), 2))
    crossed = [{i: x, j: y} for i, j in pairs for x in chief[i] for y in chief[j]]
    crossed = [crossed[k] for k in rng.permutation(len(crossed))]
    # Each side of the space gets several points, since a fault may lie along a part of one.
    sides = [{i: end} for _ in range(6) for i, a in enumerate(axes) for end in (a.low, a.high)]
    ranked = itertools.zip_longest(*lists)
    single = [{i: v} for values in ranked for i, v in enumerate(values) if v is not None]
    ties = [
        {i: value, j: type(axes[j].low)(value)}
        for i, j in pairs
        for value in (axes[i].near(rng.random(), 0.005) for _ in range(6))
        if value in axes[j].range
    ]
    for turn in itertools.zip_longest(crossed, single[::2], single[1::2], sides, ties):
        yield from (anywhere(fixed) for fixed in turn if fixed)


def _even_points(
    axes: Sequence[Axis], count: int, taken: set[Point], rng: np.random.Generator
) -> list[Point]:
    """Each first part of the list is evenly spread too. Integers that recur are made up for."""
    points: dict[Point, None] = {}
    size = count
    for _ in range(4 if count > 0 else 0):
        reach = 0.1 / size ** (1 / len(axes))
        rows = _even_positions(len(axes), size, rng).tolist()
        found = (tuple(a.near(u, reach) for a, u in zip(axes, row, strict=True)) for row in rows)
        points = dict.fromkeys(point for point in found if point not in taken)
        if len(points) >= 0.95 * count:
            break
        size = math.ceil(size * count / max(len(points), count / 4))
    return list(points)


def _even_positions(dimensions: int, size: int, rng: np.random.Generator) -> np.ndarray:
    if dimensions > 1:
        return np.asarray(qmc.Halton(dimensions, rng=rng).random(size))
    order = np.argsort(np.argsort(qmc.Halton(1, scramble=False).random(size)[:, 0]))
    return np.asarray((order[:, None] + rng.random()) / size)
