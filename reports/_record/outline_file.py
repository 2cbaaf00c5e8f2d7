"""A run's outline on disk: gzipped JSON lines, of which the first can be read by itself."""

import gzip
import json
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import lru_cache
from pathlib import Path
from typing import IO, Any, get_args

import cattrs

from variatebench.reports._record.outline import Heading, Outline, column, known
from variatebench.reports._record.results import CaseResult, RunRecord, Verdict
from variatebench.reports._record.storage import cause, converter, json_line
from variatebench.validators._data.errors import UsageError

OUTLINE_FORMAT = 1
SUFFIX = ".outline.jsonl.gz"


@dataclass(frozen=True)
class Header:
    record: str  # the SHA-256 of the run.json that is outlined
    position: int  # how many runs its history had ever held, with this one
    missing: int = 0  # how many of those were gone when it was filed
    witnesses: dict[str, list[dict[str, Any]]] = field(default_factory=dict)  # by case


def outline_bytes(run: RunRecord, header: Header) -> bytes:
    plain = converter().unstructure
    lines = [
        {"outline_format": OUTLINE_FORMAT, **plain(header)},
        plain(replace(run, cases=(), tables=())),
        *(line for case in run.cases for line in _case_lines(Outline.of(case))),
    ]
    return gzip.compress("".join(f"{json_line(line)}\n" for line in lines).encode(), 6, mtime=0)


def read_header(file: Path) -> Header:
    with _opened(file) as lines:
        return _header(file, lines)


def read_outline(file: Path) -> tuple[RunRecord, list[Outline]]:
    """The run without its cases, and those."""
    with _opened(file) as lines:
        _header(file, lines)
        run = converter().structure(json.loads(lines.readline()), RunRecord)
        rest = lines.read().splitlines()
        return run, [_case(*pair) for pair in zip(rest[::2], rest[1::2], strict=True)]


def _header(file: Path, lines: IO[bytes]) -> Header:
    data = json.loads(lines.readline())
    if data["outline_format"] > OUTLINE_FORMAT:
        raise UsageError(
            f"{file} has outline format {data['outline_format']}, and this variatebench reads up "
            f"to {OUTLINE_FORMAT}; upgrade it"
        )
    return converter().structure(data, Header)


def _case_lines(outline: Outline) -> tuple[object, object]:
    case = converter().unstructure(outline.case)
    numbers = {
        "case": {key: value for key, value in case.items() if value or key == "name"},
        "seeds": outline.seeds,
        "p_values": list(map(known, outline.p_values)),
        "effects": list(map(known, outline.effects)),
        "signals": list(map(known, outline.signals)),
    }
    return numbers, outline.checks


def _case(numbers: bytes, checks: bytes) -> Outline:
    data = json.loads(numbers)
    return Outline(
        converter().structure(data["case"], CaseResult),
        tuple(map(int, data["seeds"])),
        _checks(checks),
        column(data["p_values"]),
        column(data["effects"]),
        column(data["signals"]),
    )


@lru_cache(maxsize=4096)  # well above the cases of one night
def _checks(line: bytes) -> tuple[Heading, ...]:
    """This line is the same on most nights, so it is parsed once and held once."""
    checks = []
    for validator, claim, verdict, message, signals, *_ in json.loads(line):
        texts = validator, claim, message, *signals
        if verdict not in get_args(Verdict) or any(type(text) is not str for text in texts):
            raise ValueError(f"a check cannot be {[validator, claim, verdict, message, signals]}")
        checks.append(Heading(validator, claim, verdict, message, tuple(signals)))
    return tuple(checks)


@contextmanager
def _opened(file: Path) -> Iterator[Any]:
    damage = ValueError, TypeError, EOFError, OverflowError, RecursionError, zlib.error
    try:
        with gzip.open(file) as lines:
            yield lines
    except UsageError:
        raise
    except KeyError as error:
        raise UsageError(f"{file} is damaged: it lacks the key {error}") from error
    except (*damage, gzip.BadGzipFile, cattrs.BaseValidationError) as error:
        raise UsageError(f"{file} is damaged: {cause(error)}") from error
    except OSError as error:
        raise UsageError(f"cannot read {file}: {error.strerror}") from error
