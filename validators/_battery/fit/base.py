"""What the tests of fit share: they all read one histogram of the uniforms."""

from variatebench.validators._core.claim import Claim
from variatebench.validators._core.sample import C, Sample
from variatebench.validators._core.validator import Finding, Tally, Validator
from variatebench.validators._statistics.evidence import MIN_VALUES


class FitValidator(Validator[C]):
    def tally(self, sample: Sample[C]) -> Tally | None:
        return sample.histogram

    def judge(self, claim: C, tally: Tally) -> Finding:
        n, slack = int(tally["counts"].sum()), max(tally["slack"])
        if n < MIN_VALUES:
            return Finding.too_few(n, MIN_VALUES)
        if slack > 0.25:
            note = (
                f"Rounding and tolerance allow a CDF error of {slack:.2g}, so no law is ruled out"
            )
            return Finding(status="inconclusive", note=note)
        return self.test(claim, tally, n, slack)

    def test(self, claim: C, tally: Tally, n: int, slack: float) -> Finding:
        raise NotImplementedError


def between(claim: Claim, low: float, high: float) -> str:
    """A range of the uniforms, in the user's terms."""
    start, end = claim.locate(low + 1e-13), claim.locate(high)
    if start == end:
        return f"at {end}"
    if low == 0:
        return f"up to {end}"
    return f"from {start} on" if high == 1 else f"between {start} and {end}"
