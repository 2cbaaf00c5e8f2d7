"""The claim that labels are drawn with given weights."""

from typing import Any

import numpy as np

from variatebench.validators._core.claim import Claim, Context, Observation
from variatebench.validators._laws.scalar_law import spread_over
from variatebench.validators._structures.weights import by_label, digest, normalised


class Categorical(Claim):
    """`n` independent labels.

    `weights` is a mapping from labels, or a sequence for 0 to k − 1; it is normalised. A label of
    weight 0 must never be drawn.
    """

    draw_shape = ()
    uniforms_stand_for = "labels"

    def __init__(self, weights: Any) -> None:
        self.labels, given = by_label("weights", weights)
        self.probabilities, self._possible = normalised(given), given > 0
        self._edges = np.append(0, np.cumsum(self.probabilities)).clip(0, 1)

    def describe(self) -> str:
        if len(self.labels) > 4:
            return f"{len(self.labels):,} labels with given weights"
        shares = (f"{self.labels.name(i)}: {p:.3g}" for i, p in enumerate(self.probabilities))
        return f"labels {', '.join(shares)}"

    def locate(self, u: float) -> str:
        index = np.clip(np.searchsorted(self._edges, u) - 1, 0, len(self.labels) - 1)
        return f"label {self.labels.name(index)}"

    def observe(self, values: Any, context: Context) -> Observation:
        values = self.labels.read(values, (context.n,))
        index = self.labels.number(values, context.rounding)
        if impossible := self.labels.unknown(values, index, "label"):
            return Observation(impossible=impossible)
        if (wrong := ~self._possible[index]).any():
            first = int(np.argmax(wrong))
            return Observation(
                impossible=f"Label {self.labels.name(index[first])} has weight 0, but is draw "
                f"{first}; {wrong.sum():,} of {len(index):,} draws are such labels"
            )
        bounds = self._edges[index], self._edges[index + 1]
        return Observation(index, uniforms=spread_over(bounds, context.noise))

    @property
    def comparison_key(self) -> str:
        return f"labels {digest(self.probabilities)}"
