"""Successive pairs and triples on a grid: dependence that correlation does not show."""

from typing import Any, ClassVar

import numpy as np

from variatebench.generators._types import Integers
from variatebench.validators._base import Finding, Tally, Validator, register_validator
from variatebench.validators._cells import MIN_EXPECTED, Independence, coarsen, detectable
from variatebench.validators._dependence.serial import allowed_correlation
from variatebench.validators._evidence import MIN_VALUES, Family, conclude, worst
from variatebench.validators._sample import Sample


def _count_triples(sample: Sample) -> Integers:
    """Overlapping triples, on 64 × 64 × 16 cells."""
    coarse = np.empty(len(sample._cells), np.uint16)
    np.right_shift(sample._cells, sample._bins.bit_length() - 7, out=coarse, casting="unsafe")
    cells = coarse[:-2] << 10 | coarse[1:-1] << 4 | coarse[2:] >> 2
    return np.bincount(cells, minlength=1 << 16).reshape(64, 64, 16)


class _Tuples(Validator):
    sides: ClassVar[tuple[int, ...]]

    def count(self, triples: Integers) -> Integers:
        raise NotImplementedError

    def tally(self, sample: Sample) -> Tally | None:
        if sample._stream is None:
            return None
        return {
            "table": self.count(sample._once(_count_triples)),
            "blur": [sample.observation.blur],
        }

    def judge(self, claim: Any, tally: Tally) -> Finding:
        table = tally["table"]
        n, axes = int(table.sum()), table.ndim
        if n < MIN_VALUES - 10:
            return Finding.too_few(n, MIN_VALUES)
        sides = [side for side in self.sides if n >= 2 * MIN_EXPECTED * side**axes] or [2]
        # A triple's ends must be independent given its middle; `pairs` answers for the rest.
        tables = [np.moveaxis(coarsen(table, side, axes), axes - 2, 0) for side in sides]
        tests = [Independence(t) for t in tables]
        allowed = allowed_correlation(max(tally["blur"]))
        bound = detectable(tests[0].df.sum(), n, tests[0].statistic.sum())
        return conclude(
            [self._family(test, allowed) for test in tests],
            f"On a {' × '.join([str(sides[0])] * axes)} grid, successive {self.name} are right to "
            f"{bound:.2%} (root mean square); grids of up to {sides[-1]} a side were tried",
        )

    def _family(self, test: Independence, allowed: float) -> Family:
        at, how_far = test.worst_cell()
        side = test.terms.shape[-1]
        in_order = at if len(at) == 2 else (at[1], at[0], at[2])
        ranges = ", then ".join(f"{i / side:.3g}–{(i + 1) / side:.3g}" for i in in_order)
        return worst(
            test.pooled(allowed),
            lambda: (
                f"Successive {self.name} are dependent (χ² = {test.statistic.sum():,.0f} on "
                f"{test.df.sum():,} degrees of freedom): the quantiles {ranges} occur {how_far}"
            ),
        )


@register_validator
class Pairs(_Tuples):
    """Each value and the next must be independent, on grids of 4, 16 and 64 cells a side.

    Guarantee: asymptotic χ², whatever the law of single values. Blind to longer lags.
    """

    name = "pairs"
    sides = (4, 16, 64)
    telling = 0.9

    def count(self, triples: Integers) -> Integers:
        return np.asarray(triples.sum(axis=2))


@register_validator
class Triples(_Tuples):
    """A value must tell nothing about the next but one, whatever lies between them.

    Guarantee: asymptotic χ² on grids of 2, 4 and 16 cells a side, whatever the law of single
    values. Blind to lattices finer than the grid, and to higher dimensions.
    """

    name = "triples"
    sides = (2, 4, 16)
    telling = 0.85

    def count(self, triples: Integers) -> Integers:
        return coarsen(triples, 16, axes=3)
