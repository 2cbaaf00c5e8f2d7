"""Knuth's collision test: how often points fall into a cell that is already taken."""

import numpy as np

from variatebench.validators._core.sample import Sample
from variatebench.validators._core.validator import Finding, Tally, register_validator
from variatebench.validators._data.ties import count_repeats
from variatebench.validators._sources.digits import Digits, Grid, SourceValidator
from variatebench.validators._sources.uniform_source import UniformSource
from variatebench.validators._statistics.evidence import conclude, poisson, worst

_WIDTHS = (16, 4)
_CELL_BITS = 32
_MAX_LOAD = 1 / 64  # points a cell; above it, the count varies much less than Poisson's law says


@register_validator
class Collisions(SourceValidator):
    """Too many or too few collisions, among single values and on grids of 2 and 8 dimensions.

    A generator whose output is its whole state never repeats a value within its period; that
    shows once the square of a call's size is well above the period.
    Guarantee: the mean is exact, and the Poisson law errs on the safe side. Blind to collisions
    between calls.
    """

    name = "collisions"

    def count(self, sample: Sample[UniformSource], digits: Digits) -> Tally:
        widths = sorted({min(width, digits.bits) for width in _WIDTHS}, reverse=True)
        grids = {}
        for grid in (Grid(1, digits.bits), *(Grid(_CELL_BITS // w, w) for w in widths)):
            cells = grid.cells(digits)[: int(_MAX_LOAD * grid.size)]
            grids[str(grid)] = np.array([count_repeats(cells), _mean(len(cells), grid.size)])
        return {"grids": grids}

    def test(self, tally: Tally) -> Finding:
        names = list(tally["grids"])
        seen, expected = np.transpose(list(tally["grids"].values()))

        def counted(i: int) -> str:
            return f"{names[i]} collide {seen[i]:,.0f} times where {expected[i]:.4g} are expected"

        family = worst(
            poisson(seen, expected),
            lambda i: f"Too {'few' if seen[i] < expected[i] else 'many'} collisions: {counted(i)}",
        )
        return conclude([family], f"Collisions are as chance has it: {counted(expected.argmax())}")


def _mean(n: int, size: float) -> float:
    """n - k (1 - (1 - 1/k)^n) on k cells, as its series, since the closed form cancels."""
    term, total = float(n), 0.0
    for j in range(1, 8):
        term *= -max(n - j, 0) / (j + 1) / size
        total -= term
    return total
