"""A finished search as the result of its case."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

from variatebench._search import wording
from variatebench._search.maps import maps
from variatebench._search.plan import Point
from variatebench._search.reading import BROKEN, ERRORS, UNJUDGED, Kind, Reading
from variatebench._search.regions import Found, Regions
from variatebench._search.simplicity import complexity
from variatebench._search.survey import Survey
from variatebench._suites.settings import Settings
from variatebench.generators._registry import Case
from variatebench.reports._record.results import (
    CaseResult,
    CheckResult,
    Region,
    SearchResult,
    combine,
)
from variatebench.reports._summary.wording import count
from variatebench.validators._data.spelling import spell_point

Replay = Callable[[Case, Settings], str]
_LEAST_JUDGED = 0.5  # of the points that the generator accepts, for a pass to mean anything


def conclude(
    blank: CaseResult, survey: Survey, regions: Regions, earlier: Sequence[Point], replay: Replay
) -> CaseResult:
    found = sorted(
        regions.found, key=lambda f: (BROKEN.index(f.kind), -len(f.members), complexity(f.witness))
    )
    described = [_region(survey, one, replay) for one in found]
    kinds = Counter(str(reading.kind) for reading in survey.readings.values())
    notes = [wording.coverage(survey), *wording.listings(survey), *_retried(survey, earlier)]
    if loose := regions.loose():
        notes.append(
            f"{count(len(loose), 'further point')} looked broken and "
            f"{'was' if len(loose) == 1 else 'were'} not followed up: "
            f"{wording.whereabouts(survey, sorted(loose))}."
        )
    result = replace(
        blank, notes=tuple(notes), search=SearchResult(dict(kinds), tuple(described), maps(survey))
    )
    if not found:
        return _without_regions(result, survey, earlier, bool(loose))
    leads = [_lead(survey, one, region) for one, region in zip(found, described, strict=True)]
    first = survey.readings[found[0].witness].result
    others = [check for check in first.checks[1:] if check.verdict == "fail"]
    return replace(
        result,
        verdict=combine(check.verdict for check in leads),
        checks=(*leads, *_located(survey, found[0].witness, others)),
        witness=described[0].witness,
        replay=described[0].replay,
        traceback=described[0].traceback,
    )


def _region(survey: Survey, found: Found, replay: Replay) -> Region:
    reading, witness = survey.readings[found.witness], survey.named(found.witness)
    brackets = {
        axis.name: [
            None if point is None else point[index]
            for point in (lower.outside, lower.inside, upper.inside, upper.outside)
        ]
        for index, (axis, (lower, upper)) in enumerate(zip(survey.axes, found.edges, strict=True))
    }
    message = f"{wording.at(survey, found.witness)}: {wording.stopped(reading.message)}"
    if not reading.tried and found.kind != Kind.HANG:
        seeds = ", ".join(map(str, reading.settings.seed_list))
        message += f" That was seen with {reading.settings.n:,} values a seed, on {seeds}."
    line = replay(survey.case.at(witness), reading.settings)
    line = line or replay(survey.case, survey.settings)
    extent, trace = wording.extent(survey, found), reading.result.traceback
    return Region(str(found.kind), witness, message, extent, brackets, trace, line)


def _lead(survey: Survey, found: Found, region: Region) -> CheckResult:
    """Each region is one check, so that every format lists it."""
    message = f"{region.message} {region.extent}"
    if found.kind in ERRORS:
        return CheckResult("generator", "error", claim=spell_point(region.witness), message=message)
    return replace(survey.readings[found.witness].result.checks[0], message=message)


def _without_regions(
    result: CaseResult, survey: Survey, earlier: Sequence[Point], doubts: bool
) -> CaseResult:
    readings = survey.readings
    judged = survey.points(Kind.PASS, Kind.WEAK)
    tried = [point for point in judged if readings[point].tried]
    unjudged = len(survey.points(*UNJUDGED))
    if doubts:
        return replace(result, message="Some points looked wrong, and no trial was left for them.")
    if not judged and not unjudged:
        return replace(result, message="The generator refused every point.")
    if not judged:
        return replace(result, message="No point could be judged.")
    if len(judged) < _LEAST_JUDGED * (len(judged) + unjudged):
        share = f"{len(judged):,} of {count(len(judged) + unjudged, 'point')}"
        return replace(result, message=f"Only {share} could be judged.")
    for point in earlier:
        if (kind := readings[point].kind) in (Kind.REFUSED, Kind.UNTRUSTED):
            told = (
                f"{wording.at(survey, point)} an earlier run broke, and this one cannot show that "
                f"it is mended ({kind}). If that is as intended, leave the point out of the range."
            )
            return replace(result, message=told)
    if not tried:
        return replace(result, message="Probes passed, but no full check of a point did.")
    example = survey.plainest(tried)
    checks = _located(survey, example, readings[example].result.checks)
    notes = (result.notes[0], *_ruled_out(survey, tried), *result.notes[1:])
    return replace(result, verdict="pass", checks=checks, notes=notes)


def _ruled_out(survey: Survey, tried: Sequence[Point]) -> Iterator[str]:
    readings, usual = survey.readings, survey.usual_lead()
    probed = [p for p in survey.points(Kind.PASS) if not readings[p].tried]
    if probed := [point for point in probed if usual and readings[point].lead == usual]:
        worst = max(probed, key=lambda point: _departure(readings[point]))
        bound = readings[worst].result.checks[0].message
        yield f"At the probe that fitted worst, {spell_point(survey.named(worst))}: {bound}"
    places = "; ".join(spell_point(survey.named(point)) for point in tried)
    yield f"Checked in full, with {survey.settings.n * survey.settings.seeds:,} values: {places}."


def _departure(reading: Reading) -> float:
    return abs(reading.result.checks[0].effect or 0)


def _located(
    survey: Survey, point: Point, checks: Sequence[CheckResult]
) -> tuple[CheckResult, ...]:
    where = wording.at(survey, point)
    return tuple(replace(check, message=f"{where}: {check.message}") for check in checks)


def _retried(survey: Survey, earlier: Sequence[Point]) -> Iterator[str]:
    if earlier:
        fates = (f"{spell_point(survey.named(p))} ({survey.readings[p].kind})" for p in earlier)
        yield f"Earlier witnesses were tried first: {'; '.join(fates)}."
