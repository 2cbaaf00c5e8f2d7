"""Exploring, which gives no verdict: cover the ranges, then climb the evidence."""

from collections.abc import Sequence

import numpy as np
from scipy.spatial import KDTree

from variatebench._search.plan import Point
from variatebench._search.reading import FAILURES, Kind
from variatebench._search.steps import Steps, together
from variatebench._search.survey import Survey

CLEAR = 7.0  # a probe's score from which a trial is all but sure to fail
# A point is left out if this many of the nearest ones, for each axis, are as bad as can be. A hang
# costs a whole deadline; a failure costs little, and its region may have gaps worth finding.
_AMID_HANGS, _AMID_FAILURES = 2, 12
_NEIGHBOURS = 8  # whose scores are pooled, to show a faint fault that is spread wide
_APART = 0.06  # on the ruler: peaks that are closer are taken for one


def cover(survey: Survey, waves: Sequence[Sequence[Point]]) -> Steps[None]:
    for wave in waves:
        yield from together(map(survey.probe, _worth_probing(survey, wave)))


def _worth_probing(survey: Survey, wave: Sequence[Point]) -> list[Point]:
    known = list(survey.readings)
    readings = [survey.readings[point] for point in known]
    hangs = np.array([reading.overdue for reading in readings])
    fails = np.array([r.kind == Kind.WRONG and r.score >= CLEAR for r in readings])
    needless = np.zeros(len(wave), bool)
    for bad, each in (hangs, _AMID_HANGS), (fails, _AMID_FAILURES):
        if wave and bad.sum() >= (count := each * len(survey.axes)):
            _, nearest = KDTree(survey.positions(known)).query(survey.positions(wave), count)
            needless |= bad[nearest].all(axis=1)
    return [point for point, skip in zip(wave, needless, strict=True) if not skip]


def away_from_failures(survey: Survey, points: Sequence[Point]) -> list[Point]:
    """Beside a region, faint evidence is only its fringe."""
    failing = survey.points(*FAILURES)
    if not failing or not points:
        return list(points)
    distances, _ = KDTree(survey.positions(failing)).query(survey.positions(points))
    return [point for point, distance in zip(points, distances, strict=True) if distance > _APART]


def climb(survey: Survey, starts: int) -> Steps[list[Point]]:
    """From the highest peaks among the probes that passed, the points that look worst up close."""
    peaks = _peaks(survey, starts)
    tops = yield from together(_ascend(survey, peak) for peak in peaks)
    looks = yield from together(map(survey.look, tops))
    ranked = sorted(zip(tops, looks, strict=True), key=lambda pair: -pair[1].score)
    return [point for point, _ in ranked]


def _peaks(survey: Survey, count: int) -> list[Point]:
    points = away_from_failures(survey, survey.points(Kind.PASS))
    if not points:
        return []
    places, own = survey.positions(points), np.array([survey.scores[p] for p in points])
    size = min(_NEIGHBOURS, len(points))
    _, nearest = KDTree(places).query(places, list(range(1, size + 1)))
    pooled = (own[nearest] - np.median(own)).sum(axis=1) / np.sqrt(size) + np.median(own)
    chosen: list[int] = []
    for index in np.argsort(-np.maximum(own, pooled), kind="stable"):
        if all(np.linalg.norm(places[index] - places[other]) > _APART for other in chosen):
            chosen.append(index)
        if len(chosen) == count:
            break
    return [points[index] for index in chosen]


def _ascend(survey: Survey, point: Point) -> Steps[Point]:
    """A compass search, from the distance between neighbouring probes down."""
    step = 0.5 / len(survey.scores) ** (1 / len(survey.axes))
    for _ in range(3):
        around = [
            (*point[:i], axis.near(axis.position(point[i]) + move, step / 4), *point[i + 1 :])
            for i, axis in enumerate(survey.axes)
            for move in (-step, step)
        ]
        yield from together(map(survey.probe, dict.fromkeys(around)))
        judged = [p for p in around if survey.readings[p].kind in (Kind.PASS, *FAILURES)]
        best = max([point, *judged], key=survey.scores.__getitem__)
        step /= 2 if best == point else 1
        point = best
    return point
