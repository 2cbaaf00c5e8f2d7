"""From a table of numbers to the draws that a claim is about: values, vectors, paths, arrivals."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from variatebench import validators
from variatebench._inputs.limits import MAX_CASES
from variatebench._inputs.rounding import describe_precision, infer_rounding
from variatebench._inputs.table import Table
from variatebench.validators import Claim
from variatebench.validators._data.errors import UsageError
from variatebench.validators._data.recorded import Recorded, Rounding
from variatebench.validators._data.types import Array


@dataclass(frozen=True)
class Sample:
    label: str  # the column's name, where columns are checked one by one
    recorded: Recorded
    notes: tuple[str, ...]


@dataclass(frozen=True)
class Reading:
    """How the numbers are meant."""

    claim: Claim
    rounding: Rounding | None = None  # as the user states it
    transpose: bool = False
    first_state: int = 0

    @property
    def shape(self) -> tuple[int, ...] | None:
        return self.claim.draw_shape

    def count(self, table: Table) -> int:
        """How many samples the table holds."""
        count = len(table.names) if self.shape == () and not self.transpose else 1
        if count > MAX_CASES:
            raise UsageError(
                f"{count:,} columns are more than the {MAX_CASES:,} that are checked one by one; "
                "choose some with --column, or give --flat if all the numbers are one sample"
            )
        return count

    def samples(self, table: Table) -> Iterator[Sample]:
        if self.count(table) > 1:
            for j, name in enumerate(table.names):
                yield self._sample(name, table.column(j), table, [])
        else:
            notes: list[str] = []
            yield self._sample("", self._draws(table, notes), table, notes)

    def _draws(self, table: Table, notes: list[str]) -> Array:
        rows = table.matrix().T if self.transpose else table.matrix()
        if self.shape == () or (self.shape is None and 1 in rows.shape):
            return rows.ravel()
        if self.shape is None:
            notes.append(f"Read as {len(rows):,} draws of {rows.shape[1]:,} values each.")
            return rows
        size = math.prod(self.shape)
        if rows.shape[1] != size and not (1 in rows.shape and rows.size % size == 0):
            hint = "; if each column is one, give --transpose" if len(rows) == size else ""
            raise UsageError(
                f"the claim needs {size:,} values in each draw, but the data have {len(rows):,} "
                f"rows of {rows.shape[1]:,}{hint}"
            )
        draws = rows.reshape(-1, *self.shape)
        if len(draws) > 1 and self._is_time_grid(draws[0]):
            notes.append("Left out the first path, which is the grid of times.")
            return draws[1:]
        return draws

    def _is_time_grid(self, path: Array) -> bool:
        times = getattr(self.claim, "times", np.empty(0))
        return times.shape == path.shape and np.allclose(path, times, 0, 1e-3 * times[-1])

    def _sample(self, label: str, values: Array, table: Table, notes: list[str]) -> Sample:
        claim = self.claim
        if isinstance(claim, validators.MarkovChain):
            recorded = Recorded(self._states(values, len(claim.matrix), notes))
        elif isinstance(claim, validators.UniformSource) and values.dtype.kind in "iu":
            recorded = Recorded(_unit_interval(values, claim.bits, table.text, notes))
        else:
            recorded = self._with_rounding(values, table)
            notes += describe_precision(recorded, table.text and self.rounding is None)
        if isinstance(claim, validators.PoissonProcess):
            paths: Any = np.split(recorded.values, np.cumsum(table.lengths)[:-1])
            recorded = Recorded(paths, recorded.rounding)
        return Sample(label, recorded, (*table.notes, *notes))

    def _with_rounding(self, values: Array, table: Table) -> Recorded:
        if self.rounding or not table.text:
            return Recorded(values, self.rounding)
        claim = self.claim
        counts = isinstance(claim, validators.Distribution) and claim.scalar_law.integer
        if not counts:
            return infer_rounding(values if self.shape is None else values.astype(float))
        # Counts that all end in 0 are a defect, unless they were written as 1.23457e+06.
        rounding = infer_rounding(values).rounding if table.exponents else None
        if rounding and rounding.digits and np.abs(values).max() >= 10**rounding.digits:
            raise UsageError(
                f"the counts were written with {rounding.digits} significant digits, which lost "
                "their last ones; write them as whole numbers"
            )
        return Recorded(values)

    def _states(self, values: Array, count: int, notes: list[str]) -> Array:
        if self.first_state:
            notes.append(f"State {self.first_state} of the data is state 0 in this report.")
            return np.asarray(values.astype(np.result_type(values, np.int64)) - self.first_state)
        if values.min() == 1 and values.max() == count:
            raise UsageError(
                f"the states run from 1 to {count}, and the claim's from 0 to {count - 1}; "
                "if they are numbered from 1, give --first-state 1"
            )
        return values


def _unit_interval(words: Array, bits: int | None, text: bool, notes: list[str]) -> Array:
    """A generator's integer output as uniforms."""
    if bits is None and (text or words.itemsize < 8):
        raise UsageError("for whole numbers, say how many bits they have: UniformSource(bits=32)")
    bits = bits or 64
    notes.append(f"The whole numbers were divided by 2**{bits}.")
    dropped = max(bits - 53, 0)
    return np.asarray((words >> dropped) / 2.0 ** (bits - dropped))
