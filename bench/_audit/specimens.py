"""Generators whose verdict is known. They stay out of the registry, so no suite runs them."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np

from variatebench.generators._registry import Case, Claims, cases_of
from variatebench.validators._data.types import Function

F = TypeVar("F", bound=Function)
Rng = np.random.Generator
# The kind of correct generator whose claim cannot be settled: it may be inconclusive, never failed.
UNDECIDABLE = "beyond what the draws or the reference can settle"


@dataclass(frozen=True)
class Specimen:
    case: Case
    kind: str
    headline: str = ""  # of a fault: a pattern that a headline which names its cause matches


class Collection(dict[str, Specimen]):
    def kind(self, kind: str) -> Callable[..., Callable[[F], F]]:
        """A decorator like `register`. One keyword may list the values of a dial."""

        def add(claims: Claims, headline: str = "", **dial: Iterable[Any]) -> Callable[[F], F]:
            params = [{name: value} for name, values in dial.items() for value in values]

            def decorate(function: F) -> F:
                for case in cases_of(function, claims, params or None, None, None):
                    assert case.name not in self
                    self[case.name] = Specimen(case, kind, headline)
                return function

            return decorate

        return add


FAULTS, AWKWARD = Collection(), Collection()
