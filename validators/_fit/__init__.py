"""Tests that single values have the claimed law."""

from variatebench.validators._fit import (
    anderson_darling,
    chi_square,
    dents,
    ks,
    low_digits,
    moments,
    normal_scores,
    resolution,
    support,
    tails,
    too_regular,
)

__all__ = [
    "anderson_darling",
    "chi_square",
    "dents",
    "ks",
    "low_digits",
    "moments",
    "normal_scores",
    "resolution",
    "support",
    "tails",
    "too_regular",
]
