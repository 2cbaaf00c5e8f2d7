"""The audit's experiments. Each is one worker's task, and finds its specimens by name."""

from dataclasses import replace
from functools import cache

from variatebench._audit import awkward, faults  # noqa: F401
from variatebench._audit.baseline import scipy_rejects
from variatebench._audit.specimens import AWKWARD, FAULTS
from variatebench._execution.runner import run_cases
from variatebench._suites.settings import Settings
from variatebench.generators._registry import Case
from variatebench.reports._page.audit import Detection, HealthyResult
from variatebench.reports._record.results import CaseResult

PValues = dict[str, list[float]]


@cache
def _case(name: str) -> Case:
    """The specimen with its claims built, so that their tables serve all its runs."""
    case = (FAULTS.get(name) or AWKWARD[name]).case
    return replace(case, claims=case.build_claims())


def _lead(result: CaseResult) -> str:
    if result.verdict == "pass":
        return ""
    return result.message or f"{result.checks[0].validator}: {result.checks[0].message}"


def detect(name: str, sizes: tuple[int, ...], settings: Settings) -> Detection:
    """From the largest size down: a catch counts only if every larger size catches too."""
    case, message = _case(name), ""
    smallest: dict[str, int] = {}
    still: set[str] | None = None
    for size in reversed(sizes):
        sized = replace(settings, n=max(size // settings.seeds, 1))
        caught = set()
        if still is None or "bench" in still:
            (result,) = run_cases([case], sized).cases
            caught = {check.validator for check in result.checks if check.verdict == "fail"}
            caught |= {"bench"} if caught else set()
            message = message or _lead(result)
        if still is None or "scipy" in still:
            rejected = scipy_rejects(case, case.build_claims(), sized)
            caught |= {"scipy"} if rejected else set()
        still = caught if still is None else still & caught
        smallest |= dict.fromkeys(still, size)
    bench, scipy = smallest.pop("bench", None), smallest.pop("scipy", None)
    by_validator = dict(sorted(smallest.items()))
    return Detection(
        name, FAULTS[name].kind, bench, by_validator, scipy, rejected is not None, message
    )


def check_healthy(name: str, settings: Settings) -> HealthyResult:
    case = _case(name)
    (result,) = run_cases([case], settings).cases
    rejected = scipy_rejects(case, case.build_claims(), settings)
    return HealthyResult(name, AWKWARD[name].kind, result.verdict, rejected, _lead(result))


def healthy_run(names: tuple[str, ...], settings: Settings) -> tuple[str, PValues]:
    """What failed, if anything did, and the first stage's p-values by validator."""
    run = run_cases([_case(name) for name in names], settings)
    p_values: PValues = {}
    for check in (check for case in run.cases for check in case.checks):
        by_seed = [row.p_value for row in check.seeds if row.p_value is not None]
        pooled = [] if check.p_value is None else [check.p_value]
        p_values.setdefault(check.validator, []).extend(by_seed or pooled)
    failed = [
        f"{case.name}, {_lead(case)}" for case in run.cases if case.verdict in ("fail", "error")
    ]
    return f"Root seed {settings.seed}: {failed[0]}" if failed else "", p_values
