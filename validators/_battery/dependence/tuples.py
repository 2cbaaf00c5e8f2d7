"""Successive values on a grid: dependence that correlation does not show."""

from functools import reduce
from typing import ClassVar

import numpy as np

from variatebench.validators._battery.dependence.serial import allowed_correlation
from variatebench.validators._battery.fit.base import between
from variatebench.validators._core.claim import Claim
from variatebench.validators._core.sample import Sample
from variatebench.validators._core.validator import Finding, Tally, Validator, register_validator
from variatebench.validators._data.blocks import blocks
from variatebench.validators._data.types import Array, Integers
from variatebench.validators._statistics.cells import (
    MIN_EXPECTED,
    Independence,
    coarsen,
    detectable,
)
from variatebench.validators._statistics.evidence import (
    BOUND_Z,
    MIN_VALUES,
    Evidence,
    conclude,
    normal,
    worst,
)

_WINDOW = 7
_WAVES = np.array([1, -1j, -1, 1j], np.complex64)[np.outer(range(4), range(4)) % 4]
_PAIRS_OF_WAVES = np.kron(_WAVES, _WAVES)


def _count_triples(sample: Sample[Claim]) -> Integers:
    """Overlapping triples, on 64 × 64 × 16 cells."""
    counts = np.zeros(1 << 16, np.int64)
    for block in blocks(len(sample.short_cells), overlap=2):
        coarse = sample.short_cells[block] >> (sample.bins.bit_length() - 7)
        cells = (coarse[:-2] * 64 + coarse[1:-1]) * 16 + (coarse[2:] >> 2)
        np.add.at(counts, cells.astype(np.intp), 1)
    return counts.reshape(64, 64, 16)


