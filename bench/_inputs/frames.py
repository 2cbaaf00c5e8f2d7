"""Choose the draws from columns that have names and types, as pandas holds them."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from variatebench._inputs.conditions import note_on_rows
from variatebench._inputs.limits import require_few_values
from variatebench._inputs.table import (
    NO_DRAW_NAMES,
    Format,
    Table,
    choose_by_kind,
    find_columns,
    fold,
    require_one_role,
    shown,
)
from variatebench._inputs.words import any_timestamp, mostly_labels
from variatebench.validators._data.errors import UsageError
from variatebench.validators._data.types import Array

_HEAD = 300  # rows that show what a column holds


def table_of_frame(frame: pd.DataFrame, form: Format, *, nulls: bool, text: bool = False) -> Table:
    """With `nulls`, a NaN stands for a missing value, and not for a draw that went wrong."""
    require_few_values(frame.size)
    if frame.empty:
        raise UsageError("it holds no numbers")
    titles, notes = [str(title) for title in frame.columns], list[str]()
    frame = frame.reset_index(drop=True)

    def place(name: str) -> int:
        return find_columns([name], [titles], len(titles))[0]

    beside = {role: place(name) for role, name in form.beside.items()}
    tested = [place(condition.column) for condition in form.where]
    places = find_columns(form.columns, [titles], len(titles)) or _sample_columns(
        frame, titles, set(beside.values()), tested, form, notes
    )
    require_one_role(places, beside.values())
    if form.where:
        rows = len(frame)
        for condition, i in zip(form.where, tested, strict=True):
            cells = frame.iloc[:, i].map(str)
            frame = frame[cells.isin([cell for cell in cells.unique() if condition.holds(cell)])]
        notes.append(note_on_rows(form.where, len(frame), rows))
    missing = frame.iloc[:, [*places, *beside.values()]].isna()
    dropped = 0
    if form.drop_missing:
        values_missing = missing.iloc[:, : len(places)]
        gone = values_missing.any(axis=1) if form.labels else values_missing.all(axis=1)
        gone |= missing.iloc[:, len(places) :].any(axis=1)
        frame, dropped = frame[~gone], int(gone.sum())
    elif nulls and missing.to_numpy().any():
        row, j = np.argwhere(missing.to_numpy())[0]
        raise UsageError(
            f"row {missing.index[row] + 1}, column {shown(str(missing.columns[j]))}: the value "
            "is missing; --drop-missing leaves such values out"
        )
    if frame.empty:
        raise UsageError("all its values are missing")
    chosen = [frame.iloc[:, i] for i in places]
    # As text, the timestamps of arrivals keep their zone.
    columns = [
        _array(c, bool(form.labels) or (form.arrivals and isinstance(c.dtype, pd.DatetimeTZDtype)))
        for c in chosen
    ]
    names, lengths = [titles[i] for i in places], list[int]()
    if len(columns) == 1 and columns[0].dtype.kind == "O":
        columns, lengths = _from_lists(columns[0], form)
        names = names if len(columns) == 1 else [str(j + 1) for j in range(len(columns))]
    for name, column in zip(names, columns, strict=True):
        if column.dtype.kind not in "biuf" + "U" * bool(form.labels) + "MU" * form.arrivals:
            raise UsageError(f"column {shown(name)} holds {shown(str(column[0]))}, not numbers")
    numbers = [c if c.dtype.kind in "biuf" else np.zeros(len(c)) for c in columns]
    table = Table(
        np.column_stack(numbers),
        names,
        tuple(notes),
        dict(enumerate(columns)),
        text=text,
        lengths=lengths,
        beside={role: _array(frame.iloc[:, i], words=role == "path") for role, i in beside.items()},
        width=len(titles),
        dropped=dropped,
    )
    return (
        Table(table.matrix().reshape(-1, 1), [""], table.notes, text=text) if form.flat else table
    )


def _array(column: "pd.Series[Any]", words: bool = False) -> Array:
    """Numbers in their own type, times, text, or lists. Unless `words`, "0.5" is a number."""
    if isinstance(column.dtype, pd.DatetimeTZDtype) and not words:
        column = column.dt.tz_convert(None)
    values = column.to_numpy()
    if words and values.dtype.kind == "b":
        return values.astype(str)
    if values.dtype.kind == "O":
        present = column.dropna()
        if len(present) and np.ndim(present.iloc[0]):
            return values
        if words:
            return values.astype(str)
        try:
            values = pd.to_numeric(pd.Series(values)).to_numpy()
        except (TypeError, ValueError):
            return values.astype(str)
    if values.dtype.kind == "O":  # TRUE and FALSE with gaps, or integers beyond 64 bits
        return values.astype(float)
    return values.astype(np.uint8) if values.dtype.kind == "b" else values


def _from_lists(cells: Array, form: Format) -> tuple[list[Array], list[int]]:
    """A column with a vector, a path or a list of arrivals in each cell."""
    lengths = [np.size(cell) for cell in cells]
    if form.arrivals:
        return [np.concatenate([np.ravel(cell) for cell in cells])], lengths
    if len(set(lengths)) > 1 or not lengths[0]:
        raise UsageError(f"its lists have from {min(lengths):,} to {max(lengths):,} values")
    return list(np.array([np.ravel(list(cell)) for cell in cells]).T), []


def _sample_columns(
    frame: pd.DataFrame,
    titles: Sequence[str],
    taken: set[int],
    tested: Sequence[int],
    form: Format,
    notes: list[str],
) -> list[int]:
    """Every column but those of row numbers and of text; TRUE and FALSE if there is no other."""
    kinds = {
        i: _kind(frame.iloc[:_HEAD, i], titles[i], form, alone=len(titles) - len(taken) == 1)
        for i in range(len(titles))
        if i not in taken
    }
    return choose_by_kind(kinds, {i: shown(titles[i]) for i in kinds}, tested, notes)


def _kind(head: "pd.Series[Any]", title: str, form: Format, alone: bool) -> str:
    """Why a column holds no draws; empty if it does."""
    values = _array(head, words=bool(form.labels))
    if alone or values.dtype.kind == "O":
        return ""
    if form.labels:
        return "" if mostly_labels(values.astype(str).tolist(), form.labels) else "other values"
    if head.isna().all() or NO_DRAW_NAMES.fullmatch(fold(title)):
        return "no draws"
    if values.dtype.kind not in "iuf":
        return "" if form.arrivals and any_timestamp(list(map(str, head))) else "text"
    if isinstance(head.dropna().iloc[0], bool | np.bool_):
        return "TRUE or FALSE"
    steps = len(values) >= 8 and values[0] in (0, 1) and (np.diff(values) == 1).all()
    return "row numbers" if steps and not form.counts else ""
