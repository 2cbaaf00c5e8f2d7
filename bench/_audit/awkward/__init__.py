"""Correct generators that tempt a false alarm. Every one must pass."""

from variatebench._audit.awkward import laws, processes

__all__ = ["laws", "processes"]
