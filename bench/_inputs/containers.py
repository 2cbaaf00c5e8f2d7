"""Workbooks, Parquet, JSON, .npz and .mat, each read by its library. Nothing is unpickled."""

import importlib.util
import io
import json
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from variatebench._inputs.binary import table_of_array
from variatebench._inputs.cells import is_number
from variatebench._inputs.frames import table_of_frame
from variatebench._inputs.table import Format, Table, fold, listing
from variatebench.validators._data.errors import UsageError, suggestion
from variatebench.validators._data.types import Array


@contextmanager
def _reading(kind: str) -> Iterator[None]:
    """Each library has errors of its own for a damaged file."""
    try:
        yield
    except UsageError:
        raise
    except ImportError:
        raise UsageError(
            f"reading {kind} needs an extra: pip install 'variatebench[formats]'"
        ) from None
    except Exception as error:
        cause = " ".join(str(error).split())[:200] or type(error).__name__
        raise UsageError(f"it cannot be read as {kind}: {cause}") from None


def sheet_as_csv(data: bytes, form: Format) -> tuple[str, str]:
    """A sheet, and a note on it. As text, its titles and totals are found as in any CSV."""
    with _reading("a workbook"):
        sheets = pd.read_excel(
            io.BytesIO(data),
            sheet_name=None,
            header=None,
            dtype=object,
            keep_default_na=False,
            engine="calamine" if importlib.util.find_spec("python_calamine") else None,
        )
    filled = {str(name): sheet for name, sheet in sheets.items() if not sheet.empty}
    if form.part is None and not form.labels:  # a sheet of remarks is no candidate
        filled = {name: sheet for name, sheet in filled.items() if _has_numbers(sheet)} or filled
    name = choose_part(filled, form.part, "--sheet")
    text = filled[name].to_csv(header=False, index=False, lineterminator="\n")
    return text, f"Read the sheet {name!r}; its rows are counted as lines."


def _has_numbers(sheet: pd.DataFrame) -> bool:
    return any(is_number(str(cell)) or not isinstance(cell, str) for cell in sheet.to_numpy().flat)


def choose_part(names: Iterable[str], wanted: str | None, option: str) -> str:
    known = list(names)
    if not known:
        raise UsageError("it holds no numbers")
    if wanted is None:
        if len(known) > 1:
            raise UsageError(f"it holds {listing(known)}; choose one with {option}")
        return known[0]
    for name in sorted(known, key=lambda name: name != wanted):
        if fold(name) == fold(wanted):
            return name
    raise UsageError(f"it holds {listing(known)}, and no {wanted!r}{suggestion(wanted, known)}")


def read_arrow(data: bytes, form: Format) -> Table:
    parquet = data.startswith(b"PAR1")
    with _reading("a Parquet file" if parquet else "a Feather file"):
        read = pd.read_parquet if parquet else pd.read_feather
        frame = read(io.BytesIO(data), dtype_backend="numpy_nullable")
    return _table_of_indexed(frame, form)


def _table_of_indexed(frame: pd.DataFrame, form: Format, text: bool = False) -> Table:
    """A named index holds no draws, unless an option or the claim calls for its columns."""
    levels = frame.index.nlevels if any(frame.index.names) or frame.index.nlevels > 1 else 0
    if levels and (form.needs_columns or form.arrivals or form.labels):
        frame, levels = frame.reset_index(allow_duplicates=True), 0
    table = table_of_frame(frame, form, nulls=True, text=text)
    return replace(table, width=table.width + levels)


def read_npz(data: bytes, form: Format) -> Table:
    with _reading("an .npz file"), np.load(io.BytesIO(data), allow_pickle=False) as file:
        arrays = {name: np.asarray(file[name]) for name in file.files}
    return _table_of_arrays(arrays, form)


def read_mat(data: bytes, form: Format) -> Table:
    from scipy.io import loadmat

    with _reading("a MATLAB file"):
        variables = loadmat(io.BytesIO(data), simplify_cells=True, mat_dtype=True)
        return _table_of_arrays(dict(_fields(variables)), form)


