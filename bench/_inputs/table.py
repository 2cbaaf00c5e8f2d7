"""What a reader is told, and what it returns."""

import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from variatebench.validators._data.errors import UsageError, suggestion
from variatebench.validators._data.types import Array


@dataclass(frozen=True)
class Format:
    """What the user said about the data. Whatever is None is found from the data."""

    columns: tuple[str, ...] = ()
    dtype: str | None = None  # of raw binary
    encoding: str | None = None
    separator: str | None = None  # " " stands for any run of spaces and tabs
    decimal: str | None = None
    header: bool | None = None
    skip: int = 0
    flat: bool = False  # all numbers, in reading order, are one column
    paths: bool = False  # a lone 0 above a column is where a path starts, not pandas' header
    ragged: bool = False  # flat, and each line is a list of its own, perhaps an empty one


@dataclass(frozen=True)
class Table:
    """The chosen columns of some data."""

    values: Array  # (rows, columns)
    names: Sequence[str]
    notes: tuple[str, ...] = ()  # all that was left out or assumed
    exact: Mapping[int, Array] = field(default_factory=dict)  # columns that need their own dtype
    text: bool = False
    exponents: bool = False  # whether the text uses scientific notation
    lengths: Sequence[int] = ()  # of each line, if ragged

    def column(self, index: int) -> Array:
        if index in self.exact:
            return self.exact[index]
        return self._narrow(np.ascontiguousarray(self.values[:, index]))

    def matrix(self) -> Array:
        return self.column(0)[:, None] if len(self.names) == 1 else self._narrow(self.values)

    def _narrow(self, values: Array) -> Array:
        """Text has no dtype: whole numbers become integers, however they are spelled."""
        if self.text and is_whole(values[:100]) and is_whole(values):
            return values.astype(np.int64) if np.abs(values).max(initial=0) <= 2**53 else values
        return values


def is_whole(values: Array) -> bool:
    return bool(np.isfinite(values).all() and (values == np.rint(values)).all())


def find_columns(wanted: Sequence[str], headers: Sequence[Sequence[str]], width: int) -> list[int]:
    """The places of columns given by name, in any letter case, or by number from 1."""
    places = [_find_column(name, headers, width) for name in wanted]
    if len(set(places)) < len(places):
        raise UsageError("--column names the same column twice")
    return places


def _find_column(name: str, headers: Sequence[Sequence[str]], width: int) -> int:
    for spell in (str.strip, fold):
        for header in headers:
            places = [i for i, cell in enumerate(header) if spell(cell) == spell(name)]
            if len(places) == 1:
                return places[0]
            if places:
                raise UsageError(
                    f"columns {places[0] + 1} and {places[1] + 1} are both named {name!r}; "
                    "give --column the number of one"
                )
    if name.isdecimal() and len(name) < 10 and 1 <= int(name) <= width:
        return int(name) - 1
    names = [cell for cell in headers[0] if cell] if headers else []
    known = f"named {listing(names)}, or " if names else "without names, "
    raise UsageError(
        f"there is no column {name!r}: the columns are {known}numbered 1 to {width}"
        + suggestion(name, names)
    )


def fold(name: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


def shown(text: str) -> str:
    """Some of the user's text, quoted and short enough for a one-line message."""
    return repr(text if len(text) <= 50 else text[:47] + "...")


def listing(texts: Sequence[str]) -> str:
    return ", ".join(map(shown, texts[:8])) + (", ..." if len(texts) > 8 else "")
