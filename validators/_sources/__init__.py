"""Tests of a uniform source's binary digits, where the old generators give themselves away."""

from variatebench.validators._sources import birthday_spacings, collisions, low_bits

__all__ = ["birthday_spacings", "collisions", "low_bits"]
