"""Linear recurrences modulo m, advanced a block at a time.

One step multiplies the state vector by a matrix M, and the output is the first entry of the state.
The j-th output from now is therefore the first row of M**j times the state. With those rows in a
table, a block of outputs is a few array operations, and one matrix power moves the state past it.
"""

import functools
import operator
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from variatebench.validators._data.types import Array, Floats

Vector = tuple[int, ...]
Matrix = tuple[Vector, ...]

_BLOCK = 2**14  # an LCG's table and one block of output fit in the level-2 cache
_BELOW_ONE = 1 - 2.0**-53


@dataclass(frozen=True)
class Recurrence:
    matrix: Matrix
    modulus: int

    def advanced(self, state: Vector, steps: int) -> Vector:
        return tuple(_dot(row, state) % self.modulus for row in _power(self, steps))

    def outputs(self, state: Vector, n: int) -> Array:
        """The next n outputs: uint64, or Python integers where the modulus is above 2**64."""
        out = np.empty(n, np.uint64 if self.modulus <= 2**64 else object)
        for block, start in self._blocks(out, state):
            block[:] = _combine(_table(self)[:, : block.size], start, self.modulus)
        return out

    def uniforms(self, state: Vector, n: int) -> Floats:
        """The next n outputs over the modulus; always below 1."""
        out = np.empty(n)
        bits = self.modulus.bit_length() - 1
        binary_lcg = self.modulus == 2**bits and self.matrix[1:] == ((0, 1),) and state[1] == 1
        for block, start in self._blocks(out, state):
            if binary_lcg and bits <= 52:
                _fill_narrow(block, _mantissa_table(self), start[0])
            elif binary_lcg and bits <= 128:
                _fill_wide(block, _limb_table(self), start[0])
            else:
                outputs = _combine(_table(self)[:, : block.size], start, self.modulus)
                block[:] = outputs / self.modulus
                if bits >= 53:
                    np.minimum(block, _BELOW_ONE, out=block)
        return out

    def _blocks(self, out: Array, state: Vector) -> Iterator[tuple[Array, Vector]]:
        for first in range(0, out.size, _BLOCK):
            yield out[first : first + _BLOCK], state
            state = self.advanced(state, _BLOCK)


def _dot(left: Sequence[int], right: Sequence[int]) -> int:
    return int(sum(map(operator.mul, left, right)))


def _product(left: Matrix, right: Matrix, modulus: int) -> Matrix:
    columns = tuple(zip(*right, strict=True))
    return tuple(tuple(_dot(row, column) % modulus for column in columns) for row in left)


@functools.lru_cache(maxsize=256)
def _power(recurrence: Recurrence, exponent: int) -> Matrix:
    order = range(len(recurrence.matrix))
    result = tuple(tuple(int(i == j) for j in order) for i in order)
    for digit in f"{exponent:b}":
        result = _product(result, result, recurrence.modulus)
        if digit == "1":
            result = _product(result, recurrence.matrix, recurrence.modulus)
    return result


def _fits_words(modulus: int) -> bool:
    """Whether uint64 arithmetic is exact: products fit, or the overflow is a multiple of m."""
    return modulus <= 2**32 or 2**64 % modulus == 0


def _combine(rows: Array, weights: Sequence[int], modulus: int) -> Array:
    """The weighted sum of the rows, modulo `modulus`."""
    terms = (row * weight for row, weight in zip(rows, weights, strict=True))
    if rows.dtype == object:
        return np.asarray(sum(terms) % modulus)
    if modulus.bit_count() == 1:
        return np.asarray(sum(terms) & (modulus - 1))

    def reduced(x: Array) -> Array:
        return np.asarray(x - x // modulus * modulus)  # numpy vectorises //, but not %

    return reduced(np.asarray(sum(map(reduced, terms))))


@functools.lru_cache(maxsize=16)
def _table(recurrence: Recurrence) -> Array:
    """Column j is the first row of M**(j + 1). Each round doubles the table by one jump."""
    modulus = recurrence.modulus
    table = np.array([recurrence.matrix[0]], np.uint64 if _fits_words(modulus) else object).T
    while table.shape[1] < _BLOCK:
        columns = zip(*_power(recurrence, table.shape[1]), strict=True)
        table = np.hstack([table, [_combine(table, column, modulus) for column in columns]])
    return table


@functools.lru_cache(maxsize=16)
def _mantissa_table(recurrence: Recurrence) -> Array:
    """The table scaled to the modulus 2**52."""
    return np.asarray(_table(recurrence) * (2**52 // recurrence.modulus))


def _fill_narrow(block: Floats, table: Array, state: int) -> None:
    """Build each state in the mantissa of a double in [1, 2), which saves a conversion."""
    words = block.view(np.uint64)
    np.multiply(table[0, : block.size], np.uint64(state), out=words)
    words += table[1, : block.size]
    words &= np.uint64(2**52 - 1)
    words |= np.float64(1).view(np.uint64)
    block -= 1


@functools.lru_cache(maxsize=16)
def _limb_table(recurrence: Recurrence) -> Array:
    """The table scaled to the modulus 2**128: high words of a and c, then their low words."""
    scaled = _table(recurrence).astype(object) * (2**128 // recurrence.modulus)
    return np.vstack([scaled >> 64, scaled & (2**64 - 1)]).astype(np.uint64)


def _fill_wide(block: Floats, table: Array, state: int) -> None:
    """The top 53 bits of a * state + c modulo 2**128, by long multiplication."""
    a_high, c_high, a_low, c_low = table[:, : block.size]
    high, low = divmod(state, 2**64)
    half = 2**32 - 1
    a1, a0, s1, s0 = a_low >> 32, a_low & half, low >> 32, low & half
    first = a1 * s0 + ((a0 * s0 + (c_low & half)) >> 32) + (c_low >> 32)
    second = a0 * s1 + (first & half)
    top = a1 * s1 + (first >> 32) + (second >> 32) + a_high * low + a_low * high + c_high
    np.multiply((top >> 11).view(np.int64), 2.0**-53, out=block)
