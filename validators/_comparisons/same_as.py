"""The claim that a generator agrees, in law, with a trusted one."""

from typing import Any

from variatebench.validators._core.claim import Claim, Context, Observation
from variatebench.validators._core.stream import Stream, parameter_names
from variatebench.validators._data.arguments import require
from variatebench.validators._data.draws import values_of
from variatebench.validators._data.errors import OutputError
from variatebench.validators._data.output import not_finite, real_array
from variatebench.validators._data.types import Function
from variatebench.validators._laws.resolution import Resolution


class SameAs(Claim):
    """Scalars, vectors or paths with the law of those from the generator `reference`.

    The reference is called like any generator, on a seed of its own, with those of the case's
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
        fixed = getattr(self.reference, "keywords", {})
        wanted = set(parameter_names(self.reference)[2:]) - set(fixed)
        params = {name: value for name, value in context.params.items() if name in wanted}
        stream = Stream(self.reference, params, int(context.noise.integers(2**32)))
        trusted = real_array(values_of(stream.draw(context.n)))
        if problem := not_finite(trusted):
            raise OutputError(f"the reference is at fault: {problem}")
        values = real_array(values, (context.n, *trusted.shape[1:]))
        real_array(trusted, values.shape)
        if impossible := not_finite(values):
            return Observation(impossible=impossible)
        bits = min(Resolution.of(values).bits, Resolution.of(trusted).bits)
        details = trusted.astype(float), Resolution(bits, context.rounding)
        return Observation(values.astype(float), details=details)
