"""Read a table from a file, standard input or a pipe. The content tells the format."""

import bz2
import gzip
import io
import itertools
import lzma
import os
import re
import sys
import tarfile
import zipfile
import zlib
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from typing import IO, Any

from variatebench._inputs import limits
from variatebench._inputs.binary import read_npy, read_raw
from variatebench._inputs.decoding import find_encoding, line_blocks
from variatebench._inputs.joining import join_quoted, unwrap_printed
from variatebench._inputs.table import Format, Table
from variatebench._inputs.text import read_text
from variatebench.validators._data.errors import UsageError

_CHUNK = 2**20
_PACKED: dict[bytes, Callable[[IO[bytes]], Any]] = {
    b"\x1f\x8b\x08": gzip.open,
    b"\xfd7zXZ\x00": lzma.open,
    **{b"BZh%d1AY" % level: bz2.open for level in range(1, 10)},
}
_DEEPEST = 3  # layers of packing; an archive can be made to hold itself
_ZIP, _OLD_EXCEL, _MATLAB = b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"MATLAB 5.0"
_ARROW = (b"PAR1", b"ARROW1")
_TAR = (b"ustar\0", b"ustar  \0")
# It has no signature. Its type, shape, complex flag and length of name precede the name.
_MATLAB_4 = re.compile(rb"[\0-\x33]\0{3}.{8}[\0\1]\0{3}.\0{3}[A-Za-z]\w*\0", re.S)
_FOREIGN = {
    b"\x89HDF": "an HDF5 file",
    b"MATLAB 7.3": "a MATLAB file of version 7.3 (one saved with -v7 can be read)",
    b"\x28\xb5\x2f\xfd": "packed with zstd",
    b"X\n\x00\x00": "a file of R's own",
    b"%PDF": "a PDF document",
    **{b"\x80%c" % protocol: "a pickle, which is never loaded" for protocol in range(2, 6)},
}
_JSON = re.compile(r'\s*(?:\[\s*)?\{\s*"')
_OF_TEXT = ("encoding", "separator", "decimal", "header", "skip")


def read_file(path: str, form: Format) -> Table:
    """The table in a file, or in standard input if `path` is "-"."""
    name = "standard input" if path == "-" else path if path.isprintable() else repr(path)
    try:
        if path == "-":
            return read_stream(sys.stdin.buffer, form)
        with open(path, "rb") as stream:
            _require_few_bytes(os.fstat(stream.fileno()).st_size, limits.MAX_BYTES)
            return read_stream(stream, form)
    except UsageError as error:
        raise UsageError(f"{name}: {error}") from None
    except (OSError, EOFError, zlib.error, lzma.LZMAError, zipfile.BadZipFile) as error:
        cause = getattr(error, "strerror", None) or error
        raise UsageError(f"{name} cannot be read: {cause}") from None


def read_stream(
    stream: IO[bytes],
    form: Format,
    enough: int | None = None,
    max_bytes: int | None = None,
    depth: int = 0,
) -> Table:
    """The table in a stream. Reading may stop after `enough` values."""
    if depth > _DEEPEST:
        raise UsageError(f"it is packed more than {_DEEPEST} times over")
    rest = _chunks(stream, max_bytes or limits.MAX_BYTES)
    head = next(rest, b"")
    chunks = itertools.chain([head], rest)
    if not head:
        raise UsageError("it is empty")
    for magic, unpack in _PACKED.items():
        if head.startswith(magic):
            unpacked = unpack(io.BufferedReader(_Rejoined(chunks)))
            return read_stream(unpacked, form, enough, max_bytes, depth + 1)
    idle = [f"{option} has no effect on binary data." for option in form.given(*_OF_TEXT)]
    if head.startswith(b"\x93NUMPY"):
        form.refuse("an .npy file", "part")
        return read_npy(head, rest, form).with_notes(*idle)
    if head[257:].startswith(_TAR):
        return _read_tar(b"".join(chunks), form, depth)
    if head.startswith(_ZIP):
        return _read_zip(b"".join(chunks), form, depth)
    if head.startswith((_OLD_EXCEL, _MATLAB, *_ARROW)):
        return _read_container(b"".join(chunks), form)
    if form.dtype:
        form.refuse("raw binary", "part")
        return read_raw(chunks, form, enough).with_notes(*idle)
    if _MATLAB_4.match(head):
        return _read_container(b"".join(chunks), form)
    for magic, kind in _FOREIGN.items():
        if head.startswith(magic):
            raise UsageError(f"it is {kind}; save the numbers as CSV or .npy")
    encoding, notes = (form.encoding, []) if form.encoding else find_encoding(head, form.columns)
    blocks = line_blocks(chunks, encoding)
    first = next(blocks, [""])
    return _read_lines(first, itertools.chain([first], blocks), form, enough).with_notes(*notes)


