"""Schemes for stochastic differential equations, and their orders of convergence."""

from variatebench.validators._schemes import orders  # noqa: F401
