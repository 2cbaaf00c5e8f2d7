"""Correct generators that tempt a false alarm. Every one must pass."""

from variatebench._audit.awkward import laws, mcmc, multivariate, processes, structures  # noqa: F401
