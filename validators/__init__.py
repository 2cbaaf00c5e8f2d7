"""Validators: tests on arrays, with no input or output. Importing a module registers its tests."""

from variatebench.validators import (  # noqa: F401
    _dependence,
    _fit,
    _joint,
    _processes,
    _sampling,
    _sources,
)
from variatebench.validators._base import Finding, Tally, Validator, register_validator
from variatebench.validators._exhibits import Plot, Table, series
from variatebench.validators._sample import Sample

__all__ = [
    "Finding",
    "Plot",
    "Sample",
    "Table",
    "Tally",
    "Validator",
    "register_validator",
    "series",
]