def _fourier(table: Array) -> Array:
    """`fftn(table)[1:3]`, for seven axes of four cells; `fftn` is slow on axes so short.

    The first axis needs no more: its wave 3 is the conjugate of wave 1, and a coefficient that
    skips the first value repeats another, shifted.
    """
    result = table.astype(np.complex64).reshape(4, -1).T @ _WAVES[:, 1:3]
    for _ in range(_WINDOW // 2):  # each pass transforms two axes, and moves them to the end
        result = result.reshape(16, -1).T @ _PAIRS_OF_WAVES
    return np.reshape(result, (2, *table.shape[1:]))


class _Tuples(Validator[Claim]):
    sides: ClassVar[tuple[int, ...]]

    def count(self, triples: Integers) -> Integers:
        raise NotImplementedError

    def tally(self, sample: Sample[Claim]) -> Tally | None:
        if sample.uniforms is None:
            return None
        return {
            "table": self.count(sample.shared(_count_triples)),
            "blur": [sample.observation.blur],
        }

    def judge(self, claim: Claim, tally: Tally) -> Finding:
        table = tally["table"]
        n, axes = int(table.sum()), table.ndim
        if n < MIN_VALUES - 10:
            return Finding.too_few(n, MIN_VALUES)
        sides = [side for side in self.sides if n >= 2 * MIN_EXPECTED * side**axes] or [2]
        # A triple's ends must be independent given its middle; `pairs` answers for the rest.
        tables = [coarsen(table, side, axes).swapaxes(axes - 2, 0) for side in sides]
        tests = [Independence(t) for t in tables]
        allowed = allowed_correlation(max(tally["blur"]))
        bound = detectable(tests[0].df.sum(), n, tests[0].statistic.sum())
        evidence = Evidence(*np.transpose([test.pooled(allowed) for test in tests]))
        return conclude(
            [worst(evidence, lambda i: self._describe(claim, tests[i]))],
            f"On a {' × '.join([str(sides[0])] * axes)} grid, successive {self.name} are right to "
            f"{bound:.2%} (root mean square); grids of up to {sides[-1]} a side were tried",
        )

    def _describe(self, claim: Claim, test: Independence) -> str:
        at, how_far = test.worst_cell()
        side = test.terms.shape[-1]
        in_order = at if len(at) == 2 else (at[1], at[0], at[2])
        ranges = "the quantiles " + ", then ".join(
            f"{i / side:.3g}–{(i + 1) / side:.3g}" for i in in_order
        )
        if claim.scalar_law:
            ranges = "values " + ", then ".join(
                between(claim, i / side, (i + 1) / side) for i in in_order
            )
        return (
            f"Successive {self.name} are dependent (χ² = {test.statistic.sum():,.0f} on "
            f"{test.df.sum():,} degrees of freedom): {ranges} occur {how_far}"
        )


@register_validator
class Pairs(_Tuples):
    """Each value and the next must be independent, on grids of 4, 16 and 64 cells a side.

    Guarantee: asymptotic χ², whatever the law of single values. Blind to longer lags.
    """

    name = "pairs"
    sides = (4, 16, 64)
    headline_weight = 0.9

    def count(self, triples: Integers) -> Integers:
        return np.asarray(np.einsum("ijk->ij", triples))


@register_validator
class Triples(_Tuples):
    """A value must tell nothing about the next but one, whatever lies between them.

    Guarantee: asymptotic χ² on grids of 2, 4 and 16 cells a side, whatever the law of single
    values. Blind to lattices finer than the grid, and to higher dimensions.
    """

    name = "triples"
    sides = (2, 4, 16)
    headline_weight = 0.85

    def count(self, triples: Integers) -> Integers:
        return np.asarray(triples.reshape(16, 4, 16, 4, 16).sum(axis=1).sum(axis=2))


@register_validator
class Windows(Validator[Claim]):
    """The quartiles of seven successive values, through their Fourier coefficients.

    A short recurrence with small multipliers, such as a lagged Fibonacci sum, leaves one of them
    large, even where all pairs and triples are right.
    Guarantee: asymptotic and conservative, whatever the law of single values. It reads the first
    262,144 values of a call.
    """

    name = "windows"
    headline_weight = 0.5

    def tally(self, sample: Sample[Claim]) -> Tally | None:
        if sample.uniforms is None:
            return None
        quartiles = sample.short_cells[: 1 << 18] >> (sample.bins.bit_length() - 3)
        count = max(len(quartiles) - _WINDOW + 1, 0)
        cells: Array = np.zeros(count, quartiles.dtype)
        for position in range(_WINDOW):
            cells *= 4
            cells += quartiles[position : position + count]
        counts = np.bincount(cells, minlength=4**_WINDOW)
        return {"counts": counts, "blur": [sample.observation.blur]}

    def judge(self, claim: Claim, tally: Tally) -> Finding:
        counts = tally["counts"].reshape((4,) * _WINDOW)
        n = int(counts.sum())
        if n < 1000:
            return Finding.skipped("It needs 1,000 values")
        margin = counts.reshape(4, -1).sum(axis=1) / n
        expected = reduce(lambda rest, _: np.multiply.outer(margin, rest), range(_WINDOW), n)
        sizes = np.abs(_fourier(counts - expected))
        size = float(sizes.max()) / n
        _, *later = np.unravel_index(np.argmax(sizes), sizes.shape)
        offsets = ", ".join(["0", *(str(i + 1) for i, wave in enumerate(later) if wave)])
        # Overlapping windows add noise in proportion to how uneven the margin is.
        noise = 1 + 2 * _WINDOW * np.abs(margin @ _WAVES[:, 1:]).max()
        z = max(size - allowed_correlation(max(tally["blur"])), 0) * np.sqrt(n / noise)
        # Complex coefficients come in conjugate pairs; the few real ones have wider tails.
        p = 3 * 4 ** (_WINDOW - 1) / 2 * np.exp(-(z**2)) + 2 ** (_WINDOW - 1) * normal(z).p
        told = (
            f"The values at the offsets {offsets} are dependent: a Fourier coefficient of their "
            f"quartiles is {size:.2g}, where chance gives up to {3.5 / np.sqrt(n):.2g}"
        )
        return conclude(
            [worst(Evidence(min(p, 1.0), z), lambda: told)],
            f"No Fourier coefficient of {_WINDOW} successive values is above "
            f"{size + BOUND_Z / np.sqrt(2 * n):.2g}",
        )
