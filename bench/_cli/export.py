"""Writing a case's draws, call by call, in constant memory."""

import contextlib
import filecmp
import os
import re
import sys
from collections.abc import Iterator
from itertools import count, repeat
from pathlib import Path
from typing import IO, Any

import numpy as np

from variatebench._judging import drawing
from variatebench._judging.captured import CapturedError
from variatebench._judging.trial import build_claims
from variatebench.generators._registry import Case
from variatebench.validators import JumpProcess, PoissonProcess
from variatebench.validators._core.stream import CALL_SIZE, call_sizes
from variatebench.validators._data.errors import UsageError
from variatebench.validators._data.types import Array


def export(case: Case, draws: int | None, seed: int, target: str, raw32: bool) -> None:
    """Write `draws` draws, or go on for ever if that is None. "-" is standard output."""
    suffix = Path(target).suffix.lower()
    with _opened(target) as file:
        for index, values in enumerate(_calls(case, draws, seed)):
            if raw32:
                file.write(_words(case, values).tobytes())
            elif suffix in (".npy", ".bin", ".raw"):
                array = _rectangular(case, values)
                if suffix == ".npy" and index == 0:
                    header = {"descr": array.dtype.str, "fortran_order": False}
                    shape = (draws, *array.shape[1:])
                    np.lib.format.write_array_header_1_0(file, {**header, "shape": shape})
                file.write(array.tobytes())
            else:
                file.write(_text(values, "\t" if suffix == ".tsv" else ",").encode())


def _calls(case: Case, draws: int | None, seed: int) -> Iterator[Any]:
    claims = build_claims(case)
    try:
        with contextlib.redirect_stdout(sys.stderr):
            size = drawing.values_per_draw(case, claims)
        stream = drawing.open_stream(case, claims, seed)
        for n in repeat(CALL_SIZE) if draws is None else call_sizes(draws, size):
            with contextlib.redirect_stdout(sys.stderr):
                values = drawing.plain(stream.draw(n))
            if len(values) != n:
                raise ValueError(f"it returned {len(values)} draws when asked for {n}")
            ragged = isinstance(claims[0], PoissonProcess | JumpProcess)
            yield values if ragged or isinstance(values, list | tuple) else np.asarray(values)
    except (Exception, SystemExit) as error:
        raise UsageError(f"{case.name} failed: {CapturedError.of(error).message}") from None


@contextlib.contextmanager
def _opened(target: str) -> Iterator[IO[bytes]]:
    """A file appears whole or not at all; a pipe or a device is written as it is."""
    if target == "-":
        yield sys.stdout.buffer
        return
    path = Path(target)
    direct = path.exists() and not path.is_file()
    draft = path if direct else path.with_name(f".{path.name}.{os.getpid()}.part")
    try:
        with draft.open("wb") as file:
            yield file
        if not direct:
            _keep_earlier(path, draft)
            draft.replace(path)
    except BrokenPipeError:
        raise
    except OSError as error:
        raise UsageError(f"{target} cannot be written: {error.strerror}") from None
    finally:
        if not direct:
            with contextlib.suppress(OSError):
                draft.unlink()


def _keep_earlier(path: Path, draft: Path) -> None:
    """Draws bear no mark of who wrote them, so any file that would be lost is moved aside."""
    if path.exists() and path.stat().st_size and not filecmp.cmp(path, draft, shallow=False):
        names = (path.with_stem(f"{path.stem}.earlier{number}") for number in count(1))
        kept = path.rename(next(name for name in names if not os.path.lexists(name)))
        print(f"The earlier {path} is kept as {kept}", file=sys.stderr)


def _rectangular(case: Case, values: Any) -> Array:
    with contextlib.suppress(ValueError):
        array = np.asarray(values)
        if array.dtype.kind in "biufc":
            return array.astype(array.dtype.newbyteorder("<"), copy=False)
    raise UsageError(f"the draws of {case.name} are not numbers of one shape; write them as .csv")


def _words(case: Case, values: Any) -> Array:
    u = _rectangular(case, values)
    if u.dtype.kind != "f" or not (u.min() >= 0 and u.max() < 1):
        raise UsageError(f"--raw32 needs uniforms on [0, 1), which {case.name} does not give")
    return np.asarray(u.astype(float) * 2**32, dtype="<u4")


def _text(values: Any, separator: str) -> str:
    """One draw a line, with every digit. A jump path is its times, then its states."""
    if isinstance(values, np.ndarray) and values.dtype.kind in "biuf":
        values = values + 0 if values.dtype.kind == "b" else values
        if values.ndim == 1:
            return "".join([f"{value!r}\n" for value in values.tolist()])
    return "".join([separator.join(map(_cell, _flat(draw))) + "\n" for draw in values])


def _cell(value: Any) -> str:
    """A label is quoted where it would else be cut or lost."""
    if not isinstance(value, str):
        return repr(value)
    plain = re.fullmatch(r"\w[\w.-]*", value)
    return value if plain else '"{}"'.format(value.replace('"', '""'))


def _flat(draw: Any) -> list[Any]:
    if isinstance(draw, tuple):
        return [number for part in draw for number in _flat(part)]
    return list(np.ravel(draw).tolist())
