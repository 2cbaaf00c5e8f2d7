"""The claim that a generator agrees, in law, with a trusted one."""

from typing import Any

from variatebench.validators._comparisons.pooling import pool
from variatebench.validators._core.claim import Claim, Context, Observation
from variatebench.validators._core.stream import SEED_LIMIT, Stream, parameter_names
from variatebench.validators._data.arguments import require
from variatebench.validators._data.draws import values_of
from variatebench.validators._data.types import Function


class SameAs(Claim):
    """Draws with the law of those from the generator `reference`.

    A draw is a number, a label, an array of either, or a list of events of any length. The
    reference is called like any generator, on a seed of its own, with those of the case's
    parameters that its signature names.
    """

    uniforms_stand_for = "values"

    def __init__(self, reference: Function) -> None:
        require(callable(reference), "reference", reference, "be a generator function")
        self.reference = reference

    def describe(self) -> str:
        name = getattr(getattr(self.reference, "func", self.reference), "__name__", "<")
        return f"same law as {'a reference' if name.startswith('<') else name}"

    def values_per_draw(self) -> None:
        return None

    def observe(self, values: Any, context: Context) -> Observation:
        names = parameter_names(self.reference)
        # A function with a `size`, such as numpy's, does not begin with `rng` and `n`.
        wanted = set(names if "size" in names else names[2:])
        wanted -= set(getattr(self.reference, "keywords", {}))
        params = {name: value for name, value in context.params.items() if name in wanted}
        stream = Stream(self.reference, params, int(context.noise.integers(SEED_LIMIT)))
        pooled = pool(values, values_of(stream.draw(context.n)), context.n, context.rounding)
        if isinstance(pooled, str):
            return Observation(impossible=pooled)
        return Observation(pooled.signatures()[: context.n], details=pooled)
