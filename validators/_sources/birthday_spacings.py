"""Marsaglia's birthday spacings: on a lattice, the gaps between points repeat."""

from collections.abc import Sequence

import numpy as np

from variatebench.validators._core.sample import Sample
from variatebench.validators._core.validator import Finding, Tally, register_validator
from variatebench.validators._data.exhibits import Plot, series
from variatebench.validators._data.ties import count_repeats
from variatebench.validators._sources.digits import Digits, Grid, SourceValidator
from variatebench.validators._sources.uniform_source import UniformSource
from variatebench.validators._statistics.evidence import conclude, poisson_excess, worst

_WIDTHS = (32, 21)
_MAX_VALUES = 1 << 20  # of one call; the Poisson law needs repeats to be rare among the points
_STRIP = 2.0**-11
_KEPT, _SHOWN = 128, 600


@register_validator
class BirthdaySpacings(SourceValidator):
    """Equal gaps between the occupied cells of a very fine grid of successive pairs and triples.

    Guarantee: n points on k cells repeat a gap a Poisson number of times, with a mean just below
    n³/4k. A linear generator of period m shows once one call has about m^(1/3) points. Blind to
    longer periods, and to lattices that need more dimensions.
    """

    name = "birthday_spacings"
    headline_weight = 1.2

    def count(self, sample: Sample[UniformSource], digits: Digits) -> Tally:
        digits = digits._replace(words=digits.words[:_MAX_VALUES])
        widths = sorted({min(width, digits.bits) for width in _WIDTHS}, reverse=True)
        grids = {}
        for grid in (Grid(64 // width, width) for width in widths):
            gaps = np.diff(np.sort(grid.cells(digits)))
            grids[str(grid)] = np.array([count_repeats(gaps), len(gaps) ** 3 / 4 / grid.size])
        x = sample.observation.details.x
        at = np.flatnonzero(x[:-1] < _STRIP)[:_KEPT]
        cubes = (len(digits.words) / 2) ** 3
        return {"grids": grids, "cubes": cubes, "strip": [np.column_stack([x[at], x[at + 1]])]}

    def test(self, tally: Tally) -> Finding:
        names = list(tally["grids"])
        seen, expected = np.transpose(list(tally["grids"].values()))
        family = worst(
            poisson_excess(seen, expected),
            lambda i: (
                f"Successive values lie on a lattice: among {names[i]}, {seen[i]:,.0f} gaps "
                f"repeat where {expected[i]:.2g} are expected"
            ),
        )
        return conclude(
            [family],
            f"Among {names[0]}, {seen[0]:,.0f} gaps repeat and {expected[0]:.2g} are expected; "
            f"a lattice of 2^{_visible_bits(tally['cubes'], expected[0])} points would show",
        )

    def exhibits(self, claim: UniformSource, tally: Tally) -> Sequence[Plot]:
        if "strip" not in tally or not len(pairs := np.concatenate(tally["strip"])):
            return ()
        dots = series("points", "", *pairs[:_SHOWN].T)
        title = "Lattice picture: pairs that start near 0"
        return (Plot(title, "value", "next value", (dots,)),)


def _visible_bits(cubes: float, expected: float) -> int:
    """A lattice of m points repeats gaps about as often as m cells do; this m would stand out."""
    return max(int(np.log2(cubes / 4 / (expected + 8 * np.sqrt(expected) + 10))), 0)
