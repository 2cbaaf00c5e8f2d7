"""Tests that belong to one kind of process."""

from variatebench.validators._processes import (
    arrivals,
    chains,
    jumps,
    martingale,
    orders,
    quadratic_variation,
)

__all__ = [
    "arrivals",
    "chains",
    "jumps",
    "martingale",
    "orders",
    "quadratic_variation",
]
