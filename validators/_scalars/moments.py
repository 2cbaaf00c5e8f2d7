"""Mean, variance, skewness and kurtosis, with standard errors."""

from collections.abc import Sequence

from variatebench.validators._battery.fit.base import FitValidator
from variatebench.validators._core.claim import Claim
from variatebench.validators._core.sample import Sample
from variatebench.validators._core.validator import Finding, Tally, register_validator
from variatebench.validators._data.exhibits import Exhibit
from variatebench.validators._scalars.distribution import Distribution
from variatebench.validators._scalars.law_moments import SampleMoments, tally_powers
from variatebench.validators._scalars.stated import Moments
from variatebench.validators._scalars.stated_moments import Stated, StatedMoments, tally_stated
from variatebench.validators._statistics.scores import ScoreMoments


def _stated(claim: Moments) -> Stated:
    return claim.mean, claim.variance, claim.skewness, claim.kurtosis


@register_validator
class MomentsValidator(FitValidator[Claim]):
    """The first four moments: of the values for a scalar claim, else of the residuals' scores.

    Guarantee: asymptotic. For a known law the standard errors are the law's own, the p-value is
    corrected for skewness, and a moment is left out unless its estimate is nearly normal at this
    size. For `Moments` they are the sample's, with an allowance for a tail not yet seen.
    Assumes independent draws. Blind to all that leaves four moments alone.
    """

    name = "moments"

    def tally(self, sample: Sample[Claim]) -> Tally | None:
        claim, observation = sample.claim, sample.observation
        if observation.values is None:
            return sample.histogram
        if isinstance(claim, Distribution):
            return {} if claim.tolerance else tally_powers(claim, observation.details)
        if isinstance(claim, Moments):
            return tally_stated(observation.values, _stated(claim), observation.details)
        return sample.histogram

    def judge(self, claim: Claim, tally: Tally) -> Finding:
        if isinstance(claim, Distribution):
            if claim.tolerance:
                return Finding.skipped("A tolerance on the CDF puts no bound on the moments")
            return SampleMoments(claim, tally).finding()
        if isinstance(claim, Moments):
            return StatedMoments(tally, _stated(claim)).finding(range(4))
        return super().judge(claim, tally)

    def test(self, claim: Claim, tally: Tally, n: int, slack: float) -> Finding:
        return ScoreMoments(tally).finding("residuals' normal scores")

    def exhibits(self, claim: Claim, tally: Tally) -> Sequence[Exhibit]:
        if isinstance(claim, Distribution):
            return (SampleMoments(claim, tally).table(),)
        if isinstance(claim, Moments):
            return (StatedMoments(tally, _stated(claim)).table(),)
        return (ScoreMoments(tally).table("Moments of the residuals' normal scores"),)
