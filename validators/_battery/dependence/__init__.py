"""Tests that draws are independent of each other, and depend on the seed alone."""

from variatebench.validators._battery.dependence import seeding, serial, stationarity, tuples  # noqa: F401
