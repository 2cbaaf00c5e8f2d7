"""run.json: the record as strict JSON, and back."""

import gzip
import json
import math
import os
import uuid
import zlib
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, get_args

import cattrs
import numpy as np

from variatebench.reports._record.results import FORMAT, CaseResult, RunRecord
from variatebench.validators._data.errors import UsageError
from variatebench.validators._data.exhibits import Exhibit, Heatmaps, Plot, Table

RUN_FILE = "run.json"
_EXHIBITS: dict[str, type[Exhibit]] = {"plot": Plot, "heatmaps": Heatmaps, "table": Table}


def to_json(record: RunRecord | CaseResult) -> str:
    """Strict, compact, ASCII JSON. A number that is not finite is stored as unknown."""
    data = converter().unstructure(record)
    if isinstance(record, RunRecord):
        data = {"format": record.format, **data}
    return json_line(data)


def json_line(data: object) -> str:
    return json.dumps(data, allow_nan=False, separators=(",", ":"), default=_from_numpy)


def case_from_json(text: str) -> CaseResult:
    try:
        return converter().structure(json.loads(text), CaseResult)
    except (ValueError, TypeError, cattrs.BaseValidationError) as error:
        raise UsageError(f"a stored case is damaged: {cause(error)}") from error


def load_run(path: str | os.PathLike[str], *, outline: bool = False) -> RunRecord:
    """Read a run.json, given the file or its folder. Keys that are not known are ignored.

    With `outline`, only what an outline needs is read, in a fraction of the time.
    """
    file = Path(path)
    if os.path.isdir(file):
        file /= RUN_FILE
    return parse_run(read_record(file), file, outline=outline)


def read_record(file: Path) -> bytes:
    """The text of a run.json, which a history keeps gzipped."""
    try:
        return gzip.decompress(file.read_bytes()) if file.suffix == ".gz" else file.read_bytes()
    except (gzip.BadGzipFile, EOFError, zlib.error) as error:
        raise UsageError(f"{file} is damaged: {error}") from error
    except OSError as error:
        raise UsageError(f"cannot read {file}: {error.strerror}") from error


def parse_run(record: bytes, file: Path, *, outline: bool = False) -> RunRecord:
    try:
        data = json.loads(record)
    except (ValueError, RecursionError) as error:
        raise UsageError(f"{file} is damaged: it is not JSON ({error})") from error
    version = data.get("format") if isinstance(data, dict) else None
    if type(version) is not int or version < 1:
        raise UsageError(f"{file} is not the record of a run: it states no format")
    if version > FORMAT:
        raise UsageError(
            f"{file} has format {version}, and this variatebench reads up to {FORMAT}; upgrade it"
        )
    if outline:
        with suppress(AttributeError, KeyError, TypeError):  # damage is named below
            _cut_to_outline(data)
    try:
        return converter().structure(data, RunRecord)
    except cattrs.BaseValidationError as error:
        raise UsageError(f"{file} is damaged: {cause(error)}") from error


def write_atomically(path: str | os.PathLike[str], text: str | bytes) -> None:
    """Replace the file in one step: a reader sees the old text or the new, never a part."""
    file = Path(path)
    draft = file.with_name(f".{file.name}.{uuid.uuid4().hex[:8]}")
    try:
        with draft.open("wb") as stream:
            stream.write(
                text.encode("utf-8", "backslashreplace") if isinstance(text, str) else text
            )
            stream.flush()
            os.fsync(stream.fileno())
        draft.replace(file)
    except OSError as error:
        raise UsageError(f"cannot write {file}: {error.strerror}") from error
    finally:
        if os.path.exists(draft):
            draft.unlink()


def _cut_to_outline(run: dict[str, Any]) -> None:
    """Drop the pictures, and keep each seed of a case once."""
    run.pop("tables", None)
    for case in run["cases"]:
        seeds: dict[int, object] = {}
        for check in case["checks"]:
            seeds |= {row["seed"]: row for row in check.pop("seeds", ())}
            for key in ("exhibits", "confirmations", "metrics", "interval"):
                check.pop(key, None)
        if seeds:
            case["checks"][0]["seeds"] = list(seeds.values())


@cache
def converter() -> cattrs.Converter:
    converter = cattrs.Converter()

    def read_exhibit(data: Any, _: Any) -> Exhibit:
        return converter.structure(data, _EXHIBITS[data["kind"]])

    def read_cell(data: Any, _: Any) -> object:
        if isinstance(data, dict):
            return converter.structure(data, Heatmaps if data["kind"] == "heatmaps" else Plot)
        return data if data is None or type(data) in (str, int, bool) else _read_number(data, float)

    def write_cell(cell: Any) -> object:
        if isinstance(cell, Plot | Heatmaps):
            return converter.unstructure(cell)
        return _finite(cell) if isinstance(cell, float | np.floating) else cell

    def is_cell(kind: Any) -> bool:
        return {str, Plot} <= set(get_args(kind))

    # cattrs would turn anything into a str or a bool, and so hide damage.
    for plain in (str, int, bool):
        converter.register_structure_hook(plain, _read_exactly)
    converter.register_structure_hook(float, _read_number)
    converter.register_structure_hook_func(_is(Exhibit), read_exhibit)
    converter.register_structure_hook_func(is_cell, read_cell)

    converter.register_unstructure_hook(float, _finite)
    converter.register_unstructure_hook(bool, bool)
    converter.register_unstructure_hook_func(_is(dict[str, float]), _finite_entries)
    converter.register_unstructure_hook_func(_is(tuple[float, float] | None), _finite_interval)
    converter.register_unstructure_hook_func(is_cell, write_cell)
    return converter


def _is(wanted: object) -> Callable[[Any], bool]:
    return lambda kind: bool(kind == wanted)


def _read_exactly(value: Any, kind: type) -> Any:
    if type(value) is not kind:
        raise TypeError
    return value


def _read_number(value: Any, _: Any) -> float:
    if type(value) not in (float, int) or not math.isfinite(value):
        raise TypeError
    return float(value)


def _finite(value: Any) -> float | None:
    return float(value) if value is not None and math.isfinite(value) else None


def _finite_entries(entries: dict[str, float]) -> dict[str, float]:
    return {key: float(value) for key, value in entries.items() if _finite(value) is not None}


def _finite_interval(ends: tuple[float, float] | None) -> list[float] | None:
    return None if ends is None or None in map(_finite, ends) else [float(end) for end in ends]


def _from_numpy(value: object) -> object:
    if isinstance(value, np.generic):
        return value.item()
    raise TypeError(f"a run's record cannot hold a {type(value).__name__}")


def cause(error: Exception) -> str:
    if isinstance(error, cattrs.BaseValidationError):
        return cattrs.transform_error(error)[0].replace("@ $.", "at ").removesuffix(" @ $")
    return str(error)
