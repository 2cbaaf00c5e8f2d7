"""Simulation-based calibration: the true value's rank among the posterior draws must be uniform.

Given the data, the θ that made them is one more draw from the posterior (Talts et al., 2018).
"""

from dataclasses import replace

import numpy as np
from scipy import special, stats

from variatebench.validators._core.sample import Sample
from variatebench.validators._core.validator import Finding, Tally
from variatebench.validators._data.exhibits import Plot, series
from variatebench.validators._data.types import Floats
from variatebench.validators._mcmc.posterior import Posterior
from variatebench.validators._statistics import evidence
from variatebench.validators._statistics.evidence import BOUND_KS, BOUND_Z, MIN_VALUES, Evidence

_BINS = 64
_LEVELS = np.arange(1, _BINS) / _BINS
_BAND_RISK = 0.01
_DEPENDENT = 0.1  # a smaller correlation of successive draws hardly moves a rank
_REACH = 3  # over the effective draws: the most that dependence adds to the ranks' log variance


def spread_ranks(values: Floats, noise: np.random.Generator) -> Floats:
    """The rank of the first along axis 1, spread over its ties so that it is exactly uniform."""
    below, ties = (values < values[:, :1]).sum(axis=1), (values == values[:, :1]).sum(axis=1)
    return np.asarray((below + ties * noise.random(below.shape)) / values.shape[1])


def parameter_ranks(sample: Sample[Posterior]) -> Floats:
    return spread_ranks(sample.observation.details.parameters, sample.noise)


def tally_ranks(ranks: Floats) -> Tally:
    """`ranks` has a row for each data set, and a column for each quantity."""
    scores = special.ndtri(ranks.clip(1e-16, 1 - 1e-16))
    cells = np.minimum(ranks * _BINS, _BINS - 1).astype(int)
    return {
        "n": len(ranks),
        "sum": scores.sum(axis=0),
        "squares": (scores**2).sum(axis=0),
        "counts": np.array([np.bincount(column, minlength=_BINS) for column in cells.T]),
    }


class Ranks:
    """Three exact tests for each quantity: on its ranks' normal scores, and on their ECDF."""

    def __init__(self, tally: Tally) -> None:
        self.n = n = tally["n"]
        self.mean, df = tally["sum"] / n, max(n - 1, 1)
        squares = np.maximum(tally["squares"] - n * self.mean**2, 0)
        self.variance = squares / df
        self.below = tally["counts"].cumsum(axis=1)[:, :-1]
        self.difference = self.below / n - _LEVELS
        self.location = evidence.normal(self.mean * np.sqrt(n))
        tail = np.minimum(special.chdtr(df, squares), special.chdtrc(df, squares))
        z = np.abs(np.log(self.variance.clip(1e-300))) * np.sqrt(df / 2)
        self.spread = Evidence(2 * tail if n > 1 else np.ones(len(tail)), z)
        self.shape = evidence.binomial(self.below, n, _LEVELS)
        # Dvoretzky, Kiefer and Wolfowitz's bound on the error of an ECDF.
        self.bound = float(np.abs(self.difference).max() + BOUND_KS / np.sqrt(n))

    def coverage(self, quantity: int) -> str:
        """How often the truth lies between the quartiles of the draws."""
        below = self.below[quantity]
        inside = (below[_BINS * 3 // 4 - 1] - below[_BINS // 4 - 1]) / self.n
        return f"its central 50% interval holds the true value in {inside:.1%} of the data sets"

    def above_median(self, quantity: int) -> float:
        return float(1 - self.below[quantity, _BINS // 2 - 1] / self.n)

    def plot(self, quantity: int, name: str) -> Plot:
        """The band holds the whole curve with at least 99%, by Bonferroni's rule."""
        low, high = stats.binom.interval(1 - _BAND_RISK / len(_LEVELS), self.n, _LEVELS)
        x, low, high, seen = (
            np.pad(y, 1)
            for y in (
                _LEVELS,
                low / self.n - _LEVELS,
                high / self.n - _LEVELS,
                self.difference[quantity],
            )
        )
        x[-1] = 1
        layers = (series("band", "99% band", x, low=low, high=high), series("line", name, x, seen))
        across = "rank of the true value among the draws"
        return Plot(f"Ranks of {name}", across, "ECDF minus uniform", layers)


def with_enough(finding: Finding, claim: Posterior, fits: int) -> Finding:
    """The tests are exact, so a few data sets can fail a sampler; they cannot pass it."""
    if fits >= MIN_VALUES:
        return finding
    note = Finding.too_few(fits, MIN_VALUES, "data sets").note
    return replace(
        finding, status="inconclusive", note=f"{note}; each uses up {claim.draws + 1:,} of n"
    )


def tally_succession(sample: Sample[Posterior]) -> Tally:
    """Halved squared differences of draws that are next to each other, and of any two."""
    draws = sample.observation.details.parameters[:, 1:]
    if draws.shape[1] < 3:
        return {"near": np.zeros(draws.shape[2]), "fits": np.zeros(draws.shape[2])}
    variance = draws.var(axis=1, ddof=1)
    near = (np.diff(draws, axis=1) ** 2).mean(axis=1) / 2
    varies = near > 0
    return {"near": np.where(varies, near / variance, 0).sum(axis=0), "fits": varies.sum(axis=0)}


def with_dependence(
    finding: Finding, claim: Posterior, tally: Tally, ranks: Ranks | None
) -> Finding:
    """Plainly correlated draws are named: as the cause if they can be it, or else in a remark.

    They leave the mean rank alone, and change its spread by about one over their effective number.
    """
    fits = np.maximum(tally["fits"], 1)
    r = (tally["fits"] - tally["near"]) / fits  # from von Neumann's ratio, whose mean is 1
    excess = np.abs(r) - 4 / np.sqrt(fits * claim.draws)
    worst = int(np.argmax(excess))
    if excess[worst] < _DEPENDENT:
        return finding
    told = (
        f"draws of {claim.name_column(worst)} are not independent (if they come from a chain, "
        f"thin it): successive ones have the correlation {r[worst]:.2f}"
    )
    effective = claim.draws * (1 - abs(r[worst])) / (1 + abs(r[worst]))
    if ranks:
        z = ranks.spread.z.max()
        leads = z > max(ranks.location.z.max(), finding.strength / 2)
        if leads and (z - BOUND_Z) * np.sqrt(2 / ranks.n) * effective < _REACH:
            return replace(finding, problem=f"The {told}, which distorts the ranks")
    return replace(finding, advice=f"Besides, the {told}")
