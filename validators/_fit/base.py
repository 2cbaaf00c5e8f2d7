"""What the tests of fit share: they all read one histogram of the uniforms."""

from typing import Any

from variatebench.validators._base import Finding, Tally, Validator
from variatebench.validators._evidence import MIN_VALUES
from variatebench.validators._sample import Sample


class FitValidator(Validator):
    def tally(self, sample: Sample) -> Tally | None:
        return sample._histogram

    def judge(self, claim: Any, tally: Tally) -> Finding:
        n, slack = int(tally["counts"].sum()), max(tally["slack"])
        if n < MIN_VALUES:
            return Finding.too_few(n, MIN_VALUES)
        if slack > 0.25:
            note = (
                f"Rounding and tolerance allow a CDF error of {slack:.2g}, so no law is ruled out"
            )
            return Finding(status="inconclusive", note=note)
        return self.test(claim, tally, n, slack)

    def test(self, claim: Any, tally: Tally, n: int, slack: float) -> Finding:
        raise NotImplementedError


def between(claim: Any, low: float, high: float) -> str:
    """A range of the uniforms, in the user's terms."""
    start, end = claim.locate(low + 1e-13), claim.locate(high)
    if start == end:
        return f"at {end}"
    if low == 0:
        return f"up to {end}"
    return f"from {start} on" if high == 1 else f"between {start} and {end}"
