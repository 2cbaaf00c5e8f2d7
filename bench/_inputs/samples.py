"""From a table of numbers to the draws that a claim is about: values, vectors, paths, arrivals."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from variatebench import validators
from variatebench._inputs.arrivals import Clock, realisations
from variatebench._inputs.claims import is_about_counts, labels_of, numbered_items, on_each_draw
from variatebench._inputs.counts import expand
from variatebench._inputs.limits import MAX_CASES
from variatebench._inputs.long_tables import is_grid, widen
from variatebench._inputs.rounding import describe_precision, infer_rounding
from variatebench._inputs.table import Table, listing
from variatebench._inputs.words import respell_truths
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
    first_state: int | None = None
    drop_missing: bool = False
    clock: Clock = field(default_factory=Clock)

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
                yield self._sample(name, table.only(j))
        else:
            yield self._sample("", table)

    def _sample(self, label: str, table: Table) -> Sample:
        claim, notes = on_each_draw(self.claim), list[str]()
        if self.drop_missing:
            table = self._without_missing(table, notes)
        if isinstance(claim, validators.PoissonProcess):
            rounded = self.rounding is not None
            times, lengths, ticks = realisations(table, claim, self.clock, rounded, notes)
            recorded = Recorded(times) if ticks else self._as_recorded(times, table, notes)
            paths: Any = np.split(recorded.values, np.cumsum(lengths)[:-1])
            recorded = Recorded(paths, recorded.rounding)
        else:
            recorded = self._as_recorded(self._draws(table, notes), table, notes)
        return Sample(label, recorded, (*table.notes, *notes))

    def _without_missing(self, table: Table, notes: list[str]) -> Table:
        missing = np.asarray(np.isnan(table.values).any(axis=0 if self.transpose else 1))
        count = table.dropped + int(missing.sum())
        in_sequence = self.shape != () and len(table.names) == 1 and "path" not in table.beside
        ragged = len(table.lengths) > 0
        if count and in_sequence and not isinstance(self.claim, validators.PoissonProcess):
            raise UsageError(
                "values are missing from a sequence, and leaving them out would join its parts"
            )
        if missing.all():
            raise UsageError(f"all its {'draws have' if self.shape else 'values are'} missing")
        notes.append(
            f"Left out {count:,} {'column' if self.transpose else 'row'}(s) with a missing value."
        )
        if self.transpose:
            names = np.array(table.names)[~missing].tolist()
            return replace(table, values=table.values[:, ~missing], names=names, exact={})
        if ragged:  # a spreadsheet pads its shorter rows
            line = np.repeat(range(len(table.lengths)), table.lengths)
            table = replace(
                table, lengths=np.bincount(line[~missing], minlength=len(table.lengths)).tolist()
            )
        return table.take(~missing)

    def _draws(self, table: Table, notes: list[str]) -> Array:
        times = getattr(self.claim, "times", None)
        if "path" in table.beside:
            rows = widen(table, times, self.drop_missing, notes)
        else:
            rows = table.matrix().T if self.transpose else table.matrix()
        if "counts" in table.beside:
            rows = expand(rows, table.beside["counts"], notes)
        if self.shape == () or (self.shape is None and 1 in rows.shape):
            return rows.ravel()
        if self.shape is None:
            notes.append(f"Read as {len(rows):,} draws of {rows.shape[1]:,} values each.")
            return rows
        size = math.prod(self.shape)
        end_to_end = 1 in rows.shape and rows.size % size == 0 and not table.beside
        if rows.shape[1] != size and not end_to_end:
            raise UsageError(
                f"the claim needs {size:,} values in each draw, but the data have {len(rows):,} "
                f"rows of {rows.shape[1]:,}{self._hint(rows, size, table)}"
            )
        draws = rows.reshape(-1, *self.shape)
        if len(draws) > 1 and times is not None and is_grid(draws[0], times):
            notes.append("Left out the first path, which is the grid of times.")
            return draws[1:]
        return draws

    def _hint(self, rows: Array, size: int, table: Table) -> str:
        if "path" in table.beside and len(table.names) > 1:
            return f", from the columns {listing(table.names)}"
        if table.beside:
            return ""
        if len(rows) == size:
            return (
                "; leave out --transpose"
                if self.transpose
                else "; if each column is one, give --transpose"
            )
        long = len(rows) % size == 0 and rows.shape[1] < size and not self.transpose
        return "; for a long table, give --path-column and --time-column" if long else ""

    def _as_recorded(self, values: Array, table: Table, notes: list[str]) -> Recorded:
        claim = on_each_draw(self.claim)
        if values.dtype.kind == "U":
            return Recorded(respell_truths(values, labels_of(claim)))
        if count := numbered_items(claim):
            return Recorded(self._states(values, count, notes))
        if isinstance(claim, validators.UniformSource) and values.dtype.kind in "iu":
            if self.rounding:
                notes.append("--decimals and --digits have no effect on whole numbers.")
            return Recorded(_unit_interval(values, claim.bits, table.text, notes))
        recorded = self._with_rounding(values, table)
        notes += describe_precision(recorded, table.text and self.rounding is None)
        return recorded

    def _with_rounding(self, values: Array, table: Table) -> Recorded:
        if self.rounding or not table.text:
            return Recorded(values, self.rounding)
        counts = is_about_counts(on_each_draw(self.claim))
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
            notes.append(f"Number {self.first_state} of the data is number 0 in this report.")
            return np.asarray(values.astype(np.result_type(values, np.int64)) - self.first_state)
        if self.first_state is None and values.min() == 1 and values.max() == count:
            raise UsageError(
                f"the data run from 1 to {count}, and the claim's from 0 to {count - 1}; "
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
