"""The user's labels or items, and their numbers from 0."""

import datetime
from collections import Counter
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from variatebench.validators._data.arguments import integer, require
from variatebench.validators._data.errors import OutputError, UsageError
from variatebench.validators._data.recorded import Rounding
from variatebench.validators._data.types import Array, Integers
from variatebench.validators._laws.resolution import Resolution

UNKNOWN = -1
_NUMPY_TIMES = (np.datetime64, np.timedelta64)
_MAX_COUNT = 2**53  # up to which doubles, in which files are read, hold every whole number


class Labels(Sequence[Any]):
    """Distinct hashable labels, or `range(given)` for a number."""

    def __init__(self, name: str, given: Any) -> None:
        if isinstance(given, np.ndarray):
            given = list(given) if given.dtype.kind in "mM" else given.tolist()
        if not isinstance(given, Iterable):
            require(integer(name, given, minimum=1) <= _MAX_COUNT, name, given, "be at most 2**53")
            given = range(int(given))
        require(not isinstance(given, set | frozenset), name, given, "be in a fixed order")
        self._labels: Sequence[Any] = given
        if not isinstance(given, range):
            self._labels = [_plain(v) for v in given]
            _require_distinct(name, self._labels)
        require(len(self._labels), name, given, "not be empty")

    def __len__(self) -> int:
        return len(self._labels)

    def __getitem__(self, index: Any) -> Any:
        return self._labels[index]

    def name(self, index: Any) -> str:
        return _shown(self._labels[int(index)])

    def read(self, output: Any, shape: tuple[int, ...]) -> Array:
        """`output` as an array of `shape`, whose cells are still the generator's own values."""
        if isinstance(output, str | bytes | dict) or not hasattr(output, "__len__"):
            raise OutputError(
                f"the generator returned {type(output).__name__}, not {shape[0]} draws"
            )
        plain = not isinstance(output, list | tuple) or isinstance(self._labels, range)
        try:
            values = np.asarray(output) if plain else None
        except ValueError:
            values = None
        if values is not None and values.squeeze().shape == tuple(s for s in shape if s != 1):
            return values.reshape(shape)
        if values is not None and values.dtype != object and not isinstance(self[0], tuple):
            raise OutputError(
                f"the generator returned shape {values.shape}; the claim needs {shape}"
            )
        return _objects(output, shape)

    def number(self, values: Array, rounding: Rounding | None) -> Integers:
        """The number of each value, or `UNKNOWN`."""
        labels = self._labels
        if isinstance(labels, range) and values.dtype.kind in "biuf":
            wide = values.astype(float if values.dtype.kind == "f" else np.int64)
            index, over = np.divmod(wide - labels.start, labels.step)
            known = (over == 0) & (index >= 0) & (index < len(labels))
            return np.where(known, index, UNKNOWN).astype(np.int64)
        if values.dtype.kind in "mM":  # of which `tolist` may make integers
            times, at = np.unique(values, return_inverse=True)
            return np.array([self._number_of(t) for t in times], np.int64)[at].reshape(values.shape)
        try:
            found = np.fromiter(
                map(self._number_of, values.ravel().tolist()), np.int64, values.size
            )
        except TypeError as error:
            raise OutputError(f"the generator returned what cannot be a label: {error}") from None
        if values.dtype.kind == "f" and (lost := found == UNKNOWN).any():
            found[lost] = self._nearest(values.ravel()[lost], Resolution.of(values, rounding))
        return found.reshape(values.shape)

    def _number_of(self, value: Any) -> int:
        if isinstance(value, _NUMPY_TIMES):
            return self._times.get(_time_key(value), UNKNOWN)
        if isinstance(self._labels, range):
            known = hasattr(value, "__int__") and value % 1 == 0 and int(value) in self._labels
            return self._labels.index(int(value)) if known else UNKNOWN
        return self._numbers.get(value, UNKNOWN)

    @cached_property
    def _numbers(self) -> dict[Any, int]:
        """Also by their text, which is what a file or numpy makes of mixed labels."""
        found: dict[Any, int] = {str(label): i for i, label in enumerate(self._labels)}
        for i, label in enumerate(self._labels):
            if isinstance(label, str) and label.removeprefix("-").isdecimal():
                found.setdefault(int(label), i)
        return found | {label: i for i, label in enumerate(self._labels)}

    @cached_property
    def _times(self) -> dict[Any, int]:
        labels = () if isinstance(self._labels, range) else self._labels
        return {_time_key(label): i for i, label in enumerate(labels)}

    def _nearest(self, x: Array, resolution: Resolution) -> Integers:
        """A label such as 0.1 is still itself in single precision, or rounded in a file."""
        fractions = sorted(v for v in self._labels if isinstance(v, float) and v % 1)
        if not fractions:
            return np.full(len(x), UNKNOWN)
        points, x = np.array(fractions), x.astype(float)
        at = np.searchsorted((points[1:] + points[:-1]) / 2, x)
        near = np.abs(points[at] - x) <= resolution.error(x) * (1 + 1e-9)
        return np.where(near, np.array([self._numbers[v] for v in fractions])[at], UNKNOWN)

    def unknown(self, values: Array, index: Integers, noun: str) -> str:
        """A sentence on the values that are no label; empty if there are none."""
        wrong = index == UNKNOWN
        if not wrong.any():
            return ""
        count, at = np.count_nonzero(wrong), np.unravel_index(np.argmax(wrong), wrong.shape)
        told = (
            f"{count:,} of {wrong.size:,} values {'is' if count == 1 else 'are'} no {noun} of the "
            f"claim; the first is {_shown(values[at])}, in draw {at[0]}"
        )
        numbered = self._labels == range(len(self)) and values.dtype.kind in "iuf"
        if numbered and values.min() >= 1 and values.max() == len(self):
            told += f". The draws count from 1 and the claim from 0: its {noun}s should be "
            told += f"range(1, {len(self) + 1})"
        return told


