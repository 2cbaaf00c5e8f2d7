"""A source's values as whole numbers, and runs of them as the cells of a grid."""

from typing import NamedTuple

import numpy as np

from variatebench.validators._core.sample import Sample
from variatebench.validators._core.validator import Finding, Tally, Validator
from variatebench.validators._data.types import Array
from variatebench.validators._sources.uniform_source import UniformSource
from variatebench.validators._statistics.evidence import MIN_VALUES

_DOUBLE_BITS = 48  # where none are promised: sound ways to make a double may spoil its last few


class Digits(NamedTuple):
    words: Array  # the first `bits` binary digits of each value, as uint64
    bits: int


class Grid(NamedTuple):
    """Cells for `dim` successive values, from the first `width` binary digits of each."""

    dim: int
    width: int

    @property
    def size(self) -> float:
        return 2.0 ** (self.dim * self.width)

    def cells(self, digits: Digits) -> Array:
        """The cell of each run of `dim` values. The runs do not overlap."""
        count = len(digits.words) // self.dim
        leading = digits.words[: count * self.dim] >> (digits.bits - self.width)
        cells = np.zeros(count, np.uint64)
        for column in leading.reshape(count, self.dim).T:
            cells <<= self.width
            cells |= column
        return cells.astype(np.uint32) if self.size <= 2**32 else cells

    def __str__(self) -> str:
        what = {1: "single values", 2: "pairs", 3: "triples"}.get(self.dim, f"runs of {self.dim}")
        return f"{what} on 2^{self.dim * self.width} cells"


def _digits(sample: Sample[UniformSource]) -> Digits:
    details = sample.observation.details
    stored = details.resolution.bits
    bits = min(sample.claim.bits or min(stored - 1, _DOUBLE_BITS), stored)
    words = (details.x * 2.0**bits).astype(np.int64).view(np.uint64)
    return Digits(words & (2**bits - 1), bits)


class SourceValidator(Validator[UniformSource]):
    """All of these assume that the promised binary digits are independent and fair."""

    claims = (UniformSource,)

    def tally(self, sample: Sample[UniformSource]) -> Tally | None:
        if sample.observation.impossible:
            return None
        if sample.observation.details.resolution.text:
            return {"reason": ["Values written as decimal text have lost their binary digits"]}
        digits = sample.shared(_digits)
        return {"n": len(digits.words), **self.count(sample, digits)}

    def judge(self, claim: UniformSource, tally: Tally) -> Finding:
        if "reason" in tally:
            return Finding.skipped(tally["reason"][0])
        if tally["n"] < MIN_VALUES:
            return Finding.too_few(tally["n"], MIN_VALUES)
        return self.test(tally)

    def count(self, sample: Sample[UniformSource], digits: Digits) -> Tally:
        raise NotImplementedError

    def test(self, tally: Tally) -> Finding:
        raise NotImplementedError
