"""Agreement with a trusted generator."""

from variatebench.validators._comparisons import labels, two_sample  # noqa: F401
