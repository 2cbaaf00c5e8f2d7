"""Where a region ends, along one parameter through its witness."""

from typing import NamedTuple

from variatebench._search.plan import Point
from variatebench._search.reading import FAILURES, UNJUDGED, Kind
from variatebench._search.simplicity import complexity
from variatebench._search.steps import Steps, together
from variatebench._search.survey import Survey

_SCAN = 12  # points along a line that exploring did not follow
# Halvings of a bracket, and its width on the ruler at which they stop. Where only a look shows
# the fault, it fades out gradually, and a narrower bracket would be chance.
_BY_PROBES, _BY_LOOKS, _OF_A_HANG = (12, 2e-4), (5, 3e-3), (3, 8e-3)
_FIRST_STRIDE = 0.01  # of the looks beyond where the probes saw a fault; it doubles
_SAME = 1e-9  # points this close on the ruler are a landmark and the doubles beside it


class Edge(NamedTuple):
    inside: Point
    outside: Point | None  # None where the range ends, or the edge is vague
    vague: bool = False  # the fault is so rare that a clean point beyond `inside` shows nothing


def transparent(kind: Kind) -> tuple[Kind, ...]:
    """Points that do not end a region: those without an answer, or with one that is worse."""
    return (*UNJUDGED, Kind.IMPOSSIBLE) if kind == Kind.WRONG else UNJUDGED


class Line:
    """The points that differ from `witness` in one parameter alone."""

    def __init__(self, survey: Survey, witness: Point, index: int) -> None:
        self._survey, self._witness, self._index = survey, witness, index
        self._axis, self._kind = survey.axes[index], survey.readings[witness].kind

    def edges(self) -> Steps[list[Edge]]:
        """The lower edge and the upper."""
        if len(self._witness) > 1:
            count = 2 if self._kind == Kind.HANG else _SCAN
            scan = [self._axis.near(k / count, 0.2 / count) for k in range(1, count)]
            scan = [self._axis.low, *scan, self._axis.high]
            yield from together(self._survey.probe(self._at(v)) for v in dict.fromkeys(scan))
        return (yield from together(self._edge(direction) for direction in (-1, 1)))

    def between(self, low: Point, high: Point) -> list[Point]:
        return [point for point in self._known() if low <= point <= high]

    def _edge(self, direction: int) -> Steps[Edge]:
        edge = self._walk(direction)
        if not self._is_rare(edge):
            edge = yield from self._narrow(edge, direction)
        return self._last_seen(edge, direction) if self._is_rare(edge) else edge

    def _is_rare(self, edge: Edge) -> bool:
        stretch = self.between(*sorted([self._witness, edge.inside]))
        return self._kind == Kind.IMPOSSIBLE and not self._survey.rare.isdisjoint(stretch)

    def _last_seen(self, edge: Edge, direction: int) -> Edge:
        """The farthest point with rare impossible output, whatever passed on the way."""
        inside = edge.inside
        for point in self._beyond(inside, direction):
            if point in self._survey.rare:
                inside = point
            elif self._survey.readings[point].kind not in (Kind.PASS, *UNJUDGED):
                break
        return Edge(inside, None, vague=bool(self._beyond(inside, direction)))

    def _narrow(self, edge: Edge, direction: int) -> Steps[Edge]:
        if self._kind != Kind.HANG and edge.inside == self._witness and edge.outside:
            # It may be a fault of one value alone, which no bisection would ever close in on.
            next_one = self._at(self._axis.beside(self._witness[self._index])[direction > 0])
            if (yield from self._survey.probe(next_one)).kind != self._kind:
                edge = Edge(self._witness, next_one)
            else:
                edge = Edge(next_one, edge.outside)
        edge = yield from self._bisect(edge, looking=False)
        if self._kind not in FAILURES:
            return edge
        faint = yield from self._gallop(edge, direction)
        return edge if faint == edge else (yield from self._bisect(faint, looking=True))

    def _walk(self, direction: int) -> Edge:
        inside, outside = self._witness, None
        for point in self._beyond(self._witness, direction):
            kind = self._survey.readings[point].kind
            if kind == self._kind:
                inside, outside = point, None
                continue
            outside = outside or point
            if kind not in transparent(self._kind):
                break
        return Edge(inside, outside)

    def _gallop(self, edge: Edge, direction: int) -> Steps[Edge]:
        """The fault may go on where a probe is too small to show it."""
        inside, stride = edge.inside, 0.0
        while ahead := self._beyond(inside, direction):
            far = (p for p in ahead if self._distance(inside, p) >= stride)
            nearest = next(far, ahead[-1])
            point = min((p for p in ahead if self._distance(nearest, p) < _SAME), key=complexity)
            if (yield from self._survey.look(point)).kind != self._kind:
                return Edge(inside, point)
            inside, stride = point, max(2 * stride, _FIRST_STRIDE)
        return Edge(inside, None)

    def _bisect(self, edge: Edge, looking: bool) -> Steps[Edge]:
        inside, outside = edge.inside, edge.outside
        halvings, width = _BY_LOOKS if looking else _BY_PROBES
        if self._kind == Kind.HANG:
            halvings, width = _OF_A_HANG
        elif self._axis.integer and not looking:
            width = 0
        for _ in range(halvings):
            if outside is None or self._distance(inside, outside) <= width:
                break
            middle = self._axis.halfway(inside[self._index], outside[self._index])
            if middle is None:
                break
            point = self._at(middle)
            reading = yield from (self._survey.look if looking else self._survey.probe)(point)
            inside, outside = (point, outside) if reading.kind == self._kind else (inside, point)
        return Edge(inside, outside)

    def _at(self, value: float) -> Point:
        return (*self._witness[: self._index], value, *self._witness[self._index + 1 :])

    def _known(self) -> list[Point]:
        return sorted(p for p in self._survey.readings if p == self._at(p[self._index]))

    def _beyond(self, start: Point, direction: int) -> list[Point]:
        """The known points past `start`, the nearest first."""
        known = self._known()[::direction]
        return known[known.index(start) + 1 :]

    def _distance(self, one: Point, other: Point) -> float:
        return abs(self._axis.position(one[self._index]) - self._axis.position(other[self._index]))
