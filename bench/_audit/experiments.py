"""The audit's experiments. Each is one worker's task, and finds its specimens by name."""

import re
import warnings
from collections import ChainMap
from dataclasses import replace
from functools import lru_cache
from itertools import takewhile
from typing import NamedTuple

from variatebench import validators
from variatebench._audit import awkward, faults  # noqa: F401
from variatebench._audit.baseline import scipy_rejects
from variatebench._audit.outside import OUTSIDE, share_of_n
from variatebench._audit.specimens import AWKWARD, FAULTS, UNDECIDABLE
from variatebench._execution.runner import run_cases
from variatebench._suites.settings import Settings
from variatebench.generators._registry import Case
from variatebench.reports._page.audit import Detection, HealthyResult
from variatebench.reports._record.results import CaseResult

PValues = dict[str, list[float]]
_SPECIMENS = ChainMap(FAULTS, AWKWARD, OUTSIDE)


class HealthyRun(NamedTuple):
    failure: str  # what failed, if anything did
    p_values: PValues  # of the first stage, by validator
    failed: list[tuple[str, bool]]  # for each case, its claim and whether it failed


@lru_cache(maxsize=256)
def _case(name: str) -> Case:
    """The specimen with its claims built, so that their tables serve all its runs."""
    case = _SPECIMENS[name].case
    return replace(case, claims=case.build_claims())


def claim_of(name: str) -> str:
    """The class of the specimen's first claim; any multivariate law of scipy's is a joint law."""
    kind = type(_case(name).build_claims()[0])
    return kind.__name__ if kind.__name__ in validators.__all__ else "joint law"


def _lead(result: CaseResult) -> str:
    if result.verdict == "pass":
        return ""
    return result.message or f"{result.checks[0].validator}: {result.checks[0].message}"


def detect(name: str, sizes: tuple[int, ...], settings: Settings) -> Detection:
    """From the largest size down: a catch counts only if every larger size catches too."""
    case, results = _case(name), []
    smallest: dict[str, int] = {}
    still: set[str] | None = None
    for size in reversed(sizes):
        sized = _sized(settings, size)
        caught = set()
        if still is None or "bench" in still:
            (result,) = run_cases([case], sized).cases
            caught = {check.validator for check in result.checks if check.verdict == "fail"}
            caught |= {"bench"} if caught else set()
            results.append(result)
        if still is None or "scipy" in still:
            rejected = scipy_rejects(case, case.build_claims(), sized)
            caught |= {"scipy"} if rejected else set()
        still = caught if still is None else still & caught
        smallest |= dict.fromkeys(still, size)
    bench, scipy = smallest.pop("bench", None), smallest.pop("scipy", None)
    by_validator = dict(sorted(smallest.items()))
    fault, applies, message = FAULTS[name], rejected is not None, _lead(results[0])
    right = bool(bench and fault.headline and re.search(fault.headline, message))
    plain, fresh = _plain_size(case, sizes, settings, bench), _fresh_seeds(results[0])
    return Detection(
        name, fault.kind, bench, by_validator, scipy, applies, message, right, plain, fresh
    )


def _plain_size(
    case: Case, sizes: tuple[int, ...], settings: Settings, near: int | None
) -> int | None:
    """The size from which confirmation of a fixed length catches the fault, on the same seeds.

    It is sought from the bench's own size outwards. Larger sizes are taken as caught unseen,
    which saves most of the draws and can only flatter the plain design.
    """

    def catches(size: int) -> bool:
        plain = replace(_sized(settings, size), stops_early=False)
        return run_cases([case], plain).verdict == "fail"

    at = sizes.index(near or sizes[-1])
    if catches(sizes[at]):
        return min(takewhile(catches, reversed(sizes[:at])), default=sizes[at])
    return next(filter(catches, sizes[at + 1 :]), None)


def _sized(settings: Settings, values: int) -> Settings:
    return replace(settings, n=max(values // settings.seeds, 1))


def _fresh_seeds(result: CaseResult) -> int:
    rounds = (each for check in result.checks for each in check.confirmations)
    return len({seed for each in rounds for seed in each.seeds})


def check_healthy(name: str, settings: Settings) -> HealthyResult:
    """Another library's law may be too inexact to judge by, and then it is no fault to say so."""
    case, kind = _case(name), _SPECIMENS[name].kind
    settings = replace(settings, n=max(int(settings.n * share_of_n(case)), 1))
    with warnings.catch_warnings(action="ignore"):
        (result,) = run_cases([case], settings).cases
    rejected = scipy_rejects(case, case.build_claims(), settings) if name in AWKWARD else None
    may_doubt = kind == UNDECIDABLE or name in OUTSIDE
    right = result.verdict == "pass" or (result.verdict == "inconclusive" and may_doubt)
    return HealthyResult(
        name, kind, result.verdict, rejected, _lead(result), right, _fresh_seeds(result)
    )


def healthy_run(names: tuple[str, ...], settings: Settings) -> HealthyRun:
    run = run_cases([_case(name) for name in names], settings)
    p_values: PValues = {}
    # Against a wrong reference, small p-values are right. Such a case still must not fail.
    sound = [case for case in run.cases if AWKWARD[case.name].kind != UNDECIDABLE]
    for check in (check for case in sound for check in case.checks):
        by_seed = [row.p_value for row in check.seeds if row.p_value is not None]
        pooled = [] if check.p_value is None else [check.p_value]
        p_values.setdefault(check.validator, []).extend(by_seed or pooled)
    failed = [case for case in run.cases if case.verdict in ("fail", "error")]
    told = f"Root seed {settings.seed}: {failed[0].name}, {_lead(failed[0])}" if failed else ""
    return HealthyRun(told, p_values, [(claim_of(case.name), case in failed) for case in run.cases])
