"""Stochastic processes and SDE schemes."""

__all__: list[str] = []
