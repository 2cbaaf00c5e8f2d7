"""What a reader is told, and what it returns."""

import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from variatebench._inputs.conditions import Condition
from variatebench.validators._data.errors import UsageError, suggestion
from variatebench.validators._data.types import Array

NO_DRAW_NAMES = re.compile(r"[a-z_]*[a-z]__")  # Stan's diagnostics, such as lp__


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
    arrivals: bool = False  # ragged if it looks so, and else a column of times or timestamps
    labels: tuple[str, ...] = ()  # the claim's, if its draws are words
    file: bool = True  # else it is a program's output, of which nothing may be left out
    complex: bool = False  # whether the claim is about complex numbers
    part: str | None = None  # a workbook's sheet, or one of several arrays
    where: tuple[Condition, ...] = ()
    drop_missing: bool = False
    counts: str | None = None
    path_column: str | None = None
    time_column: str | None = None

    @property
    def beside(self) -> dict[str, str]:
        """The columns that are read beside the draws, by their roles."""
        roles = {"counts": self.counts, "path": self.path_column, "time": self.time_column}
        return {role: name for role, name in roles.items() if name is not None}

    @property
    def needs_columns(self) -> bool:
        return bool(self.columns or self.where or self.beside)

    def refuse(self, kind: str, *settings: str) -> None:
        """Refuse these settings, if given, since they mean nothing for this `kind` of data."""
        if options := self.given(*settings):
            raise UsageError(f"{options[0]} does not apply to {kind}")

    def given(self, *settings: str) -> list[str]:
        """The options behind those of these settings that the user gave."""
        options = {"part": "--sheet or --array"} | (
            {} if self.header else {"header": "--no-header"}
        )
        changed = [name for name in settings if getattr(self, name) != getattr(Format, name)]
        return [options.get(name, f"--{name}") for name in changed]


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
    beside: Mapping[str, Array] = field(default_factory=dict)  # by the roles of `Format.beside`
    width: int = 1  # columns in the data, chosen or not
    dropped: int = 0  # rows that were left out for a missing value
    numbered: bool = False  # whether the first row may be pandas' header: 0, 1, 2, ...

    def with_notes(self, *notes: str) -> "Table":
        return replace(self, notes=(*notes, *self.notes))

    def take(self, rows: Array | slice) -> "Table":
        exact = {j: column[rows] for j, column in self.exact.items()}
        beside = {role: column[rows] for role, column in self.beside.items()}
        return replace(self, values=self.values[rows], exact=exact, beside=beside)

    def only(self, index: int) -> "Table":
        exact = {0: self.exact[index]} if index in self.exact else {}
        values = self.values[:, index : index + 1]
        return replace(self, values=values, names=[self.names[index]], exact=exact)

    def column(self, index: int) -> Array:
        if index in self.exact:
            return self._narrow(self.exact[index])
        return self._narrow(np.ascontiguousarray(self.values[:, index]))

    def matrix(self) -> Array:
        if any(column.dtype.kind == "U" for column in self.exact.values()):
            return np.column_stack([self.column(j) for j in range(len(self.names))])
        return self.column(0)[:, None] if len(self.names) == 1 else self._narrow(self.values)

    def _narrow(self, values: Array) -> Array:
        """Text has no dtype: whole numbers become integers, however they are spelled."""
        if self.text and values.dtype.kind == "f" and is_whole(values[:100]) and is_whole(values):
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


def require_one_role(places: Sequence[int], beside: Iterable[int]) -> None:
    if shared := set(places) & set(beside):
        raise UsageError(f"column {min(shared) + 1} is named both for the draws and beside them")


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


def choose_by_kind(
    kinds: Mapping[int, str], names: Mapping[int, str], tested: Sequence[int], notes: list[str]
) -> list[int]:
    """`kinds` says why a column holds no draws, and is empty if it does.

    TRUE and FALSE, and then the columns that --where tests, are taken only for want of others.
    """
    kinds = {i: "tested" if i in tested and not kind else kind for i, kind in kinds.items()}
    usable = [kind for i, kind in kinds.items() if i not in tested or kind == "tested"]
    wanted = next((kind for kind in ("", "TRUE or FALSE", "tested") if kind in usable), None)
    if wanted is None:
        raise UsageError("it holds only row numbers and text; choose a column with --column")
    if others := [f"{names[i]} ({kind})" for i, kind in kinds.items() if kind != wanted]:
        notes.append(f"Left out column {', '.join(others)}; --column chooses others.")
    return [i for i, kind in kinds.items() if kind == wanted]


def fold(name: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


def shown(text: str) -> str:
    """Some of the user's text, quoted and short enough for a one-line message."""
    return repr(text if len(text) <= 50 else text[:47] + "...")


def listing(texts: Sequence[str]) -> str:
    return ", ".join(map(shown, texts[:8])) + (", ..." if len(texts) > 8 else "")
