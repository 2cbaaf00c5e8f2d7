"""What a claim is: a promise, and a way to turn a generator's output into evidence."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import Any, ClassVar

import numpy as np
from scipy import special

from variatebench.validators._core.stream import Stream
from variatebench.validators._data.draws import values_of
from variatebench.validators._data.exhibits import Exhibit, Plot, series
from variatebench.validators._data.recorded import Rounding
from variatebench.validators._data.types import Array, Floats, Function
from variatebench.validators._laws.flaws import Flaws, inspect_law
from variatebench.validators._laws.scalar_law import ScalarLaw


@dataclass(frozen=True)
class Context:
    """What a claim may use while it observes one call of a generator."""

    n: int  # the number of draws that was asked for
    noise: np.random.Generator  # seeded, and independent of the generator's stream
    params: Mapping[str, Any] = field(default_factory=dict)
    rounding: Rounding | None = None


@dataclass(frozen=True, eq=False)
class Observation:
    """One call's output, reduced to what validators test. Every part is optional.

    `uniforms` should be independent and uniform on (0, 1), in the order drawn: the whole
    battery runs on them. `table` is the same with one row for each vector or path, and adds the
    joint tests. `impossible` describes output that the claim forbids. `slack` is the CDF error
    that the uniforms are allowed, and `blur` the part of it that is due to rounding. Where less
    is due in the tails, `slack_at(u)` gives it for an array of levels: as two arrays, by how much
    the CDF may be lower and higher. `numbers` are the draws as doubles, for `inspect_reference`.
    """

    values: Any = None
    _: KW_ONLY
    uniforms: Floats | None = None
    table: Floats | None = None
    impossible: str = ""
    slack: float = 0.0
    blur: float = 0.0
    slack_at: Callable[[Floats], Floats] | None = None
    scores: Floats | None = None  # the normal scores of `table`, where they come for free
    keys: Array | None = None  # equal for equal paths; needed only if `values` is not an array
    surprise: Floats | float | None = None  # for each path, at most -log P(this very path)
    numbers: Floats | None = None
    details: Any = None  # for the claim's own validators


class Claim:
    """What a case promises. A new claim subclasses this and defines `observe`."""

    # If the draws are numbers from one known law: its CDF, quantiles, lattice and moments.
    scalar_law: ScalarLaw | None = None
    # The shape of one draw, by which a file's numbers are grouped; None where the data decide.
    draw_shape: tuple[int, ...] | None = None
    # What messages call the uniforms: "values" if each stands for one value that was drawn.
    uniforms_stand_for: ClassVar[str] = "residuals"

    def observe(self, values: Any, context: Context) -> Observation:
        raise NotImplementedError(f"{type(self).__name__} must define observe(values, context)")

    def describe(self) -> str:
        return type(self).__name__

    def values_per_draw(self) -> float | None:
        """How much of `-n` one vector or path uses up; None to learn it from a small call."""
        return 1

    def open_stream(self, generator: Function, params: Mapping[str, Any], seed: int) -> Stream:
        """How the generator is driven on one seed; by default as `generator(rng, n, **params)`.

        A claim that overrides this must be its case's only one.
        """
        return Stream(generator, params, seed)

    def select_output(self, output: Any) -> Any:
        """The part of a generator's output that is handed to `observe`."""
        return values_of(output)

    def locate(self, u: float) -> str:
        """Where a level `u` of the uniforms lies, in the user's terms."""
        return f"residual z = {special.ndtri(np.clip(u, 1e-300, 1 - 1e-16)):.3g}"

    def name_column(self, column: int) -> str:
        """What a column of the observation's table stands for."""
        return f"coordinate {column}"

    def plot_draws(self, values: Any) -> Sequence[Exhibit]:
        """Pictures of the first vectors or paths among an observation's `values`."""
        if not (isinstance(values, np.ndarray) and values.ndim == 2 and values.dtype.kind == "f"):
            return ()
        dots = series("points", "", *values[:300, :2].T)
        return (Plot("The first draws", "coordinate 0", "coordinate 1", (dots,)),)

    def refined(self) -> "Claim | None":
        """This claim on finer steps, to be tried if a finding is `too_coarse`; or None."""
        return None

    def inspect_reference(self, values: Floats, levels: Floats) -> Flaws | None:
        """Where the reference contradicts itself; asked before a failure of fit is final.

        `values` are some of the observations' `numbers`, and `levels` those of the uniforms that
        the failures point to.
        """
        return inspect_law(self.scalar_law, values, levels) if self.scalar_law else None

    @property
    def tested_claim(self) -> "Claim":
        """The claim that validators see; a wrapper such as `Mapped` hands over its inner one."""
        return self

    @property
    def implied_claims(self) -> Sequence["Claim"]:
        """Further claims on the same output, which are checked with this one."""
        return ()

    @property
    def comparison_key(self) -> str:
        """Equal for claims whose generators are worth comparing; empty if there are none."""
        return ""

    def __repr__(self) -> str:
        return f"<claim: {self.describe()}>"
