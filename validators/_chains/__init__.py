"""Markov chains on finitely many states."""

from variatebench.validators._chains import moves  # noqa: F401
