"""The share of its time that a chain spends below the quantiles of its law, and in the tails."""

from collections.abc import Sequence

import numpy as np

from variatebench.validators._core.claim import Claim
from variatebench.validators._core.validator import Tally, register_validator
from variatebench.validators._data.exhibits import Exhibit, Plot, series
from variatebench.validators._data.types import Floats
from variatebench.validators._mcmc.averages import ChainValidator, Comparison, Expected, place
from variatebench.validators._mcmc.exploration import Exploration
from variatebench.validators._mcmc.long_run import Averages
from variatebench.validators._mcmc.margins import Margin
from variatebench.validators._mcmc.stationary import Stationary
from variatebench.validators._statistics.evidence import BOUND_Z
from variatebench.validators._structures.categorical import Categorical

_MIN_VISITS = 5  # effective draws that are expected beyond a level, for it to be tested


def _steps(claim: Claim) -> Floats | None:
    """Levels that the CDF of a law with atoms takes; None if it takes them all."""
    if isinstance(claim, Categorical):
        return np.cumsum(claim.probabilities)
    law = claim.scalar_law
    if law is None or law.continuous:
        return None
    return law.lattice.edges if law.lattice else law.cdf(law.landmarks)


class _Shares(ChainValidator):
    """Each term is the indicator of the rarer side of a level, less that side's probability."""

    wanted: tuple[float, ...]

    def _levels(self, claim: Stationary) -> Floats:
        """The wanted levels, each moved to the nearer end of any atom that it falls in."""
        wanted, steps = np.array(self.wanted), _steps(claim.claim.tested_claim)
        if steps is None:
            return wanted
        steps = steps[(steps > 1e-12) & (steps < 1 - 1e-12)]
        if not steps.size:
            return steps
        return np.unique(steps[np.abs(steps[:, None] - wanted).argmin(axis=0)])

    def terms(self, claim: Stationary, margin: Margin) -> Floats | None:
        levels, u = self._levels(claim), margin.uniforms
        if u is None or not levels.size:
            return None
        return np.array([(u <= p) - p if p <= 0.5 else (u > p) - (1 - p) for p in levels])

    def expected(
        self, claim: Stationary, tally: Tally, averages: Averages, seen: Exploration
    ) -> Expected:
        levels = self._levels(claim)
        p, unseen, slack = np.minimum(levels, 1 - levels), seen.unseen[:, None], max(tally["slack"])
        # Few visits say little of how long a visit lasts, so the next level inwards speaks too.
        time = averages.correlation_time.reshape(len(unseen), -1)
        inwards = np.arange(len(p)) + np.sign(0.5 - levels).astype(int)
        time = np.maximum(time, time[:, inwards.clip(0, len(p) - 1)])
        tested = averages.n * p / np.maximum(time, 1) >= _MIN_VISITS
        tested |= (
            averages.n * averages.mean.reshape(time.shape) / np.maximum(time, 1) >= _MIN_VISITS
        )
        odds = unseen / np.maximum(1 - unseen, 1e-300)
        return Expected(p * (1 - p), (1 - p) * odds + slack, p * odds + slack, tested, time)

    def problem(self, claim: Stationary, found: Comparison, margin: int, term: int) -> str:
        level = self._levels(claim)[term]
        side, p = ("up to", level) if level <= 0.5 else ("above", 1 - level)
        share, error = abs(p + found.mean[margin, term]), found.error[margin, term]
        where = place(claim, found.exploration.units[margin], side, level * (1 - 1e-12))
        return (
            f"The chain spends {100 * round(share, 12):.4g}% ± {100 * error:.2g}% of its time at "
            f"{where}, where the law has {100 * p:.4g}%"
        )


@register_validator
class ChainQuantiles(_Shares):
    """The share of a chain below each decile of its law.

    Guarantee: asymptotic in the effective sample size, and conservative, whatever the tails.
    Errors allow for dependence of either sign, and what unvisited places may hold is forgiven.
    Assumes that a mode in which the chain can be stuck shows as a mode of the claimed law.
    Blind to all that happens between two deciles.
    """

    name = "chain_quantiles"
    wanted = tuple(np.arange(1, 10) / 10)
    untestable = "Nearly all of the law lies on one value"

    def ruled_out(self, claim: Stationary, found: Comparison) -> str:
        return f"At the deciles, the CDF is off by less than {found.bound[found.tested].max():.2g}"

    def exhibits(self, claim: Stationary, tally: Tally) -> Sequence[Exhibit]:
        found, levels = self.comparison(claim, tally), self._levels(claim)
        margin = int(np.abs(found.mean / found.error).max(axis=1).argmax())
        name, reach = found.exploration.units[margin].name, BOUND_Z * found.error[margin]
        layers = (
            series("band", "99.9% band", levels, low=-reach, high=reach),
            series("points", "chain", levels, np.where(levels <= 0.5, 1, -1) * found.mean[margin]),
        )
        title = f"The chain's CDF against the law's{': ' + name if name else ''}"
        return (Plot(title, "the law's CDF", "the chain's CDF minus the law's", layers),)


@register_validator
class ChainTails(_Shares):
    """The share of a chain in each tail of its law, from the outer 3% to the outer 0.01%.

    Guarantee: as for the quantiles. A level is tested only where enough visits are due or seen.
    A tail that is too heavy fails. One that is missing fails only if it is too large for a sticky
    chain to have missed it, and is inconclusive otherwise.
    """

    name = "chain_tails"
    headline_weight = 0.9
    wanted = (1e-4, 1e-3, 0.01, 0.03, 0.97, 0.99, 1 - 1e-3, 1 - 1e-4)
    untestable = "The effective sample size is too small for the tails to be visited often"

    def ruled_out(self, claim: Stationary, found: Comparison) -> str:
        levels = self._levels(claim)
        p = np.broadcast_to(np.minimum(levels, 1 - levels), found.mean.shape)[found.tested]
        relative = found.bound[found.tested] / p
        # The farthest level that is held to within half its mass, or else the best held.
        good = relative <= max(0.5, relative.min())
        farthest = p[good].min()
        bound = relative[good & np.isclose(p, farthest)].max()
        return f"The time in a tail of {100 * farthest:.2g}% is right to within {bound:.0%} of it"
