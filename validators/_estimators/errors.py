"""What a Monte Carlo estimator promises: no bias, a variance, honest intervals, the √n rate."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy import special

from variatebench.validators._core.sample import Sample
from variatebench.validators._core.validator import Finding, Tally, Validator, register_validator
from variatebench.validators._data.exhibits import Exhibit, Plot, Table, series
from variatebench.validators._data.types import Floats
from variatebench.validators._estimators.estimate import Estimate
from variatebench.validators._scalars.stated_moments import Stated, StatedMoments, tally_stated
from variatebench.validators._statistics.evidence import (
    BOUND_Z,
    binomial,
    conclude,
    skewed_normal,
    too_wide,
    worst,
)
from variatebench.validators._statistics.means import TAIL_ASSUMED

_BATCHES = 4 ** np.arange(7)
_INTERVAL_SIZES = (256, 4096)


def _stated(claim: Estimate) -> Stated:
    return claim.value, claim.variance, None, None


def _moment_sums(sample: Sample[Estimate]) -> Tally | None:
    x = sample.observation.values
    return None if x is None else tally_stated(x, _stated(sample.claim), sample.observation.details)


def _power_sums(sample: Sample[Estimate]) -> Floats:
    d = sample.observation.values - sample.claim.value
    square = d * d
    return np.array([len(d), d.sum(), square.sum(), square @ d, square @ square])


def _shape(powers: Floats) -> tuple[float, float, float]:
    """The mean square error of one value, and its skewness and kurtosis about the true value."""
    _, _, second, third, fourth = powers / powers[0]
    return second, third / second**1.5, fourth / second**2


def _constant(claim: Estimate, powers: Floats) -> bool:
    """Whether the values differ by rounding alone, as when a rare event has not yet occurred."""
    _, bias, second = powers[:3] / powers[0]
    return bool(second - bias**2 <= 1e-9 * second + (1e-9 * claim.value) ** 2)


def _batches(x: Floats, size: int) -> Floats:
    return x[: len(x) // size * size].reshape(-1, size)


@register_validator
class Bias(Validator[Estimate]):
    """The mean of all values against the true one.

    Guarantee: Student's test, with an allowance for a tail not yet seen, as importance sampling
    has. Blind to a bias that is owed to values much rarer than one in the sample.
    """

    name = "bias"
    claims = (Estimate,)
    headline_weight = 2.0

    def tally(self, sample: Sample[Estimate]) -> Tally | None:
        return sample.shared(_moment_sums)

    def judge(self, claim: Estimate, tally: Tally) -> Finding:
        moments = StatedMoments(tally, _stated(claim))
        finding = moments.finding([0])
        if finding.status != "tested":
            return finding
        estimate, error = moments.observed[0], moments.means.error[0]
        metrics = {"estimate": estimate, "variance": moments.means.variance[0]}
        if claim.baseline and metrics["variance"]:
            metrics["reduction_factor"] = claim.baseline / metrics["variance"]
        reach = (finding.critical_value or 0) * error
        return replace(
            finding,
            statistic=estimate,
            critical_value=claim.value + np.copysign(reach, estimate - claim.value),
            interval=(estimate - 1.96 * error, estimate + 1.96 * error),
            problem=f"The estimator is biased. {finding.problem}",
            ruled_out=f"Bias below {moments.means.bound[0]:.2g}, {TAIL_ASSUMED}",
            metrics=metrics,
        )

    def exhibits(self, claim: Estimate, tally: Tally) -> Sequence[Exhibit]:
        finding = self.judge(claim, tally)
        if finding.interval is None:
            return ()
        columns = ("true value", "estimate", "95% from", "to", "variance", "reduction factor")
        measured = finding.metrics["variance"], finding.metrics.get("reduction_factor")
        row = (claim.value, finding.statistic, *finding.interval, *measured)
        return (Table("Estimate", columns, (row,)),)


@register_validator
class EstimatorVariance(Validator[Estimate]):
    """The variance of one value, where it is claimed. Guarantee: as for `bias`."""

    name = "estimator_variance"
    claims = (Estimate,)

    def tally(self, sample: Sample[Estimate]) -> Tally | None:
        return None if sample.claim.variance is None else sample.shared(_moment_sums)

    def judge(self, claim: Estimate, tally: Tally) -> Finding:
        return StatedMoments(tally, _stated(claim)).finding([1])


@register_validator
class IntervalCoverage(Validator[Estimate]):
    """The 95% intervals from batches of 256 or 4,096 values must hold the true value that often.

    Guarantee: exact binomial, forgiving what Edgeworth's expansion says skewness costs any
    estimator. Skipped where that is much.
    """

    name = "interval_coverage"
    claims = (Estimate,)
    headline_weight = 0.5

    def tally(self, sample: Sample[Estimate]) -> Tally | None:
        if sample.observation.values is None:
            return None
        counts = []
        for size in _INTERVAL_SIZES:
            batches = _batches(sample.observation.values, size) - sample.claim.value
            reach = special.stdtrit(size - 1, 0.975) * batches.std(axis=1, ddof=1) / np.sqrt(size)
            counts.append([np.count_nonzero(np.abs(batches.mean(axis=1)) <= reach), len(batches)])
        return {"counts": np.array(counts), "powers": sample.shared(_power_sums)}

    def judge(self, claim: Estimate, tally: Tally) -> Finding:
        _, skewness, kurtosis = _shape(tally["powers"])
        sizes = np.array(_INTERVAL_SIZES)
        # The second term is for an estimator with few values, whose coverage moves in steps.
        errors = (skewness**2 + kurtosis / 4) / sizes + 0.15 * (1 + abs(skewness)) / np.sqrt(sizes)
        usable = np.flatnonzero((errors < 0.025) & (tally["counts"][:, 1] >= 20))
        if _constant(claim, tally["powers"]) or not usable.size:
            return Finding.skipped("The values are too few, too skewed or too alike for intervals")
        size, allowed, (held, batches) = (
            row[usable[0]] for row in (sizes, errors, tally["counts"])
        )
        share = held / batches
        told = f"95% intervals from {size:,} values hold the true value {share:.1%} of the time"
        least = share - BOUND_Z * np.sqrt(0.05 * 0.95 / batches)
        return conclude(
            [worst(binomial(held, batches, 0.95, allowed), lambda: told)],
            f"{told}, and in the long run at least {least:.1%}",
            metrics={"coverage": share},
            effect=share - 0.95,
            provisional=True,  # values too rare to have been drawn yet would excuse it
        )


@register_validator
class ErrorRate(Validator[Estimate]):
    """The mean square error of a mean of m values must fall like 1/m, for m up to 4,096.

    Guarantee: asymptotic, with the sample's kurtosis; batch sizes at which the tail is too heavy
    for that are left out. Bias and dependence both bend the curve.
    """

    name = "error_rate"
    claims = (Estimate,)
    headline_weight = 0.5

    def tally(self, sample: Sample[Estimate]) -> Tally | None:
        if sample.observation.values is None:
            return None
        means, sums = sample.observation.values - sample.claim.value, []
        for _ in _BATCHES:
            sums.append([len(means), means @ means])
            means = _batches(means, 4) @ np.full(4, 0.25)
        return {"sums": np.array(sums), "powers": sample.shared(_power_sums)}

    def judge(self, claim: Estimate, tally: Tally) -> Finding:
        count, squares = tally["sums"].T
        second, _, kurtosis = _shape(tally["powers"])
        used = np.flatnonzero(
            (count >= 30) & (_BATCHES > 1) & (kurtosis < count / 10 * _BATCHES**0.5)
        )
        if _constant(claim, tally["powers"]) or not used.size:
            return Finding.skipped("The values are too few, too heavy-tailed or too alike")
        sizes, count = _BATCHES[used], count[used]
        ratio = squares[used] / count * sizes / second
        # The values left over from whole batches are in `second` but not in the ratio.
        spare = 1 - count * sizes / tally["powers"][0]
        error = np.sqrt((2 * (1 - 1 / sizes) + kurtosis * spare / sizes) / count)
        family = worst(
            skewed_normal((ratio - 1) / error, np.sqrt((8 + kurtosis / sizes) / count)),
            lambda i: (
                f"The error does not fall like n^(-1/2): a mean of {sizes[i]:,} values has "
                f"{ratio[i]:.3g} times the mean square error that it should"
            ),
        )
        exponent = -0.5 + np.log(ratio[-1]) / np.log(sizes[-1]) / 2
        bound = abs(exponent + 0.5) + BOUND_Z * error[-1] / np.log(sizes[-1]) / 2
        return conclude(
            [family],
            f"Up to n = {sizes[-1]:,}, the error falls like n to the power -0.5 ± {bound:.2g}",
            empty=too_wide(bound, 0.5),
            metrics={"exponent": exponent},
            provisional=True,
        )

    def exhibits(self, claim: Estimate, tally: Tally) -> Sequence[Exhibit]:
        count, squares = tally["sums"].T
        shown = count >= 30
        sizes, error = _BATCHES[shown], np.sqrt(squares[shown] / count[shown])
        reach = 1.96 * error / np.sqrt(2 * count[shown])
        layers = (
            series("reference", "n^(-1/2)", sizes, error[0] / np.sqrt(sizes)),
            series("errorbars", "observed", sizes, error, low=error - reach, high=error + reach),
        )
        axes = ("values averaged, n", "root mean square error")
        return (Plot("Error against sample size", *axes, layers, log_x=True, log_y=True),)