def _plain(label: Any) -> Any:
    """Python's own value for numpy's, unless that would be a count of nanoseconds."""
    item = label.item() if isinstance(label, np.generic) else label
    return label if isinstance(label, _NUMPY_TIMES) and isinstance(item, int) else item


def _time_key(label: Any) -> Any:
    """The same for one date or duration in any unit, and as Python, numpy or pandas holds it."""
    label = label.to_numpy() if hasattr(label, "to_numpy") else label
    if isinstance(label, datetime.date | np.datetime64):
        return str(np.datetime_as_string(np.datetime64(label), unit="auto"))
    if isinstance(label, datetime.timedelta | np.timedelta64):
        return ("duration", int(np.timedelta64(label).astype("m8[ns]").astype(np.int64)))
    return label


def _shown(label: Any) -> str:
    plain = _plain(label)
    if isinstance(plain, _NUMPY_TIMES):
        return str(plain)
    text = repr(int(plain) if isinstance(plain, float) and plain.is_integer() else plain)
    return text if len(text) <= 40 else f"{text[:37]}..."


def _require_distinct(name: str, labels: Sequence[Any]) -> None:
    try:
        counts = Counter(labels)
    except TypeError as error:
        raise UsageError(f"{name} must be hashable, such as numbers or strings: {error}") from None
    for label, count in counts.items():
        require(label == label, name, label, "not hold NaN, which equals nothing")
        if count > 1:
            raise UsageError(f"{name} must be distinct, but {label!r} is there {count} times")


def _objects(output: Any, shape: tuple[int, ...]) -> Array:
    """Python's own rows, as they are: numpy would unpack tuples, and turn mixed labels to text."""
    if len(output) != shape[0]:
        raise OutputError(f"the generator returned {len(output)} draws, not {shape[0]}")
    flat = output
    if len(shape) == 2:
        for i, row in enumerate(output):
            size = len(row) if hasattr(row, "__len__") else 1
            if size != shape[1]:
                raise OutputError(f"draw {i} has {size} items; the claim needs {shape[1]}")
        flat = (item for row in output for item in (row if hasattr(row, "__len__") else [row]))
    cells = (tuple(v.tolist()) if isinstance(v, np.ndarray) and v.ndim else v for v in flat)
    return np.fromiter(cells, object, int(np.prod(shape))).reshape(shape)
