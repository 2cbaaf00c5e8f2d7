"""Output that the claim forbids."""

from variatebench.validators._core.claim import Claim
from variatebench.validators._core.sample import Sample
from variatebench.validators._core.validator import Finding, Tally, Validator, register_validator
from variatebench.validators._statistics.evidence import BOUND_COUNT


@register_validator
class Support(Validator[Claim]):
    """Every value is finite and possible: inside the support, in order, at the pinned ends.

    Guarantee: never a false alarm, so one impossible value fails without confirmation. Bounds
    allow for rounding. Blind to impossible values that are rarer than one in the whole sample.
    """

    name = "support"

    def tally(self, sample: Sample[Claim]) -> Tally:
        problem = sample.observation.impossible
        return {"draws": sample.draws, "problems": [problem] if problem else []}

    def judge(self, claim: Claim, tally: Tally) -> Finding:
        if tally["problems"]:
            return Finding.impossible(tally["problems"][0])
        draws = tally["draws"]
        ruled_out = f"Nothing impossible in {draws:,} draws"
        if draws >= 100:
            ruled_out += f", so its rate is below {BOUND_COUNT / draws:.2g}"
        return Finding(0, 1.0, ruled_out=ruled_out)
