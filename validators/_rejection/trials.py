"""The work of a rejection method."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy import special

from variatebench.validators._core.sample import Sample
from variatebench.validators._core.validator import Finding, Tally, Validator, register_validator
from variatebench.validators._data.exhibits import Exhibit, Plot, series
from variatebench.validators._data.types import Floats
from variatebench.validators._rejection.acceptance_rate import AcceptanceRate
from variatebench.validators._statistics.cells import merge_cells, pearson
from variatebench.validators._statistics.evidence import (
    BOUND_KS,
    BOUND_Z,
    MIN_VALUES,
    binomial,
    chi_square,
    conclude,
    worst,
)

_CELLS = 64


@register_validator
class AcceptanceRateValidator(Validator[AcceptanceRate]):
    """Draws over proposals against the claimed rate 1/a.

    Guarantee: exact, by both binomial tails, whether the number of proposals or of draws was
    fixed in advance. Blind to which proposals were accepted.
    """

    name = "acceptance_rate"
    claims = (AcceptanceRate,)
    headline_weight = 1.2

    def tally(self, sample: Sample[AcceptanceRate]) -> Tally | None:
        work = sample.observation.details
        return work and {"accepted": work.accepted, "proposals": work.proposals}

    def judge(self, claim: AcceptanceRate, tally: Tally) -> Finding:
        k, n, rate = tally["accepted"], tally["proposals"], claim.rate
        if n < MIN_VALUES:
            return Finding.too_few(n, MIN_VALUES, "proposals")
        seen, error = k / n, np.sqrt(rate * (1 - rate) / n)
        told = (
            f"The acceptance rate is {seen:.5g} ± {error:.2g}, not {rate:.5g}: {k:,} of {n:,} "
            "proposals were accepted"
        )
        low = special.betaincinv(k, n - k + 1, 0.025) if k else 0.0
        high = special.betaincinv(k + 1, n - k, 0.975) if k < n else 1.0
        bound = abs(seen - rate) + BOUND_Z * np.sqrt(seen * (1 - seen) / n) + BOUND_Z**2 / n
        finding = conclude(
            [worst(binomial(k, n, rate), lambda: told)],
            f"The acceptance rate is within {bound:.2g} of {rate:.5g}",
            statistic=seen,
            critical_value=rate + np.copysign(1.96 * error, seen - rate),
            interval=(low, high),
            effect=seen - rate,
            signals={"rate": (seen - rate) / error} if n * error > 30 else {},
        )
        if bound < rate:
            return finding
        return replace(
            finding, status="inconclusive", note=Finding.too_few(k, MIN_VALUES, "draws").note
        )


def _cell_width(rate: float) -> int:
    return max(round(0.2 / rate), 1)


def _edges(rate: float) -> Floats:
    """The geometric CDF at the ends of the cells; the last cell is open."""
    return np.append(1 - (1 - rate) ** (np.arange(_CELLS) * _cell_width(rate)), 1)


@register_validator
class TrialCounts(Validator[AcceptanceRate]):
    """The trials for each draw, where they are reported, against the geometric law.

    Guarantee: asymptotic χ², with the tail included. Blind to the order of the draws.
    """

    name = "trial_counts"
    claims = (AcceptanceRate,)

    def tally(self, sample: Sample[AcceptanceRate]) -> Tally | None:
        work = sample.observation.details
        if work is None or work.trials is None:
            return None
        cells = np.minimum((work.trials - 1) // _cell_width(sample.claim.rate), _CELLS - 1)
        return {"counts": np.bincount(cells.astype(np.intp), minlength=_CELLS)}

    def judge(self, claim: AcceptanceRate, tally: Tally) -> Finding:
        n, fine = int(tally["counts"].sum()), _edges(claim.rate)
        if n < MIN_VALUES:
            return Finding.too_few(n, MIN_VALUES)
        edges, counts = merge_cells(fine, tally["counts"], min(n // 20, 1 << 14))
        if len(counts) < 2:
            return Finding.skipped("Nearly every first proposal is accepted")
        expected = n * np.diff(edges)
        at = np.argmax((counts - expected) ** 2 / expected)
        fewest = np.searchsorted(fine, edges[at]) * _cell_width(claim.rate) + 1
        told = (
            f"The trials for a draw are not geometric: the cell that begins at {fewest} has "
            f"{counts[at]:,} draws where {expected[at]:,.0f} are expected"
        )
        bound = np.abs(np.cumsum(counts) / n - edges[1:]).max() + BOUND_KS / np.sqrt(n)
        return conclude(
            [worst(chi_square(pearson(counts, np.diff(edges)), len(counts) - 1), lambda: told)],
            f"The CDF of the trials for a draw is within {bound:.2g} of the geometric one",
        )

    def exhibits(self, claim: AcceptanceRate, tally: Tally) -> Sequence[Exhibit]:
        claimed = np.diff(_edges(claim.rate))
        shown = np.flatnonzero(claimed[:-1] > 1e-3)
        trials = shown * _cell_width(claim.rate) + 1
        layers = (
            series("bars", "observed", trials, tally["counts"][shown] / tally["counts"].sum()),
            series("points", "geometric law", trials, claimed[shown]),
        )
        return (Plot("Trials for a draw", "trials", "share of draws", layers),)
