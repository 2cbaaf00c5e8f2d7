"""Wrong generators, by kind. Every one must fail at a million first-stage values."""

from variatebench._audit.faults import (  # noqa: F401
    dependence,
    mcmc,
    multivariate,
    processes,
    schemes,
    seeds,
    shape,
    structures,
    textbook,
    values,
)
