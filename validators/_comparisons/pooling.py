"""Two samples of any kind of draw, read alike and put together."""

import zlib
from dataclasses import dataclass
from typing import Any

import numpy as np

from variatebench.validators._data.errors import OutputError
from variatebench.validators._data.output import not_finite, real_array
from variatebench.validators._data.recorded import Rounding
from variatebench.validators._data.types import Array, Floats, Integers
from variatebench.validators._laws.resolution import Resolution


@dataclass(frozen=True, eq=False)
class Pooled:
    """The generator's `n` draws, and then the reference's.

    `values` has a row for each draw; or, where `lengths` differ, a row for each event of each
    draw. Labels stand there as their places in `labels`, and complex numbers as a last axis of two.
    """

    n: int
    values: Floats
    resolution: Resolution
    lengths: Integers | None = None
    labels: Array | None = None
    is_complex: bool = False

    @property
    def owners(self) -> Integers:
        """The draw of each event."""
        assert self.lengths is not None
        return np.repeat(np.arange(2 * self.n), self.lengths)

    @property
    def places(self) -> Integers:
        """The place of each event in its draw."""
        assert self.lengths is not None
        return np.arange(len(self.values)) - (np.cumsum(self.lengths) - self.lengths)[self.owners]

    def signatures(self) -> Floats:
        """Numbers that are equal for equal draws, also between calls."""
        values = self.values
        if self.labels is not None:
            codes = [zlib.crc32(label.encode(errors="replace")) for label in self.labels.tolist()]
            values = np.array(codes, dtype=float)[values.astype(np.intp)]
        if self.lengths is None:
            return values
        totals = np.bincount(self.owners, values.sum(axis=1) * np.sqrt(self.places + 1), 2 * self.n)
        return np.column_stack([self.lengths, totals])


def pool(output: Any, trusted: Any, n: int, rounding: Rounding | None) -> Pooled | str:
    """Both samples, or a sentence on what is impossible. The reference says what a draw is."""
    ours, theirs, lengths = _alike(output, trusted, n)
    if _holds_labels(theirs):
        if ours.dtype.kind in "biufc" and theirs.dtype.kind != "O":
            raise OutputError("the generator returned numbers, and the reference labels")
        both = np.concatenate([ours.astype(str), theirs.astype(str)])
        labels, places = np.unique(both, return_inverse=True)
        return Pooled(n, places.reshape(both.shape).astype(float), Resolution(), lengths, labels)
    is_complex = "c" in (ours.dtype.kind, theirs.dtype.kind)
    if is_complex:
        ours, theirs = _parts(ours, lengths is None), _parts(theirs, lengths is None)
    ours, theirs = real_array(ours), real_array(theirs)
    if problem := not_finite(theirs):
        raise OutputError(f"the reference is at fault: {problem}")
    if problem := not_finite(ours):
        return problem
    resolution = Resolution(min(Resolution.of(ours).bits, Resolution.of(theirs).bits), rounding)
    values = np.concatenate([ours.astype(float), theirs.astype(float)])
    return Pooled(n, values, resolution, lengths, None, is_complex)


def _alike(output: Any, trusted: Any, n: int) -> tuple[Array, Array, Integers | None]:
    """Two arrays of one shape; or the events of both, and the lengths of their lists."""
    ours, theirs = _as_array(output), _as_array(trusted)
    if ours is not None and theirs is not None and ours.size and theirs.size:
        if len(theirs) != n:
            raise OutputError(f"the reference returned shape {theirs.shape} for {n} draws")
        if ours.shape == theirs.shape:
            return ours, theirs, None
        # A few lists may all be of one length by chance; the rows of an array are so by design.
        if isinstance(trusted, np.ndarray) or not ours.ndim == theirs.ndim > 1:
            told = f"the generator returned shape {ours.shape}; the claim needs {theirs.shape}"
            raise OutputError(told)
    ours, our_lengths = _events(output, n, "generator")
    theirs, their_lengths = _events(trusted, n, "reference")
    ours, theirs = (a if a.size else b[:0] for a, b in ((ours, theirs), (theirs, ours)))
    if ours.shape[1] != theirs.shape[1]:
        raise OutputError(
            f"the generator's events have {ours.shape[1]} parts, and the reference's "
            f"{theirs.shape[1]}"
        )
    return ours, theirs, np.append(our_lengths, their_lengths)


def _is_list(draw: Any) -> bool:
    return isinstance(draw, list | tuple | set | frozenset) or np.ndim(draw) > 0


def _as_array(output: Any) -> Array | None:
    """None if the draws are lists of unequal lengths."""
    try:
        values = real_array(output) if np.ma.is_masked(output) else np.asarray(output)
    except ValueError:
        return None
    if not values.ndim:
        raise OutputError(f"the generator returned {type(output).__name__}, not a list of draws")
    return None if values.dtype == object and values.size and _is_list(values.flat[0]) else values


def _events(output: Any, n: int, who: str) -> tuple[Array, Integers]:
    """All events, one a row, and how many each draw has. A tuple of arrays holds their parts."""
    if len(output) != n:
        raise OutputError(f"the {who} returned {len(output)} draws, not {n}")
    try:
        draws = [_one_list(draw) for draw in output]
        events = np.concatenate([draw for draw in draws if len(draw)] or [np.empty(0)])
    except (TypeError, ValueError):
        raise OutputError(
            f"the {who} returned draws that are neither of one shape nor lists of like events"
        ) from None
    parts = int(np.prod(events.shape[1:]))
    return events.reshape(len(events), parts), np.array([len(draw) for draw in draws])


def _one_list(draw: Any) -> Array:
    if isinstance(draw, tuple) and draw and all(isinstance(part, np.ndarray) for part in draw):
        # Jump times are one fewer than the states, of which the first is that at time 0.
        size = max(map(len, draw))
        return np.column_stack([p if len(p) == size else np.append(0, p) for p in draw])
    return np.asarray(sorted(draw) if isinstance(draw, set | frozenset) else draw)


def _holds_labels(values: Array) -> bool:
    if values.dtype == object:
        return not all(
            hasattr(v, "as_integer_ratio") or isinstance(v, np.number) for v in values.flat
        )
    return values.dtype.kind in "SUT"


def _parts(values: Array, new_axis: bool) -> Array:
    z = values if values.dtype.kind == "c" else real_array(values) + 0j
    return np.stack([z.real, z.imag], axis=-1) if new_axis else np.hstack([z.real, z.imag])
