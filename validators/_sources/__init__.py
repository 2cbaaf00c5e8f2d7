"""Uniform sources, and their binary digits, where the old generators give themselves away."""

from variatebench.validators._sources import birthday_spacings, collisions, low_bits  # noqa: F401
