"""Read a table from a file, standard input or a pipe. The content tells the format."""

import gzip
import itertools
import os
import sys
import zlib
from collections.abc import Iterator
from dataclasses import replace
from typing import IO, cast

from variatebench._inputs import limits
from variatebench._inputs.binary import read_npy, read_raw
from variatebench._inputs.decoding import find_encoding, line_blocks
from variatebench._inputs.table import Format, Table
from variatebench._inputs.text import read_text
from variatebench.validators._data.errors import UsageError

_CHUNK = 2**20
_FOREIGN = {
    b"PK\x03\x04": "a zip archive, such as .xlsx or .npz",
    b"\xd0\xcf\x11\xe0": "an Excel workbook",
    b"\x1f\x8b\x08": "packed with gzip, but not named *.gz",
    b"PAR1": "a Parquet file",
    b"\x89HDF": "an HDF5 file",
    b"MATLAB 5.0": "a MATLAB file",
    b"%PDF": "a PDF document",
    **{b"\x80%c" % protocol: "a pickle, which is never loaded" for protocol in range(2, 6)},
}


def read_file(path: str, form: Format) -> Table:
    """The table in a file, or in standard input if `path` is "-"."""
    name = "standard input" if path == "-" else path if path.isprintable() else repr(path)
    try:
        if path == "-":
            return read_stream(sys.stdin.buffer, form)
        with open(path, "rb") as stream:
            _require_few_bytes(os.fstat(stream.fileno()).st_size, limits.MAX_BYTES)
            packed = path.lower().endswith(".gz")
            return read_stream(cast(IO[bytes], gzip.open(stream)) if packed else stream, form)
    except UsageError as error:
        raise UsageError(f"{name}: {error}") from None
    except (OSError, EOFError, zlib.error) as error:
        cause = getattr(error, "strerror", None) or error
        raise UsageError(f"{name} cannot be read: {cause}") from None


def read_stream(
    stream: IO[bytes], form: Format, enough: int | None = None, max_bytes: int | None = None
) -> Table:
    """The table in a stream. Reading may stop after `enough` values."""
    chunks = _chunks(stream, max_bytes or limits.MAX_BYTES)
    head = next(chunks, b"")
    if not head:
        raise UsageError("it is empty")
    if head.startswith(b"\x93NUMPY"):
        return read_npy(head, chunks, form)
    if form.dtype:
        return read_raw(itertools.chain([head], chunks), form, enough)
    for magic, kind in _FOREIGN.items():
        if head.startswith(magic):
            raise UsageError(f"it is {kind}; save the numbers as CSV or .npy")
    encoding, notes = (form.encoding, []) if form.encoding else find_encoding(head, form.columns)
    table = read_text(line_blocks(itertools.chain([head], chunks), encoding), form, enough)
    return replace(table, notes=(*notes, *table.notes))


def _chunks(stream: IO[bytes], max_bytes: int) -> Iterator[bytes]:
    total = 0
    while chunk := stream.read(_CHUNK):
        total += len(chunk)
        _require_few_bytes(total, max_bytes)
        yield chunk


def _require_few_bytes(count: int, most: int) -> None:
    if count > most:
        raise UsageError(f"it is longer than {most:,} bytes, the limit")
