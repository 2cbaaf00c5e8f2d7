"""Uniform sources."""

from variatebench.generators._uniform.combined import CombinedLCG
from variatebench.generators._uniform.lcg import LCG
from variatebench.generators._uniform.mrg import MRG, MRG32k3a
from variatebench.generators._uniform.sources import (
    combined_lcg,
    lcg48,
    leapfrog,
    mcg40,
    mcg128,
    minstd,
    mrg32k3a,
    numpy_uniform,
)

__all__ = [
    "LCG",
    "MRG",
    "CombinedLCG",
    "MRG32k3a",
    "combined_lcg",
    "lcg48",
    "leapfrog",
    "mcg40",
    "mcg128",
    "minstd",
    "mrg32k3a",
    "numpy_uniform",
]
