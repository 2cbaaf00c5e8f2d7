"""Tests that single values have the claimed law."""

from variatebench.validators._battery.fit import (  # noqa: F401
    anderson_darling,
    chi_square,
    dents,
    ks,
    support,
    tails,
    too_regular,
)
