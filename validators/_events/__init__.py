"""Events in continuous time: Poisson arrivals and Markov jumps."""

from variatebench.validators._events import arrivals, jumps  # noqa: F401
