"""Output that the claim forbids."""

import numpy as np

from variatebench.validators._core.claim import Claim
from variatebench.validators._core.sample import Sample
from variatebench.validators._core.validator import Finding, Tally, Validator, register_validator
from variatebench.validators._data.types import Floats
from variatebench.validators._laws.scalar_law import ScalarDetails
from variatebench.validators._statistics.evidence import BOUND_COUNT

_KEPT = 4096  # values of each seed, from which the cause of a misfit is worked out


@register_validator
class Support(Validator[Claim]):
    """Every value is finite and possible: inside the support, in order, at the pinned ends.

    Guarantee: never a false alarm, so one impossible value fails without confirmation. Bounds
    allow for rounding. Blind to impossible values that are rarer than one in the whole sample.
    """

    name = "support"
    every_stage = True

    def tally(self, sample: Sample[Claim]) -> Tally:
        problem = sample.observation.impossible
        tally = {"draws": sample.draws, "problems": [problem] if problem else []}
        return {**tally, "values": _keep(sample)} if sample.first_of_seed else tally

    def judge(self, claim: Claim, tally: Tally) -> Finding:
        if tally["problems"]:
            return Finding.impossible(tally["problems"][0])
        draws = tally["draws"]
        ruled_out = f"Nothing that the claim forbids in {draws:,} draws"
        if draws >= 100:
            ruled_out += f", so its rate is below {BOUND_COUNT / draws:.2g}"
        return Finding(0, 1.0, ruled_out=ruled_out)


def _keep(sample: Sample[Claim]) -> list[Floats]:
    """The first numbers of a call and its extremes; and NaN if a draw gave no number."""
    if (x := sample.observation.numbers) is None:
        return []
    details, extremes = sample.observation.details, []
    if len(x) > _KEPT:
        is_known = isinstance(details, ScalarDetails) and details.x is x
        extremes = [*details.extremes] if is_known else [x.min(), x.max()]
    lost = [np.nan] if sample.observation.impossible and len(x) < sample.draws else []
    return [np.concatenate([x[:_KEPT], extremes, lost])]


def kept_values(tally: Tally) -> Floats:
    return np.concatenate([np.empty(0), *tally.get("values", ())])
