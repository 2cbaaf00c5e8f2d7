"""Paths on a grid of times: Gaussian, Brownian, Markov, or a martingale."""

from variatebench.validators._paths import martingale, quadratic_variation  # noqa: F401
