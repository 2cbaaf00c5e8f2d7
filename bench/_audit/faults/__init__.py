"""Wrong generators, by kind. Every one must fail at a million first-stage values."""

from variatebench._audit.faults import dependence, processes, schemes, shape, textbook, values

__all__ = ["dependence", "processes", "schemes", "shape", "textbook", "values"]