def _read_lines(
    first: list[str], blocks: Iterator[list[str]], form: Format, enough: int | None
) -> Table:
    if _JSON.match("".join(line[:100] for line in first[:5])):
        from variatebench._inputs.containers import read_json  # pandas is slow to import

        form.refuse("JSON", "separator", "decimal", "header", "skip")
        return read_json("\n".join(itertools.chain.from_iterable(blocks)), form)
    form.refuse("text", "part")
    blocks, form = unwrap_printed(blocks, form)
    return read_text(join_quoted(blocks), form, enough)


def _read_zip(data: bytes, form: Format, depth: int) -> Table:
    """A workbook, an .npz file, or an archive with one file of data."""
    from variatebench._inputs import containers

    try:
        archive = zipfile.ZipFile(io.BytesIO(data))
    except zipfile.BadZipFile:
        raise UsageError("it is a damaged zip archive, such as .xlsx or .npz") from None
    _require_few_bytes(sum(member.file_size for member in archive.infolist()), limits.MAX_BYTES)
    names = [name for name in archive.namelist() if not re.search(r"/$|^__MACOSX/", name)]
    if {"[Content_Types].xml", "content.xml"} & set(names):
        return _read_workbook(data, form)
    if all(name.endswith(".npy") for name in names):
        form.refuse("an .npz file", *_OF_TEXT, "dtype")
        return containers.read_npz(data, form)
    if len(names) > 1:
        raise UsageError(f"it is an archive of {len(names):,} files; unpack the one to check")
    try:
        member = archive.open(names[0])
    except RuntimeError as error:  # a password, or an unknown method
        raise UsageError(f"its file cannot be unpacked: {error}") from None
    return read_stream(member, form, depth=depth + 1)


def _read_tar(data: bytes, form: Format, depth: int) -> Table:
    try:
        with tarfile.open(fileobj=io.BytesIO(data)) as archive:
            # macOS adds a file of attributes, ._name, for each one.
            files = [f for f in archive if f.isfile() and not re.search(r"(^|/)\._", f.name)]
            if len(files) != 1 or not (member := archive.extractfile(files[0])):
                raise UsageError(
                    f"it is an archive of {len(files):,} files; unpack the one to check"
                )
            return read_stream(member, form, depth=depth + 1)
    except tarfile.TarError as error:
        raise UsageError(f"it is a damaged tar archive: {error}") from None


def _read_container(data: bytes, form: Format) -> Table:
    from variatebench._inputs import containers

    if data.startswith(_OLD_EXCEL):
        return _read_workbook(data, form)
    if not data.startswith(_ARROW):
        form.refuse("a MATLAB file", *_OF_TEXT, "dtype")
        return containers.read_mat(data, form)
    form.refuse("Parquet and Feather", *_OF_TEXT, "dtype", "part")
    return containers.read_arrow(data, form)


def _read_workbook(data: bytes, form: Format) -> Table:
    from variatebench._inputs.containers import sheet_as_csv

    form.refuse("a workbook", "encoding", "separator", "dtype")
    text, note = sheet_as_csv(data, form)
    lines = join_quoted(iter([text.removesuffix("\n").split("\n")]))
    return read_text(lines, replace(form, separator=",")).with_notes(note)


class _Rejoined(io.RawIOBase):
    """Chunks as a stream again, since a pipe cannot go back to its start."""

    def __init__(self, chunks: Iterable[bytes]) -> None:
        self._chunks, self._chunk = iter(chunks), io.BytesIO()

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        if count := self._chunk.readinto(buffer):
            return count
        self._chunk = io.BytesIO(next(self._chunks, b""))
        return self._chunk.readinto(buffer)


def _chunks(stream: IO[bytes], max_bytes: int) -> Iterator[bytes]:
    total = 0
    while chunk := stream.read(_CHUNK):
        total += len(chunk)
        _require_few_bytes(total, max_bytes)
        yield chunk


def _require_few_bytes(count: int, most: int) -> None:
    if count > most:
        raise UsageError(f"it is longer than {most:,} bytes, the limit")
