"""Uniform sources, and their binary digits, where the old generators give themselves away."""

from variatebench.validators._sources import (  # noqa: F401
    birthday_spacings,
    collisions,
    linear_complexity,
    low_bits,
)
