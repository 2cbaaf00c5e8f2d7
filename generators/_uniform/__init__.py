"""Uniform sources."""

from variatebench.generators._uniform.lcg import LCG
from variatebench.generators._uniform.sources import lcg48

__all__ = ["LCG", "lcg48"]
