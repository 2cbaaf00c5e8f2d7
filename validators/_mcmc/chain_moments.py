"""The mean and variance of a chain."""

from collections.abc import Sequence
from math import comb

import numpy as np

from variatebench.validators._core.sample import Sample
from variatebench.validators._core.validator import Tally, register_validator
from variatebench.validators._data.exhibits import Exhibit, Table
from variatebench.validators._data.types import Floats
from variatebench.validators._mcmc.averages import ChainValidator, Comparison, Expected, of
from variatebench.validators._mcmc.exploration import Exploration
from variatebench.validators._mcmc.long_run import Averages
from variatebench.validators._mcmc.margins import Margin, law_of_margins
from variatebench.validators._mcmc.stationary import Stationary
from variatebench.validators._scalars.stated import Moments
from variatebench.validators._statistics.scores import NAMES

_HUGE = 1e15  # deviations: powers of a value that is further out would overflow
_MAX_ROWS = 40


def _claimed(claim: Stationary) -> dict[int, float]:
    """E zᵏ by k, for the powers that are tested."""
    inner = claim.claim.tested_claim
    if not isinstance(inner, Moments):
        return {1: 0.0, 2: 1.0}
    stated = {
        1: 0.0,
        2: None if inner.variance is None else float(inner.variance > 0),
        3: inner.skewness,
        4: None if inner.kurtosis is None else inner.kurtosis + 3,
    }
    return {k: value for k, value in stated.items() if value is not None}


@register_validator
class ChainMoments(ChainValidator):
    """The mean and variance of a chain, and any further moments that a `Moments` claim states.

    Guarantee: asymptotic in the effective sample size, and conservative. Errors allow for
    dependence of either sign, and what unvisited places may hold is forgiven. A moment is left out
    if a few draws would decide it. Assumes that a mode in which the chain can be stuck shows as a
    mode of the claimed law; `Moments` shows none. Blind to all that leaves the moments alone.
    """

    name = "chain_moments"
    headline_weight = 2.0
    untestable = "The law's tails are too heavy for the moments of this chain to mean much"

    def terms(self, claim: Stationary, margin: Margin) -> Floats | None:
        inner = claim.claim.tested_claim
        labels = not (margin.units.name or inner.scalar_law or isinstance(inner, Moments))
        if labels or getattr(inner, "tolerance", None):
            return None
        z = margin.z.clip(-_HUGE, _HUGE)
        return np.array([z**k - value for k, value in _claimed(claim).items()])

    def tally(self, sample: Sample[Stationary]) -> Tally | None:
        tally = super().tally(sample)
        if tally and "averages" in tally and isinstance(sample.claim.claim.tested_claim, Moments):
            terms = np.asarray(self.terms(sample.claim, sample.observation.details[0]))
            tally["fourth"] = (np.square(terms - terms.mean(axis=1)[:, None]) ** 2).sum(axis=1)
        return tally

    def expected(
        self, claim: Stationary, tally: Tally, averages: Averages, seen: Exploration
    ) -> Expected:
        claimed = _claimed(claim)
        orders, values = np.array(list(claimed)), np.array(list(claimed.values()))
        if law := law_of_margins(claim.claim.tested_claim):
            z = law.moments.standard
            variance = np.array([1, z[4] - 1])
            fourth = np.array([z[4], sum(comb(4, k) * (-1) ** k * z[2 * k] for k in range(5))])
            # A law on two values has z⁴ = z³² + 1, and its variance only repeats its mean.
            free = np.array([law.moments.deviation > 0, z[4] - z[3] ** 2 - 1 > 1e-6])
            tested = free & (fourth < seen.size[:, None] * variance**2)
        else:
            variance, fourth, tested = averages.variance, tally["fourth"] / averages.n, True
        # By Hölder's inequality, a part of the law with the mass ε holds at most ε^¾ ‖term‖₄.
        unseen = seen.unseen[:, None]
        rest = np.maximum(1 - unseen, 1e-300)
        held = unseen**0.75 * np.abs(fourth) ** 0.25 / rest
        # An even power is never negative, so to miss a part can raise its average only a little.
        raised = np.where(orders % 2, held, np.minimum(held, values * unseen / rest))
        # An error of the CDF may move mass from one end of the law to the other: 10 deviations.
        shift = max(tally["rounding"]) + 10 * max(tally["slack"])
        rounding = orders**2 * shift * (1 + shift) ** (orders - 1)
        return Expected(np.nan_to_num(variance), held + rounding, raised + rounding, tested)

    def problem(self, claim: Stationary, found: Comparison, margin: int, term: int) -> str:
        name, claimed, observed, error, _ = _row(claim, found, margin, term)
        digits = int(np.clip(np.log10(1 + abs(claimed) / max(error, 1e-300)) + 2, 3, 17))
        return (
            f"The chain's {name} is {observed:.{digits}g} ± {error:.2g}, not {claimed:.{digits}g}"
        )

    def ruled_out(self, claim: Stationary, found: Comparison) -> str:
        terms = np.flatnonzero(found.tested.any(axis=0)).tolist()
        if found.exploration.units[0].name:
            mean, variance = found.bound.max(axis=0)
            return (
                f"No mean of the chain is off by {mean:.2g} standard deviations, and no variance "
                f"by {variance:.1%}"
            )
        rows = (_row(claim, found, 0, term) for term in terms)
        return "The chain has its " + " and its ".join(
            f"{name} within {bound:.2g} of {claimed:.6g}" for name, claimed, _, _, bound in rows
        )

    def exhibits(self, claim: Stationary, tally: Tally) -> Sequence[Exhibit]:
        found = self.comparison(claim, tally)
        rows = tuple(
            (*_row(claim, found, margin, term)[:4], round(found.exploration.bulk_size[margin]))
            for margin, term in np.argwhere(found.tested)[:_MAX_ROWS]
        )
        columns = ("moment", "claimed", "observed", "standard error", "effective sample size")
        return (Table("Moments of the chain", columns, rows, "The errors allow for dependence."),)


def _row(
    claim: Stationary, found: Comparison, margin: int, term: int
) -> tuple[str, float, float, float, float]:
    """A moment's name, and in the user's units its claimed and observed value, error and bound."""
    order, value = list(_claimed(claim).items())[term]
    units, difference = found.exploration.units[margin], found.mean[margin, term]
    scale = (units.deviation, units.deviation**2, 1, 1)[order - 1]
    mean = units.mean if abs(units.mean) > 1e-6 * units.deviation else 0  # not a mean of 1e-15
    claimed = (mean, value * scale, value, value - 3)[order - 1]
    if order == 2:
        difference -= found.mean[margin, 0] ** 2
    error, bound = found.error[margin, term] * scale, found.bound[margin, term] * scale
    name = NAMES[order - 1] + of(units)
    return name, float(claimed), float(claimed + difference * scale), float(error), float(bound)
