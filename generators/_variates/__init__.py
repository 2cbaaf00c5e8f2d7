"""Variate methods. They draw only on `rng.random`, so any uniform source can drive them."""

from variatebench.generators._variates.alias_method import AliasTable, alias
from variatebench.generators._variates.approximate import normal_rational, normal_trapezoid
from variatebench.generators._variates.closed_form import (
    exponential,
    power,
    rayleigh,
    triangular,
    uniform_interval,
    weibull,
)
from variatebench.generators._variates.composition import (
    hyperexponential,
    mixture,
    splitting,
    stratified_density,
)
from variatebench.generators._variates.conditional import conditional_pair, conditional_vector
from variatebench.generators._variates.discrete import bernoulli, discrete_uniform, geometric
from variatebench.generators._variates.envelope import best_bound, rejection
from variatebench.generators._variates.inversion import (
    generalized_inverse,
    numerical_inversion,
    order_statistic,
)
from variatebench.generators._variates.joint_envelope import joint_rejection
from variatebench.generators._variates.multinormal import (
    correlated_pair,
    mvn_cholesky,
    mvn_conditional,
)
from variatebench.generators._variates.normal import box_muller, polar
from variatebench.generators._variates.randomized import (
    bessel_discrete,
    incomplete_gamma_discrete,
    noncentral_chi_square,
    randomized_gamma,
)
from variatebench.generators._variates.rejection_methods import (
    arcsin_rejection,
    beta_rejection,
    discrete_rejection,
    normal_rejection,
    quartic_rejection,
)
from variatebench.generators._variates.search import binary_search, chop_down, poisson_inversion
from variatebench.generators._variates.transformation import (
    chi_square,
    erlang,
    fisher_f,
    lognormal,
    student_t,
)
from variatebench.generators._variates.truncation import truncated
from variatebench.generators._variates.vectors import (
    uniform_box,
    uniform_region,
    uniform_sphere,
    unit_disc,
)

__all__ = [
    "AliasTable",
    "alias",
    "arcsin_rejection",
    "bernoulli",
    "bessel_discrete",
    "best_bound",
    "beta_rejection",
    "binary_search",
    "box_muller",
    "chi_square",
    "chop_down",
    "conditional_pair",
    "conditional_vector",
    "correlated_pair",
    "discrete_rejection",
    "discrete_uniform",
    "erlang",
    "exponential",
    "fisher_f",
    "generalized_inverse",
    "geometric",
    "hyperexponential",
    "incomplete_gamma_discrete",
    "joint_rejection",
    "lognormal",
    "mixture",
    "mvn_cholesky",
    "mvn_conditional",
    "noncentral_chi_square",
    "normal_rational",
    "normal_rejection",
    "normal_trapezoid",
    "numerical_inversion",
    "order_statistic",
    "poisson_inversion",
    "polar",
    "power",
    "quartic_rejection",
    "randomized_gamma",
    "rayleigh",
    "rejection",
    "splitting",
    "stratified_density",
    "student_t",
    "triangular",
    "truncated",
    "uniform_box",
    "uniform_interval",
    "uniform_region",
    "uniform_sphere",
    "unit_disc",
    "weibull",
]
