"""Read .npy and raw binary. Nothing is ever unpickled."""

import io
import math
import tokenize
from collections.abc import Iterable
from typing import Any

import numpy as np

from variatebench._inputs.limits import require_few_values
from variatebench._inputs.table import Format, Table, find_columns
from variatebench.validators._data.errors import UsageError
from variatebench.validators._data.types import Array


def raw_dtype(name: str) -> np.dtype[Any]:
    try:
        dtype = np.dtype(name)
    except (TypeError, ValueError, SyntaxError):
        dtype = np.dtype(object)
    # numpy's "float" has 64 bits and C's has 32; "int" and "long" differ as well.
    if dtype.kind not in "iuf" or dtype.itemsize > 8 or name in ("float", "int", "uint", "long"):
        raise UsageError(
            f"--dtype must name a type of number with its size, such as float64, float32, uint32 "
            f"or '>f8' (big-endian), but is {name!r}"
        )
    return dtype


def read_raw(chunks: Iterable[bytes], form: Format, enough: int | None = None) -> Table:
    dtype = raw_dtype(form.dtype or "")
    data = bytearray()
    for chunk in chunks:
        data += chunk
        require_few_values(len(data) // dtype.itemsize)
        if enough is not None and len(data) >= enough * dtype.itemsize:
            del data[enough * dtype.itemsize :]
            break
    if len(data) >= 64 and not data[:4096].strip(b"0123456789+-.,;eE \t\r\n"):
        raise UsageError("it is text, not raw binary; leave out --dtype")
    if len(data) % dtype.itemsize:
        raise UsageError(
            f"its {len(data):,} bytes are not a whole number of {dtype.name} values, which have "
            f"{dtype.itemsize} bytes each: it is cut short, or of another --dtype"
        )
    return table_of_array(np.frombuffer(data, dtype), form)


def read_npy(head: bytes, rest: Iterable[bytes], form: Format) -> Table:
    stream = io.BytesIO(head)
    try:
        old = np.lib.format.read_magic(stream) == (1, 0)
        read = np.lib.format.read_array_header_1_0 if old else np.lib.format.read_array_header_2_0
        shape, fortran_order, dtype = read(stream)
    except (ValueError, SyntaxError, tokenize.TokenError):
        raise UsageError("the header of this .npy file is damaged") from None
    if dtype.hasobject:
        raise UsageError(
            "it holds pickled Python objects, which are never loaded; save an array of numbers"
        )
    require_few_values(math.prod(shape))
    size = math.prod(shape) * dtype.itemsize
    data = bytearray(stream.read())
    for chunk in rest:
        data += chunk
        if len(data) > size:
            break
    if len(data) != size:
        fault = "is cut short" if len(data) < size else "goes on, perhaps with a second array"
        raise UsageError(f"its header promises {size:,} bytes of data, but it {fault}")
    if not size:
        raise UsageError("it holds no numbers")
    array = np.frombuffer(data, dtype).reshape(shape, order="F" if fortran_order else "C")
    table = table_of_array(array, form)
    if form.dtype and raw_dtype(form.dtype) != dtype:
        return table.with_notes(f"--dtype has no effect: it is an .npy file of {dtype}.")
    return table


def table_of_array(array: Array, form: Format) -> Table:
    if not array.size:
        raise UsageError("it holds no numbers")
    if (
        array.dtype.names
        or array.dtype.kind in "UM" + "b" * bool(form.labels)
        or form.where
        or form.beside
    ):
        return _by_columns(array, form)
    values = _numbers(array, form)
    one_row = values.shape[:1] == (1,) and not form.columns
    values = values.reshape(
        (-1, 1) if form.flat or one_row or not values.ndim else (len(values), -1)
    )
    width = values.shape[1]
    places = find_columns(form.columns, [], width) or list(range(width))
    values = values[:, places] if form.columns else values
    return Table(values, [str(i + 1) for i in places], width=width)


def _by_columns(array: Array, form: Format) -> Table:
    import pandas as pd  # it is slow to import

    from variatebench._inputs.frames import table_of_frame

    array = np.atleast_1d(array.astype(array.dtype.newbyteorder("=")))
    if array.dtype.names:
        columns = {name: array[name].ravel() for name in array.dtype.names}
        if any(len(column) != array.size for column in columns.values()):
            raise UsageError("its records hold arrays; save one array of numbers")
    else:
        columns = {str(i): column for i, column in enumerate(array.reshape(len(array), -1).T, 1)}
    return table_of_frame(pd.DataFrame(columns), form, nulls=False)


def _numbers(array: Array, form: Format) -> Array:
    if array.dtype.kind not in ("biufc" if form.complex else "biuf"):
        raise UsageError(f"it holds values of type {array.dtype}, not real numbers")
    dtype = np.dtype(np.uint8) if array.dtype.kind == "b" else array.dtype
    return array.astype(dtype.newbyteorder("="), copy=False)
