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
    return _table(np.frombuffer(data, dtype), form)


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
    return _records(array.ravel(), form) if dtype.names else _table(array, form)


def _table(array: Array, form: Format) -> Table:
    if not array.size:
        raise UsageError("it holds no numbers")
    values = _numbers(array)
    one_row = values.shape[:1] == (1,) and not form.columns
    values = values.reshape(
        (-1, 1) if form.flat or one_row or not values.ndim else (len(values), -1)
    )
    places = list(range(values.shape[1]))
    if form.columns:
        places = find_columns(form.columns, [], values.shape[1])
        values = values[:, places]
    return Table(values, [str(i + 1) for i in places])


def _records(array: Array, form: Format) -> Table:
    fields = array.dtype.names or ()
    places = find_columns(form.columns, [fields], len(fields)) or range(len(fields))
    columns = [_numbers(array[fields[i]]) for i in places]
    if any(column.ndim > 1 for column in columns):
        raise UsageError("its records hold arrays; save one array of numbers")
    return Table(
        np.column_stack(columns), [fields[i] for i in places], (), dict(enumerate(columns))
    )


def _numbers(array: Array) -> Array:
    if array.dtype.kind not in "biuf":
        raise UsageError(f"it holds values of type {array.dtype}, not real numbers")
    dtype = np.dtype(np.uint8) if array.dtype.kind == "b" else array.dtype
    return array.astype(dtype.newbyteorder("="), copy=False)
