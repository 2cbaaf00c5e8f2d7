"""Agreement with a trusted generator."""

from variatebench.validators._comparisons import two_sample  # noqa: F401
