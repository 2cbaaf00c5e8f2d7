"""A martingale's mean, and the unpredictability of its increments."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from variatebench.validators._core.sample import Sample
from variatebench.validators._core.validator import Finding, Tally, Validator, register_validator
from variatebench.validators._data.exhibits import Exhibit, Plot, series
from variatebench.validators._data.types import Array
from variatebench.validators._paths.martingale_claim import Martingale
from variatebench.validators._scalars.stated_moments import UNSETTLED
from variatebench.validators._statistics.evidence import MIN_VALUES, conclude, worst
from variatebench.validators._statistics.means import TAIL_ASSUMED, ZeroMeans, sums

_BETS = ("it is above its start", "it has just risen")


def _checked(claim: Martingale) -> Array:
    return np.unique(np.linspace(0, len(claim.times) - 1, 9).round().astype(int))


@register_validator
class MartingaleValidator(Validator[Martingale]):
    """The mean at up to nine times, and the gains of two simple ways to bet on the past.

    Guarantee: Student's test, with an allowance for a tail not yet seen.
    Blind to drift that those bets cannot exploit.
    """

    name = "martingale"
    claims = (Martingale,)

    def tally(self, sample: Sample[Martingale]) -> Tally | None:
        paths, claim = sample.observation.values, sample.claim
        if paths is None:
            return None
        off, steps = paths - claim.start, np.diff(paths)
        gains = (np.sign(off[:, :-1]) * steps, np.sign(steps[:, :-1]) * steps[:, 1:])
        rounding = sample.observation.details + 1e-12 * abs(claim.start)
        return {
            "levels": sums(np.ascontiguousarray(off[:, _checked(claim)].T)),
            "gains": sums(np.array([gain.sum(axis=1) for gain in gains])),
            "rounding": [rounding],
            "pictures": sample.pictures(),
        }

    def judge(self, claim: Martingale, tally: Tally) -> Finding:
        rounding, times = max(tally["rounding"]), claim.times[_checked(claim)]
        levels = ZeroMeans(tally["levels"], rounding)
        gains = ZeroMeans(tally["gains"], 2 * rounding * len(claim.times))
        if levels.n < MIN_VALUES:
            return Finding.too_few(levels.n, MIN_VALUES, "paths")

        def level(i: int) -> str:
            return (
                f"The mean at t = {times[i]:.4g} is {claim.start + levels.mean[i]:.6g} ± "
                f"{levels.error[i]:.2g}, not {claim.start:.6g}"
            )

        def gain(i: int) -> str:
            return (
                f"The increments can be predicted: betting on a rise when {_BETS[i]} gains "
                f"{gains.mean[i]:.3g} ± {gains.error[i]:.2g} a path"
            )

        finding = conclude(
            [worst(levels.evidence, level), worst(gains.evidence, gain)],
            f"The mean stays within {levels.bound.max():.2g} of {claim.start:.6g}, {TAIL_ASSUMED}",
            effect=float(levels.mean[-1]),
            signals={"last mean": float(levels.scores[-1])} if levels.light[-1] else {},
            provisional=True,
        )
        for unsettled, describe in (levels.doubtful | ~levels.sharp, level), (gains.doubtful, gain):
            if unsettled.any():
                note = f"{describe(np.flatnonzero(unsettled)[-1])}. {UNSETTLED}"
                return replace(finding, status="inconclusive", note=note)
        return finding

    def exhibits(self, claim: Martingale, tally: Tally) -> Sequence[Exhibit]:
        levels, times = ZeroMeans(tally["levels"]), claim.times[_checked(claim)]
        mean, reach = claim.start + levels.mean, 1.96 * levels.error
        layers = (
            series("reference", "claimed", times[[0, -1]], [claim.start] * 2),
            series("errorbars", "observed, 95%", times, mean, low=mean - reach, high=mean + reach),
        )
        return (Plot("Mean over time", "t", "mean of X(t)", layers), *tally["pictures"])
