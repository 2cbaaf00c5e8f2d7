"""Simulators of stochastic processes, and schemes for stochastic differential equations."""

from variatebench.generators._processes import equations  # noqa: F401 (registers the schemes)
from variatebench.generators._processes.brownian import brownian_motion
from variatebench.generators._processes.chains import markov_chain
from variatebench.generators._processes.schemes import euler

__all__ = ["brownian_motion", "euler", "markov_chain"]
