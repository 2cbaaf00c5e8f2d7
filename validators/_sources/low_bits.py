"""The last binary digits, which repeat quickly in a generator whose modulus is a power of two."""

from collections.abc import Sequence

import numpy as np

from variatebench.validators._core.sample import Sample
from variatebench.validators._core.validator import Finding, Tally, register_validator
from variatebench.validators._data.exhibits import Plot, series
from variatebench.validators._data.types import Array
from variatebench.validators._sources.digits import Digits, Grid, SourceValidator
from variatebench.validators._sources.uniform_source import UniformSource
from variatebench.validators._statistics.cells import MIN_EXPECTED, detectable
from variatebench.validators._statistics.evidence import Family, chi_square, conclude, worst

_WIDTH = 4
_PICTURE_BITS, _SHOWN = 9, 600


@register_validator
class LowBits(SourceValidator):
    """The last four promised bits must be fair, alone and in successive triples.

    A source of doubles that states no `bits` is held to its first 48.
    Guarantee: asymptotic χ² on triples that do not overlap. Blind to the middle bits, and to
    linear relations among many values, which `linear_complexity` sees.
    """

    name = "low_bits"
    headline_weight = 1.3

    def count(self, sample: Sample[UniformSource], digits: Digits) -> Tally:
        width = min(_WIDTH, digits.bits)
        cells = Grid(3, width).cells(Digits(digits.words & (2**width - 1), width))
        table = np.bincount(cells, minlength=8**width).reshape([2**width] * 3)
        tally = {"table": table, "last": [digits.bits]}
        if sample.first_of_case:
            tally["picture"] = [digits.words[: _SHOWN + 1] & (2**_PICTURE_BITS - 1)]
        return tally

    def test(self, tally: Tally) -> Finding:
        table, last = tally["table"], min(tally["last"])
        triples = int(table.sum())
        singles = table.sum((0, 1)) + table.sum((0, 2)) + table.sum((1, 2))
        tables = [_narrowed(counts) for counts in (singles, table)]
        finest = tables[-1]
        bound = detectable(finest.size - 1, triples, _pearson(finest))
        return conclude(
            [_family(counts, last) for counts in tables],
            f"The patterns of {_name_bits(finest, last)} in three successive values are right to "
            f"{bound:.2%} (root mean square)",
        )

    def exhibits(self, claim: UniformSource, tally: Tally) -> Sequence[Plot]:
        if "picture" not in tally:
            return ()
        low, last = tally["picture"][0], min(tally["last"])
        dots = series("points", "", low[:-1], low[1:])
        title = f"Lattice picture: bits {max(last - _PICTURE_BITS + 1, 1)} to {last}"
        return (Plot(title, "of a value", "of the next value", (dots,)),)


def _narrowed(counts: Array) -> Array:
    """The table with leading bits dropped until every cell expects enough."""
    while len(counts) > 2 and counts.sum() < MIN_EXPECTED * counts.size:
        halves = counts.reshape([2, len(counts) // 2] * counts.ndim)
        counts = halves.sum(axis=tuple(range(0, halves.ndim, 2)))
    return counts


def _pearson(counts: Array) -> float:
    return float(counts.size * counts.var() / counts.mean())


def _name_bits(counts: Array, last: int) -> str:
    width = len(counts).bit_length() - 1
    return f"bits {last - width + 1} to {last}" if width > 1 else f"bit {last}"


def _family(counts: Array, last: int) -> Family:
    def describe() -> str:
        at = np.unravel_index(np.abs(counts - counts.mean()).argmax(), counts.shape)
        pattern = ", then ".join(f"{i:0{len(counts).bit_length() - 1}b}" for i in at)
        return (
            f"The last bits are not random: in {_name_bits(counts, last)}, the pattern {pattern} "
            f"has a share of {counts[at] / counts.sum():.3%}, not {1 / counts.size:.3%}"
        )

    return worst(chi_square(_pearson(counts), counts.size - 1), describe)
