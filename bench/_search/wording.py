"""A search's findings in sentences."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from variatebench._search.axis import Axis
from variatebench._search.edges import Edge
from variatebench._search.plan import Point
from variatebench._search.reading import BROKEN, Kind
from variatebench._search.regions import Found
from variatebench._search.simplicity import complexity
from variatebench._search.survey import Survey
from variatebench.reports._summary.wording import count
from variatebench.validators._data.spelling import spell, spell_point

_VERBS = {
    Kind.IMPOSSIBLE: "gives impossible output",
    Kind.WRONG: "fails",
    Kind.CRASH: "crashes",
    Kind.HANG: "times out",
    Kind.ERROR: "errors",
    Kind.REFUSED: "is refused",
    Kind.UNTRUSTED: "cannot be judged",
    Kind.UNDECIDED: "cannot be judged",
    Kind.WEAK: "has its known weakness",
    Kind.PASS: "passes",
}
_LISTED = {
    Kind.REFUSED: "The generator refused {}, which is no failure",
    Kind.UNTRUSTED: "The reference could not be used at {}, which is no failure",
    Kind.UNDECIDED: "Inconclusive at {}",
    Kind.WEAK: "A known weakness showed at {}",
}
_MOST_STRETCHES = 3


def at(survey: Survey, point: Point) -> str:
    return f"At {spell_point(survey.named(point))}"


def extent(survey: Survey, found: Found) -> str:
    """Such as "Along lam it passes at 3e13, fails from 5e13 to 1e18 (the range's end)."."""
    sentences = []
    for index, (axis, (lower, upper)) in enumerate(zip(survey.axes, found.edges, strict=True)):
        (below, first), (above, last) = (_sides(axis, index, edge) for edge in (lower, upper))
        if lower.vague or upper.vague:
            inside = f"at {first}" if first == last else f"at least from {first} to {last}"
        elif lower.inside == upper.inside:
            beside = axis.beside(lower.inside[index])
            alone = all(e.outside is None or e.outside[index] in beside for e in (lower, upper))
            inside = f"at {first} alone" if alone else f"at {first}"
        elif lower.outside and upper.outside:
            inside = f"from {first} to {last}"
        elif lower.outside:
            inside = f"from {first} to the range's end, {last}"
        elif upper.outside:
            inside = f"from the range's start to {last}"
        else:
            inside = "over the whole range"
        before, after = (
            f"{_VERBS[survey.readings[edge.outside].kind]} {where}" if edge.outside else ""
            for edge, where in ((lower, below), (upper, above))
        )
        parts = filter(None, [before, f"{_VERBS[found.kind]} {inside}", after])
        sentences.append(f"Along {axis.name} it {', '.join(parts)}.")
    if rare := found.kind == Kind.IMPOSSIBLE and sorted(found.members & survey.rare):
        sentences.append(
            f"At {count(len(rare), 'point')} ({whereabouts(survey, rare)}) such values were so "
            "rare that the edges are uncertain: a point that showed none may have them too."
        )
    return " ".join(sentences)


def _sides(axis: Axis, index: int, edge: Edge) -> tuple[str, str]:
    """The outside of an edge and its inside. Of two adjacent doubles, only the simpler is named."""
    inside = edge.inside[index]
    if edge.outside is None:
        return "", spell(inside)
    outside = edge.outside[index]
    if axis.integer or outside not in axis.beside(inside):
        return f"at {spell(outside)}", spell(inside)
    if complexity([inside]) <= complexity([outside]):
        return f"just {'below' if outside < inside else 'above'} {spell(inside)}", spell(inside)
    side = "below" if inside < outside else "above"
    return f"at {spell(outside)}", f"just {side} {spell(outside)}"


def coverage(survey: Survey) -> str:
    """How many points were tried, how closely, and how they came out."""
    readings = survey.readings.values()
    kinds = Counter(reading.kind for reading in readings)
    ranges = " and ".join(f"{a.name} from {spell(a.low)} to {spell(a.high)}" for a in survey.axes)
    tally = ", ".join(f"{kinds[kind]:,} {kind}" for kind in reversed(Kind) if kinds[kind])
    text = (
        f"Searched {ranges} at {count(len(readings), 'point')}, with {survey.probe_size:,} values "
        f"or more at each: {'all passed' if set(kinds) == {Kind.PASS} else tally}."
    )
    return text if set(kinds) & set(BROKEN) else f"{text} {_gaps(survey)}"


def _gaps(survey: Survey) -> str:
    sizes = [axis.high - axis.low + 1 if axis.integer else np.inf for axis in survey.axes]
    if len(survey.readings) == np.prod(np.array(sizes, float)):
        return "That is every point."
    if len(survey.axes) > 1:
        return "A fault that lies between the points goes unseen."
    (axis,), values = survey.axes, [value for (value,) in sorted(survey.readings)]
    gaps = [
        (axis.position(b) - axis.position(a), a, b)
        for a, b in pairwise(values)
        if axis.beside(a)[1] != b
    ]
    _, low, high = max(gaps, default=(0, axis.low, axis.high))
    return (
        f"A fault between two of them goes unseen; the widest gap is {spell(low)} to {spell(high)}."
    )


def listings(survey: Survey) -> Iterator[str]:
    """The points that are neither a pass nor a failure, by kind, with one example of each."""
    for kind, sentence in _LISTED.items():
        if points := survey.points(kind):
            example = min(points, key=complexity)
            reading = survey.readings[example]
            weak = (c.message for c in reading.result.checks if c.verdict == "known_weakness")
            message = next(weak) if kind == Kind.WEAK else reading.message
            message = message.rpartition(f"{reading.result.name}: ")[2]
            some = f"{count(len(points), 'point')} ({whereabouts(survey, points)})"
            yield f"{sentence.format(some)}. {at(survey, example)}: {stopped(message)}"


def whereabouts(survey: Survey, points: Sequence[Point]) -> str:
    """For one parameter, the unbroken stretches; for several, the box that holds the points."""
    if len(survey.axes) > 1:
        columns = zip(survey.axes, zip(*points, strict=True), strict=True)
        return ", ".join(f"{axis.name} {_span(values)}" for axis, values in columns)
    stretches: list[list[float]] = [[]]
    for point in sorted(survey.readings):
        if point in points:
            stretches[-1].append(point[0])
        elif stretches[-1]:
            stretches.append([])
    spans = [_span(stretch) for stretch in stretches if stretch]
    if len(spans) > _MOST_STRETCHES:
        return f"{survey.axes[0].name} here and there {_span([value for (value,) in points])}"
    return f"{survey.axes[0].name} {' and '.join(spans)}"


def _span(values: Sequence[float]) -> str:
    low, high = spell(min(values)), spell(max(values))
    return f"at {low}" if low == high else f"from {low} to {high}"


def stopped(sentence: str) -> str:
    return sentence if sentence.endswith((".", "?", "!")) else f"{sentence}."
