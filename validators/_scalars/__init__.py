"""Independent numbers: with a known law or density, or with stated moments."""

from variatebench.validators._scalars import low_digits, moments, normal_scores, resolution  # noqa: F401
