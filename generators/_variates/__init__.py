"""Variate methods."""

from variatebench.generators._variates.alias_method import AliasTable, alias
from variatebench.generators._variates.closed_form import exponential
from variatebench.generators._variates.composition import mixture
from variatebench.generators._variates.envelope import best_bound, rejection
from variatebench.generators._variates.normal import box_muller
from variatebench.generators._variates.rejection_methods import beta_rejection

__all__ = [
    "AliasTable",
    "alias",
    "best_bound",
    "beta_rejection",
    "box_muller",
    "exponential",
    "mixture",
    "rejection",
]
