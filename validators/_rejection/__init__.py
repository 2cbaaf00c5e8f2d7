"""The work of rejection methods."""

from variatebench.validators._rejection import trials  # noqa: F401
