"""The claim that one chain of dependent draws has the right margin."""

from dataclasses import replace
from typing import Any

from variatebench.validators._core.claim import Claim, Context, Observation
from variatebench.validators._data.arguments import integer, require
from variatebench.validators._data.errors import OutputError
from variatebench.validators._data.types import Floats
from variatebench.validators._laws.flaws import Flaws
from variatebench.validators._mcmc.margins import margins_of
from variatebench.validators._scalars.distribution import as_claim
from variatebench.validators._statistics.evidence import MIN_VALUES


def claim_on_draws(name: str, given: Any) -> Claim:
    """`given` as a claim on what `fn(rng, n)` returns; a bare law stands for its `Distribution`."""
    claim = as_claim(name, given)
    plain = type(claim.tested_claim).open_stream is Claim.open_stream
    require(plain and not isinstance(claim, Stationary), name, given, "be about single draws")
    return claim


class Stationary(Claim):
    """One chain of `n` dependent draws, each of which obeys `claim`, or a bare law.

    The first `burn_in` draws of every chain are left out. The claim may be a law of numbers,
    vectors or labels, or `Moments`.
    """

    def __init__(self, claim: object, *, burn_in: int = 0) -> None:
        self.claim = claim_on_draws("claim", claim)
        self.burn_in = integer("burn_in", burn_in, minimum=0)
        self.draw_shape = self.claim.draw_shape

    def describe(self) -> str:
        after = f" after {self.burn_in:,} draws" if self.burn_in else ""
        return f"a chain whose margin{after} is {self.claim.describe()}"

    def values_per_draw(self) -> float | None:
        return self.claim.values_per_draw()

    def select_output(self, output: Any) -> Any:
        return self.claim.select_output(output)

    def inspect_reference(self, values: Floats, levels: Floats) -> Flaws | None:
        return self.claim.tested_claim.inspect_reference(values, levels)

    def observe(self, values: Any, context: Context) -> Observation:
        """The details are the margins. No values are handed on: the battery needs independence."""
        try:
            length = len(values)
        except TypeError:
            length = None
        if length != context.n:
            got = type(values).__name__ if length is None else f"{length:,} draws"
            raise OutputError(
                f"the generator returned {got}; the claim needs one chain of {context.n:,} draws, "
                "which includes any burn-in"
            )
        n = max(context.n - self.burn_in, 0)
        if not n:
            return Observation(details=[])
        inner = self.claim.tested_claim
        seen = inner.observe(values[self.burn_in :], replace(context, n=n))
        if seen.impossible:
            after = ", counted from the end of the burn-in" if self.burn_in else ""
            return Observation(impossible=seen.impossible + after)
        margins = margins_of(inner, seen, n) if n >= MIN_VALUES else []
        return Observation(slack=seen.slack, numbers=seen.numbers, details=margins)
