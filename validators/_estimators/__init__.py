"""Monte Carlo estimators."""

from variatebench.validators._estimators import errors  # noqa: F401
