"""Output that the claim forbids."""

from typing import Any

from variatebench.validators._base import Finding, Tally, Validator, register_validator
from variatebench.validators._sample import Sample


@register_validator
class Support(Validator):
    """Every value is finite and possible: inside the support, in order, at the pinned ends.

    Guarantee: never a false alarm, so one impossible value fails without confirmation. Bounds
    allow for rounding. Blind to impossible values that are rarer than one in the whole sample.
    """

    name = "support"

    def tally(self, sample: Sample) -> Tally:
        problem = sample.observation.impossible
        return {"draws": sample._draws, "problems": [problem] if problem else []}

    def judge(self, claim: Any, tally: Tally) -> Finding:
        if tally["problems"]:
            return Finding.impossible(tally["problems"][0])
        draws = tally["draws"]
        ruled_out = f"Nothing impossible in {draws:,} draws"
        if draws >= 100:
            ruled_out += f", so its rate is below {6.9 / draws:.2g}"
        return Finding(0, 1.0, ruled_out=ruled_out)
