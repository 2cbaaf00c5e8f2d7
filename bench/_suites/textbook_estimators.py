"""The textbook suite's estimator tables: what one run measures, beside what theory says."""

import zlib
from dataclasses import dataclass
from typing import Any

import numpy as np

import variatebench.generators._estimators  # noqa: F401 (registers the cases)
from variatebench.generators._estimators.result import MonteCarloResult
from variatebench.generators._registry import CATALOGUE, Case
from variatebench.generators._uniform.lcg import LCG
from variatebench.validators import Estimate
from variatebench.validators._data.exhibits import Table
from variatebench.validators._data.types import Floats

_N = 50_000
_WORK = (
    "integrand",
    "function",
    "inside",
    "expectation",
)  # the parameters whose calls are the cost


def estimator_tables(seed: int) -> list[Table]:
    """Every estimator of the catalogue, driven by the 48-bit LCG."""
    trials = [_Trial.of(case, seed) for case in CATALOGUE if case.family == "estimators"]
    return [_estimates(trials), _efficiency(trials), _controls(seed)]


@dataclass(frozen=True)
class _Trial:
    name: str
    claim: Estimate
    result: MonteCarloResult
    uniforms: float  # for each value, as are the calls
    calls: float

    @classmethod
    def of(cls, case: Case, seed: int) -> "_Trial":
        claim = case.build_claims()[0]
        assert isinstance(claim, Estimate)
        # Each case has its own stretch of the stream, so that the rows err independently.
        start = np.random.default_rng([seed, zlib.crc32(case.name.encode())])
        source = _CountedSource(LCG.lcg48(start))
        counted = {key: _Counted(case.params[key]) for key in _WORK if key in case.params}
        values = case.function(source, _N, **{**case.params, **counted})
        # Without an integrand of its own, an estimator evaluates one indicator or CDF a value.
        calls = sum(function.points for function in counted.values()) or _N
        return cls(case.name, claim, MonteCarloResult.of(values), source.drawn / _N, calls / _N)


@dataclass
class _CountedSource:
    stream: LCG
    drawn: int = 0

    def random(self, size: int) -> Floats:
        self.drawn += size
        return self.stream.random(size)


@dataclass
class _Counted:
    function: Any
    points: int = 0

    def __call__(self, *coordinates: Floats) -> Any:
        self.points += coordinates[0].size
        return self.function(*coordinates)


def _estimates(trials: list[_Trial]) -> Table:
    rows = []
    for trial in trials:
        (low, high), truth = trial.result.interval(), trial.claim.value
        shown = (f"{value:.6g}" for value in (truth, trial.result.estimate))
        covered = "yes" if low <= truth <= high else "no"
        rows.append((trial.name, *shown, f"{low:.6g} to {high:.6g}", covered))
    return Table(
        "Monte Carlo estimates",
        ("estimator", "true value", "estimate", "95% interval", "holds the true value"),
        tuple(rows),
        f"{_N:,} values each, from the LCG. One interval in twenty is expected to miss.",
    )


def _controls(seed: int) -> Table:
    """Y = exp(ΣU) − 1 with the control Z = ΣU, by the number of uniforms."""
    rows = []
    for dim in (1, 5, 10):
        u = LCG.lcg48(np.random.default_rng([seed, dim])).random((_N, dim))
        z = u.sum(axis=1)
        (plain, covariance), (_, control) = np.cov(np.expm1(z), z)
        mean, square = np.e - 1, (np.e**2 - 1) / 2  # of e^U
        moments = (
            (plain, covariance, control),
            (square**dim - mean ** (2 * dim), dim * mean ** (dim - 1) * (3 - np.e) / 2, dim / 12),
        )
        correlations = [c / np.sqrt(y * z) for y, c, z in moments]
        rows.append(
            (
                str(dim),
                *(f"{c / z:.2f}" for _, c, z in moments),
                *(f"{r:.2%}" for r in correlations),
                *(f"{1 / (1 - r * r):.2f}" for r in correlations),
            )
        )
    measured = "best coefficient b", "correlation", "reduction factor"
    return Table(
        "A control variate in more and more dimensions",
        ("d", *(title for name in measured for title in (name, "in theory"))),
        tuple(rows),
        f"Y = exp(U₁ + … + U_d) − 1 with the control Z = U₁ + … + U_d, on {_N:,} points from the "
        "LCG. b is Cov(Y, Z) / Var(Z), and the factor is 1 / (1 − correlation²).",
    )


def _efficiency(trials: list[_Trial]) -> Table:
    def row(trial: _Trial) -> tuple[str | float | None, ...]:
        variances = (trial.result.variance, trial.claim.variance)
        baseline = trial.claim.baseline
        factors = (round(baseline / v, 2) if baseline and v else None for v in variances)
        cost = (round(trial.uniforms, 1), round(trial.calls, 1))
        return (trial.name, *variances, *factors, *cost, trial.calls * trial.result.variance)

    return Table(
        "Variance reduction and cost",
        (
            "estimator",
            "variance",
            "in theory",
            "reduction factor",
            "in theory",
            "uniforms",
            "integrand calls",
            "calls × variance",
        ),
        tuple(map(row, trials)),
        "All for one value. The factor is the variance of the plain estimator, given as many "
        "integrand calls, over this one's. Among estimators of one quantity, the least "
        "calls × variance reaches a given accuracy with the fewest calls.",
    )