def _fields(struct: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Array]]:
    """Each array, under a name such as result.x if it is the field of a struct."""
    for name, value in struct.items():
        if isinstance(value, dict):
            yield from _fields(value, f"{prefix}{name}.")
        elif not name.startswith("__"):
            yield (
                prefix + name,
                np.asarray(value, dtype=object if isinstance(value, list) else None),
            )


def read_json(text: str, form: Format) -> Table:
    """Records, in a list or one a line, or one object of arrays."""
    with _reading("JSON"):
        documents = _documents(text)
        first = documents[0]
        if len(documents) == 1 and isinstance(first, dict):
            if {"columns", "data"} <= first.keys():  # pandas' "split"
                return _table_of_json(pd.DataFrame(first["data"], columns=first["columns"]), form)
            parts = {
                name: list(part.values()) if isinstance(part, dict) else part
                for name, part in first.items()
                if isinstance(part, list) or (isinstance(part, dict) and _is_numbered(part))
            }
            if not parts and (frame := _rows_by_key(first)) is not None:
                return _table_of_json(frame, form)
            if form.part or len({len(part) for part in parts.values()}) != 1 or len(parts) == 1:
                name = choose_part(parts, form.part or _named_part(parts, form), "--array")
                has_records = any(isinstance(row, dict) for row in parts[name][:1])
                rows = pd.json_normalize(parts[name]) if has_records else {name: parts[name]}
                return _table_of_json(pd.DataFrame(rows), replace(form, part=None))
            return _table_of_json(pd.DataFrame(parts), form)
        return _table_of_json(pd.json_normalize(first if len(documents) == 1 else documents), form)


def _documents(text: str) -> list[Any]:
    try:
        return [json.loads(text)]
    except json.JSONDecodeError as error:
        if error.msg != "Extra data":
            raise
    documents = []
    for number, line in enumerate(text.split("\n"), 1):
        try:
            documents += [json.loads(line)] if line.strip() else []
        except json.JSONDecodeError as error:
            raise UsageError(f"line {number} is not JSON: {error.msg}") from None
    return documents


def _rows_by_key(document: dict[str, Any]) -> pd.DataFrame | None:
    """As pandas writes a Series, or a table with orient="index"."""
    rows = list(document.values())
    keys = pd.Index(list(document), name="key")
    if not any(isinstance(row, dict) for row in rows):
        return pd.DataFrame({"value": rows}, index=keys)
    return pd.json_normalize(rows).set_index(keys) if _is_numbered(document) else None


def _is_numbered(part: Mapping[str, Any]) -> bool:
    """As pandas writes a column by default."""
    return all(key.isdecimal() for key in part)


def _table_of_json(frame: pd.DataFrame, form: Format) -> Table:
    form.refuse("these JSON records", "part")
    return _table_of_indexed(frame, form, text=True)


def _named_part(names: Iterable[str], form: Format) -> str | None:
    """The array that a single --column names."""
    return next((name for name in names if (fold(name),) == tuple(map(fold, form.columns))), None)


def _table_of_arrays(arrays: Mapping[str, Array], form: Format) -> Table:
    """Vectors of one length are the columns of a table. Else one array is the table."""
    arrays = {name: array for name, array in arrays.items() if array.size > 1}
    shapes = {array.shape for array in arrays.values()}
    if form.part is None and len(shapes) == 1 and len(shapes.pop()) == 1:
        plain = all(array.dtype.kind in "biufUM" for array in arrays.values())
        if plain:
            return table_of_frame(pd.DataFrame(arrays), form, nulls=False)
    if form.part is None and (named := _named_part(arrays, form)):
        form = replace(form, part=named, columns=())
    name = choose_part(arrays, form.part, "--array")
    return table_of_array(arrays[name], form).with_notes(f"Read the array {name!r}.")
