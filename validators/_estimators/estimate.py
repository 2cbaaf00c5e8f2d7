"""The claim that values are those of an unbiased estimator."""

from typing import Any

from variatebench.validators._core.claim import Claim, Context, Observation
from variatebench.validators._data.arguments import finite, non_negative
from variatebench.validators._scalars.stated import observe_finite


class Estimate(Claim):
    """`n` independent values of an unbiased Monte Carlo estimator of `value`.

    `variance` is that of one value. `baseline` is the variance of the plain estimator at the
    same number of integrand calls; it is only used to report the variance-reduction factor.
    """

    draw_shape = ()
    uniforms_stand_for = "values"

    def __init__(
        self, value: float, *, variance: float | None = None, baseline: float | None = None
    ) -> None:
        self.value = finite("value", value)
        self.variance = None if variance is None else non_negative("variance", variance)
        self.baseline = None if baseline is None else non_negative("baseline", baseline)

    def describe(self) -> str:
        variance = "" if self.variance is None else f" with variance {self.variance:.6g}"
        return f"estimate of {self.value:.6g}{variance}"

    def observe(self, values: Any, context: Context) -> Observation:
        return observe_finite(values, context, (context.n,))

    @property
    def comparison_key(self) -> str:
        return f"estimate {self.value:.9g}"
