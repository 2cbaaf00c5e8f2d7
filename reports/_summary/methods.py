"""Methods that claim the same law, or estimate the same value, side by side."""

from collections import defaultdict
from dataclasses import dataclass

from variatebench.reports._record.results import CaseResult, CheckResult, RunRecord


@dataclass(frozen=True)
class Method:
    case: CaseResult
    draws_per_second: float | None
    uniforms_per_draw: float | None
    acceptance_rate: float | None
    estimate: float | None
    variance: float | None
    reduction_factor: float | None

    @property
    def cost_times_variance(self) -> float | None:
        """The squared error left after one second of sampling."""
        if self.variance is None or not self.draws_per_second:
            return None
        return self.variance / self.draws_per_second


@dataclass(frozen=True)
class Comparison:
    claim: str
    methods: tuple[Method, ...]  # the best first


def draws_per_second(case: CaseResult) -> float | None:
    cost = case.performance
    return cost.draws / cost.seconds if cost and cost.draws > 0 and cost.seconds > 0 else None


def compare_samplers(run: RunRecord) -> list[Comparison]:
    """Each law that several cases claim, the fastest first."""
    return [
        _comparison(sorted(methods, key=lambda method: -(method.draws_per_second or 0)))
        for methods in _groups(run)
        if len(methods) > 1 and not _are_estimators(methods)
    ]


def compare_estimators(run: RunRecord) -> list[Comparison]:
    """Each estimated value, the most efficient estimator first."""
    return [
        _comparison(sorted(methods, key=_inefficiency))
        for methods in _groups(run)
        if _are_estimators(methods)
    ]


def _groups(run: RunRecord) -> list[list[Method]]:
    groups = defaultdict(list)
    for case in run.cases:
        if case.law_key:
            groups[case.law_key].append(_method(case))
    return list(groups.values())


def _method(case: CaseResult) -> Method:
    acceptance, bias = _check(case, "acceptance_rate"), _check(case, "bias")
    metrics = bias.metrics if bias else {}
    return Method(
        case,
        draws_per_second(case),
        case.performance.uniforms_per_draw if case.performance else None,
        acceptance.statistic if acceptance else None,
        metrics.get("estimate"),
        metrics.get("variance"),
        metrics.get("reduction_factor"),
    )


def _check(case: CaseResult, validator: str) -> CheckResult | None:
    return next((check for check in case.checks if check.validator == validator), None)


def _are_estimators(methods: list[Method]) -> bool:
    return any(method.estimate is not None for method in methods)


def _inefficiency(method: Method) -> float:
    return float("inf") if method.cost_times_variance is None else method.cost_times_variance


def _comparison(methods: list[Method]) -> Comparison:
    """Headed by the law in its shortest spelling, which is free of any one method's terms."""
    laws = [claim.partition(" with variance")[0] for m in methods for claim in m.case.claims[:1]]
    return Comparison(min(laws, key=len, default=""), tuple(methods))
