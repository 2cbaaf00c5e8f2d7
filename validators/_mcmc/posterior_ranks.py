"""The posterior of each parameter, and of pairs of them, must be calibrated."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations, pairwise

import numpy as np

from variatebench.validators._core.sample import Sample
from variatebench.validators._core.validator import Finding, Tally, Validator, register_validator
from variatebench.validators._data.exhibits import Exhibit
from variatebench.validators._mcmc.posterior import Posterior
from variatebench.validators._mcmc.ranks import (
    Ranks,
    parameter_ranks,
    spread_ranks,
    tally_ranks,
    tally_succession,
    with_dependence,
    with_enough,
)
from variatebench.validators._statistics.evidence import BOUND_RISK, Family, conclude, worst

_ALL_PAIRS = 8  # of more coordinates, only neighbours are paired
_MAX_PLOTS = 4


def _pairs(size: int) -> list[tuple[int, int]]:
    return list(combinations(range(size), 2) if size <= _ALL_PAIRS else pairwise(range(size)))


@register_validator
class PosteriorRanks(Validator[Posterior]):
    """The ranks of each coordinate of θ, by location, spread and ECDF, and those of products.

    Guarantee: exact at every size, also for discrete parameters. Each quantity is tested by
    itself, since the ranks of one data set are dependent. Assumes independent draws, and says so
    if they are not. Blind to errors that cancel over data sets, as when the prior is returned.
    """

    name = "posterior_ranks"
    claims = (Posterior,)
    headline_weight = 10.0  # a wrong margin also upsets the log-likelihood, and names the place

    def tally(self, sample: Sample[Posterior]) -> Tally | None:
        if sample.observation.details is None:
            return None
        values = sample.observation.details.parameters
        tally = {
            "margins": tally_ranks(sample.shared(parameter_ranks)),
            "succession": sample.shared(tally_succession),
        }
        if pairs := _pairs(values.shape[2]):
            # The centre includes the truth, which so stays exchangeable with the draws.
            centred = values - values.mean(axis=1, keepdims=True)
            ranks = [
                spread_ranks(centred[..., i] * centred[..., j], sample.noise) for i, j in pairs
            ]
            tally["products"] = tally_ranks(np.column_stack(ranks))
        return tally

    def judge(self, claim: Posterior, tally: Tally) -> Finding:
        ranks, name = Ranks(tally["margins"]), claim.name_column

        def shifted(i: int) -> str:
            return (
                f"The posterior of {name(i)} lies too {'low' if ranks.mean[i] > 0 else 'high'}: "
                f"the true value is above its median in {ranks.above_median(i):.1%} of the data "
                "sets"
            )

        def scaled(i: int) -> str:
            width = "narrow" if ranks.variance[i] > 1 else "wide"
            return f"The posterior of {name(i)} is too {width}: {ranks.coverage(i)}"

        def misshapen(i: int, level: int) -> str:
            seen = ranks.below[i, level] / ranks.n
            return (
                f"The posterior of {name(i)} has the wrong shape: the true value is below its "
                f"{seen - ranks.difference[i, level]:.1%} point in {seen:.1%} of the data sets"
            )

        causes = [worst(ranks.location, shifted), worst(ranks.spread, scaled)]
        symptoms = [worst(ranks.shape, misshapen)]
        if "products" in tally:
            symptoms.append(_correlations(claim, Ranks(tally["products"]), len(ranks.mean)))
        of = name(0) if len(ranks.mean) == 1 else f"each of {len(ranks.mean):,} parameters"
        finding = conclude(
            causes + symptoms,
            f"Over {ranks.n:,} data sets, each quantile of the {claim.draws:,} draws of {of} has "
            f"the true value below it as often as it should, to within {100 * ranks.bound:.2g} "
            "percentage points",
            effect=float(np.abs(ranks.difference).max()),
        )
        # A clear error of location or spread explains the others, if it is of their size.
        cause = max(causes, key=lambda family: family.strength)
        if cause.p * cause.count < BOUND_RISK and cause.strength > finding.strength / 2:
            finding = replace(finding, problem=cause.problem)
        if claim.draws == 1:
            note = (
                "With one draw for each data set, a point estimate has the same ranks as the "
                "posterior. It needs draws=2 or more"
            )
            finding = replace(finding, status="inconclusive", note=note)
        finding = with_dependence(finding, claim, tally["succession"], ranks)
        return with_enough(finding, claim, ranks.n)

    def exhibits(self, claim: Posterior, tally: Tally) -> Sequence[Exhibit]:
        ranks = Ranks(tally["margins"])
        strength = np.max([ranks.location.z, ranks.spread.z, ranks.shape.z.max(axis=1)], axis=0)
        clearest = np.argsort(-strength)[:_MAX_PLOTS].tolist()  # the first goes with the headline
        return [ranks.plot(i, claim.name_column(i)) for i in clearest]


def _correlations(claim: Posterior, products: Ranks, size: int) -> Family:
    def describe(pair: int) -> str:
        first, second = map(claim.name_column, _pairs(size)[pair])
        side = "low" if products.mean[pair] > 0 else "high"
        return f"The posterior correlation of {first} and {second} is too {side}"

    return worst(products.location, describe)
