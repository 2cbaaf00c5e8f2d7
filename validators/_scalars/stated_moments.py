"""Moments that a claim states outright, with no law behind them."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from variatebench.validators._core.validator import Finding, Tally
from variatebench.validators._data.exhibits import Table
from variatebench.validators._data.types import Floats
from variatebench.validators._statistics.evidence import (
    BOUND_Z,
    MIN_VALUES,
    Evidence,
    conclude,
    worst,
)
from variatebench.validators._statistics.means import TAIL_ASSUMED, ZeroMeans, sums
from variatebench.validators._statistics.scores import NAMES, WORDS, moments_table

Stated = Sequence[float | None]  # mean, variance, skewness, excess kurtosis
UNSETTLED = (
    "The draws are too few, or their tail too heavy, to settle that: values too rare to have been "
    "drawn could make up the difference. Draw more, or claim the whole law"
)
_DRAWS_PER_KURTOSIS = 50
_PLAIN_Z = 8
_SHARP = 0.75  # of a moment's size: a wider bound on it is not worth stating


def tally_stated(x: Floats, stated: Stated, rounding: float) -> Tally:
    """Sums of one term for each moment, each with mean zero if the claim holds."""
    mean, variance, skewness, kurtosis = stated
    d = x - (mean or 0)
    terms = [d, d * d - (variance or 0)]
    if variance and (skewness is not None or kurtosis is not None):
        z = d / np.sqrt(variance)
        square = z * z
        terms.append((square - 3) * z - (skewness or 0))
        terms.append((square - 6) * square + 3 - (kurtosis or 0))
    return {**sums(np.array(terms)), "rounding": [rounding]}


class StatedMoments:
    def __init__(self, tally: Tally, stated: Stated) -> None:
        self.stated = stated
        rounding, deviation = max(tally["rounding"]), np.sqrt(stated[1] or 0)
        relative = rounding / (deviation or 1)
        allowed = np.array(
            [rounding, (2 * deviation + rounding) * rounding, 6 * relative, 16 * relative]
        )
        # The claimed numbers are doubles too, and often come from a quadrature.
        allowed += 1e-9 * np.array([abs(stated[0] or 0) / 1e3, deviation**2, 1, 1])
        self.allowed = allowed[: len(tally["sum"])]
        self.means = ZeroMeans(tally, self.allowed, powers=True)
        self.claimed = np.array([value or 0 for value in stated[: len(tally["sum"])]])
        self.observed = self.claimed + self.means.mean

    def finding(self, orders: Sequence[int]) -> Finding:
        """The finding on those moments, counted from 0, that are in `orders` and stated."""
        means, variance = self.means, self.stated[1]
        if means.n < MIN_VALUES:
            return Finding.too_few(means.n, MIN_VALUES)
        if means.low[0] == means.high[0] and (variance or abs(means.mean[0]) > self.allowed[0]):
            return self._constant()
        used = [k for k in orders if self.stated[k] is not None]

        def describe(k: int) -> str:
            return (
                f"The {WORDS[k]} is {self.observed[k]:.6g} ± {means.error[k]:.2g}, "
                f"not {self.claimed[k]:.6g}"
            )

        # A large claimed kurtosis is owed to rare values, which a small sample will mostly lack.
        shape = max(self.stated[3] or 0, (self.stated[2] or 0) ** 2)
        lacking = (np.array(used) > 0) & (means.n < _DRAWS_PER_KURTOSIS * shape)
        lacking &= (means.mean * np.sign(self.claimed))[used] < 0
        evidence = Evidence(
            np.where(lacking, 1, means.evidence.p[used]), means.evidence.z[used] * ~lacking
        )
        # A wrong mean or variance moves the higher moments too, so the lowest is named.
        plain = [k for k in used if means.evidence.z[k] > max(evidence.z.max() / 30, 6)]
        families = [worst(evidence, lambda i: describe(min([used[i], *plain])))]
        if variance and 1 in used:
            # Markov's inequality: it still speaks when wild values swamp the standard error.
            chance = variance / max(self.observed[1] - self.allowed[1], variance)
            families.append(worst(Evidence(chance, 0), lambda: describe(1)))
        # A higher moment needs a bound below its own size, or else at least an estimate near it.
        size = np.maximum(np.abs(self.claimed), [0, 0, 1, 2][: len(self.claimed)])
        sharp = np.append(means.sharp[0], (means.bound <= size * _SHARP + 2 * self.allowed)[1:])
        near = np.abs(means.mean) <= np.maximum(size, np.abs(self.observed)) / 2
        near |= np.abs(means.mean) <= BOUND_Z * means.error
        near[0] = False
        bounds = [
            f"{NAMES[k]} within {means.bound[k]:.2g} of {self.claimed[k]:.6g}"
            for k in used
            if sharp[k]
        ]
        loose = "; ".join(
            f"the {NAMES[k]} is about {self.observed[k]:.3g}, but too uncertain for a bound"
            for k in used
            if not sharp[k]
        )
        finding = conclude(
            families,
            f"{', '.join(bounds).capitalize()}, {TAIL_ASSUMED}" + (f"; {loose}" if loose else ""),
            empty="" if bounds else loose.capitalize(),
            effect=float(means.mean[used[0]]),
            signals={NAMES[k]: float(means.scores[k]) for k in used if means.light[k]},
            provisional=not self._is_beyond_any_tail(),
        )
        for k in used:
            if means.doubtful[k] or not (sharp[k] or near[k]):
                return replace(finding, status="inconclusive", note=f"{describe(k)}. {UNSETTLED}")
        return finding

    def _is_beyond_any_tail(self) -> bool:
        """Unseen values can only add to a variance, and one that is stated limits their pull."""
        means, variance = self.means, self.stated[1]
        if not variance:
            return False
        pull = abs(means.mean[0]) * np.sqrt(means.n / variance)
        return bool(max(pull, means.scores[1]) > _PLAIN_Z)

    def _constant(self) -> Finding:
        """All draws are equal, which a law with a rare large value could also do."""
        off, variance, n = self.means.mean[0], self.stated[1], self.means.n
        said = f"All {n:,} values are {self.observed[0]:.6g}"
        # By Cantelli's inequality, other values have at least this probability.
        others = 0.0 if variance is None else off**2 / (off**2 + variance)
        return Finding(
            float(off),
            float((1 - others) ** n),
            f"{said}, but the mean should be {self.claimed[0]:.6g}",
            status="inconclusive",
            note=f"{said}; it needs enough draws to see them vary",
            strength=np.sqrt(2 * n * others),
        )

    def table(self) -> Table:
        tested = [value is not None for value in self.stated[: len(self.claimed)]]
        return moments_table(self.claimed, self.observed, self.means.error, tested, "Moments")
