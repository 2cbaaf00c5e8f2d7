"""Monte Carlo estimators. Each returns n independent values whose mean is the estimate."""

from variatebench.generators._estimators.conditioning import (
    conditional_mean,
    conditional_sampling,
)
from variatebench.generators._estimators.correlation import (
    antithetic,
    control_coefficient,
    control_variate,
)
from variatebench.generators._estimators.importance import change_of_measure, importance_sampling
from variatebench.generators._estimators.plain import hit_or_miss, sample_mean
from variatebench.generators._estimators.result import MonteCarloResult
from variatebench.generators._estimators.strata import stratified_sampling

__all__ = [
    "MonteCarloResult",
    "antithetic",
    "change_of_measure",
    "conditional_mean",
    "conditional_sampling",
    "control_coefficient",
    "control_variate",
    "hit_or_miss",
    "importance_sampling",
    "sample_mean",
    "stratified_sampling",
]
