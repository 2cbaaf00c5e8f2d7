"""From points that look broken to regions, each with a witness that a trial has confirmed."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import stats
from scipy.spatial import KDTree

from variatebench._search.edges import Edge, Line, transparent
from variatebench._search.explore import CLEAR
from variatebench._search.plan import Point
from variatebench._search.reading import BROKEN, FAILURES, Kind
from variatebench._search.simplicity import complexity, decade_towards_one, simplest
from variatebench._search.steps import Steps, together
from variatebench._search.survey import Survey
from variatebench.generators._between import as_given
from variatebench.validators._data.types import Floats

MOST_REGIONS = 6
_MOST_BRIDGES = 60  # points tried halfway between a cluster and a region
_NEARLY = 0.75  # of the best score in a faint cluster, which owes the rest to luck
_REACHES = (1, 1 / 4, 1 / 16, 1 / 64, 1 / 256)  # on the ruler: where a simpler value is sought


@dataclass
class Found:
    kind: Kind
    witness: Point
    members: set[Point]
    edges: list[list[Edge]]  # for each axis, the lower and the upper

    def holds(self, point: Point) -> bool:
        """Whether it is a member, or lies on a line through the witness within the bracket."""
        moved = [i for i, (a, b) in enumerate(zip(point, self.witness, strict=True)) if a != b]
        if len(moved) != 1 or point in self.members:
            return not moved or point in self.members
        lower, upper = self.edges[moved[0]]
        return lower.inside <= point <= upper.inside


def _ranks(values: Sequence[float]) -> Floats:
    """Python does the comparing, since numpy has no type for an integer beyond 64 bits."""
    order = {value: place for place, value in enumerate(sorted(set(values)))}
    return np.asarray(stats.rankdata([order[value] for value in values]))


class Regions:
    def __init__(self, survey: Survey) -> None:
        self._survey = survey
        self.found: list[Found] = []
        self._bridges = 0

    def loose(self) -> list[Point]:
        """Points that look broken and belong to no region, the gravest and clearest first."""
        readings = self._survey.readings
        points = [p for p in self._survey.points(*BROKEN) if not self._is_placed(p)]
        ranks = {p: (BROKEN.index(readings[p].kind), readings[p].rare) for p in points}
        return sorted(points, key=lambda point: (ranks[point], -readings[point].score))

    def settle(self, spare: int = 0) -> Steps[None]:
        """Place every such point, as far as that leaves `spare` trials."""
        while point := self._next(spare):
            cluster = self._cluster(point)
            if known := (yield from self._region_of(cluster, point)):
                known.members |= cluster
                continue
            kind = self._survey.readings[point].kind
            witness = yield from self._simplify(point)
            if known := next((f for f in self.found if f.kind == kind and f.holds(witness)), None):
                known.members |= cluster
            elif (yield from self._survey.trial(witness)).kind == kind:
                yield from self._outline(witness, cluster)

    def _next(self, spare: int) -> Point | None:
        """Each kind gets a region before any kind is cut short."""
        kinds = {found.kind for found in self.found}
        for point in self.loose():
            reading = self._survey.readings[point]
            room = len(self.found) < MOST_REGIONS or reading.kind not in kinds
            certain = reading.kind != Kind.WRONG or reading.tried
            if room and (certain or self._survey.trials_left > spare):
                return point
        return None

    def _is_placed(self, point: Point) -> bool:
        kind = self._survey.readings[point].kind
        return any(found.kind == kind and found.holds(point) for found in self.found)

    def _cluster(self, start: Point) -> set[Point]:
        """The points of its kind that are linked to `start`, by steps with no other in the way.

        A point is in the way of two if it lies in the ball that has them at its poles (Gabriel's
        graph). Ranks stand for the values, which may be as close as two doubles can be.
        """
        readings, kind = self._survey.readings, self._survey.readings[start].kind
        points = sorted(p for p, r in readings.items() if r.kind not in transparent(kind))
        columns = [_ranks(column) for column in zip(*points, strict=True)]
        places = np.column_stack(columns)
        tree, count = KDTree(places), min(4 * len(start) + 1, len(points))
        waiting = [points.index(start)]
        reached = set(waiting)
        while waiting:
            here = waiting.pop()
            _, near = tree.query(places[here], list(range(1, count + 1)))
            others = places[[i for i in near if readings[points[i]].kind != kind]]
            for there in near:
                if there in reached or readings[points[there]].kind != kind:
                    continue
                if not (((others - places[here]) * (others - places[there])).sum(1) < 0).any():
                    reached.add(there)
                    waiting.append(there)
        return {points[index] for index in reached}

    def _region_of(self, cluster: set[Point], point: Point) -> Steps[Found | None]:
        """The region that the cluster touches, or that a broken point halfway leads to."""
        survey, kind = self._survey, self._survey.readings[point].kind
        alike = [found for found in self.found if found.kind == kind]
        if touching := [found for found in alike if any(map(found.holds, cluster))]:
            return touching[0]
        if alike and all(survey.readings[member].rare for member in cluster):
            return alike[0]  # they are scattered by chance, so the gaps between them mean nothing
        if len(point) == 1:  # what lies between them has been probed
            return None
        for found in alike:
            if self._bridges == _MOST_BRIDGES:
                break
            self._bridges += 1
            middle = self._halfway(cluster, found.members)
            reading = yield from (survey.look if kind in FAILURES else survey.probe)(middle)
            if reading.kind == kind or reading.kind in transparent(kind):
                found.members.add(middle)
                return found
        return None

    def _halfway(self, some: set[Point], others: set[Point]) -> Point:
        """Between the nearest two. A value that they share is kept: the fault may need it."""
        first, second = sorted(some), sorted(others)
        gaps = np.abs(self._survey.positions(first)[:, None] - self._survey.positions(second))
        i, j = np.unravel_index((gaps.sum(2) + (gaps > 0).sum(2)).argmin(), gaps.shape[:2])
        pairs = zip(self._survey.axes, first[i], second[j], strict=True)
        middles = ((a, axis.halfway(a, b)) for axis, a, b in pairs)
        return tuple(a if middle is None else middle for a, middle in middles)

    def _simplify(self, start: Point) -> Steps[Point]:
        """The simplest point of the cluster at which the fault is plain."""
        witness = self._simplest(self._cluster(start))
        for i, axis in enumerate(self._survey.axes):
            if self._survey.readings[start].kind == Kind.HANG:
                break
            values = [axis.near(axis.position(witness[i]), reach) for reach in _REACHES]
            plain = [point[i] for point in self._plain(self._cluster(start))]
            values += [1, decade_towards_one(witness[i]), simplest(min(plain), max(plain))]
            values = [as_given(v, axis.range) for v in dict.fromkeys(values) if v in axis.range]
            nearby = [(*witness[:i], value, *witness[i + 1 :]) for value in values]
            simpler = [point for point in nearby if complexity(point) < complexity(witness)]
            yield from together(map(self._survey.probe, simpler))
            linked = yield from together(self._linked(witness, point, i) for point in simpler)
            reached = {point for point, holds in zip(simpler, linked, strict=True) if holds}
            witness = self._simplest({witness, *reached, *self._cluster(start)})
        return witness

    def _linked(self, one: Point, other: Point, index: int) -> Steps[bool]:
        """With several parameters, a thin region's points are too far apart to form a cluster."""
        survey, kind = self._survey, self._survey.readings[one].kind
        if len(one) == 1 or survey.readings[other].kind != kind or self._is_placed(other):
            return False
        middle = survey.axes[index].halfway(one[index], other[index])
        point = other if middle is None else (*one[:index], middle, *one[index + 1 :])
        return (yield from survey.probe(point)).kind == kind

    def _simplest(self, cluster: set[Point]) -> Point:
        return min(self._plain(cluster), key=complexity)

    def _plain(self, cluster: set[Point]) -> list[Point]:
        """The points that can serve as a witness."""
        readings = self._survey.readings
        plain = min(CLEAR, _NEARLY * max(readings[point].score for point in cluster))
        clear = [p for p in sorted(cluster) if readings[p].tried or readings[p].score >= plain]
        clear = [point for point in clear if not readings[point].rare] or clear or sorted(cluster)
        if not self._survey.trials_left:
            clear = [point for point in clear if readings[point].tried] or clear
        return clear

    def _outline(self, witness: Point, cluster: set[Point]) -> Steps[None]:
        lines = [Line(self._survey, witness, index) for index in range(len(witness))]
        edges = yield from together(line.edges() for line in lines)
        members = cluster | self._cluster(witness)
        for line, (lower, upper) in zip(lines, edges, strict=True):
            members.update(line.between(lower.inside, upper.inside))
        self.found.append(Found(self._survey.readings[witness].kind, witness, members, edges))
