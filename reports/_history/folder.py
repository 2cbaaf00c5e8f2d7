"""A history on disk: an outline of every run, and the whole records of the last few.

An outline is written once, under a name of its own, and never changed. So a kill cannot harm one,
and runs that file at once need not agree on anything.
"""

import gzip
import hashlib
import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from variatebench.reports._record.outline_file import SUFFIX, Header, outline_bytes, read_header
from variatebench.reports._record.results import CaseResult
from variatebench.reports._record.storage import (
    RUN_FILE,
    parse_run,
    read_record,
    write_atomically,
)
from variatebench.validators._data.errors import UsageError

_WHOLE = "whole"
_WHOLE_RUNS = 7  # a week of nights, to look into a failure that has come and gone
_WITNESSES = 20  # for one case; its search retries the first few that still fit its ranges


def digest(record: bytes) -> str:
    return hashlib.sha256(record).hexdigest()


def whole_record(outline: Path) -> Path:
    """Where the record of an outlined run is, for as long as it is kept."""
    return outline.parent / _WHOLE / f"{outline.name.removesuffix(SUFFIX)}.json.gz"


def _witnesses(case: CaseResult) -> list[dict[str, Any]]:
    """The headline's first, and then one for each separate region in which the case breaks."""
    regions = case.search.regions if case.search else ()
    others = [region.witness for region in regions if region.witness != case.witness]
    return [case.witness, *others] if case.witness else others


class HistoryFolder:
    def __init__(self, path: Path) -> None:
        self.path = path

    def outlines(self) -> list[Path]:
        """Oldest first."""
        return sorted(self.path.glob(f"*{SUFFIX}"))

    def headers(self) -> dict[Path, Header]:
        found = {}
        for file in self.outlines():
            with suppress(UsageError):  # the report names it
                found[file] = read_header(file)
        return found

    def holds(self, record: bytes) -> bool:
        wanted = digest(record)
        return any(header.record == wanted for header in self.headers().values())

    def add(self, record: bytes) -> Path:
        """File the text of a run.json."""
        outline = self._add_outline(record, self.path)
        whole = whole_record(outline)
        try:
            whole.parent.mkdir(exist_ok=True)
            with suppress(FileExistsError), (whole.parent / ".gitignore").open("x") as ignore:
                ignore.write("# Written by variatebench. A history needs only its outlines.\n*\n")
        except OSError as error:
            raise UsageError(f"cannot write to {whole.parent}: {error.strerror}") from error
        if not whole.exists():
            write_atomically(whole, gzip.compress(record, 3, mtime=0))
        return outline

    def outline_plain_records(self) -> None:
        """Outline each run.json in the folder, so that it is read in full only this once."""
        outlined = {header.record for header in self.headers().values()}
        for file in sorted(self.path.rglob(RUN_FILE)):
            with suppress(UsageError):  # the report names it
                record = read_record(file)
                if digest(record) not in outlined:
                    self._add_outline(record, file)

    def _add_outline(self, record: bytes, source: Path) -> Path:
        run, key = parse_run(record, source, outline=True), digest(record)
        started = re.sub(r"[^\dT-]", "", run.started[:23]) or "0"
        file = self.path / f"{started}-{key[:12]}{SUFFIX}"
        if not file.exists():
            missing = self.missing()[0]
            witnesses = {case.name: found for case in run.cases if (found := _witnesses(case))}
            header = Header(key, len(self.outlines()) + missing + 1, missing, witnesses)
            write_atomically(file, outline_bytes(run, header))
        return file

    def missing(self) -> tuple[int, int]:
        """How many runs that were filed are gone, and how many were so before the last one."""
        headers = sorted(self.headers().values(), key=lambda header: header.position)
        if not headers:
            return 0, 0
        gone = max(headers[-1].position - len(self.outlines()), 0)
        return gone, headers[-2].missing if len(headers) > 1 else 0

    def witnesses(self) -> dict[str, tuple[Mapping[str, Any], ...]]:
        """For each searched case, the latest points at which it has failed, newest first."""
        found: dict[str, list[Mapping[str, Any]]] = {}
        for header in reversed(self.headers().values()):
            for name, points in header.witnesses.items():
                known = found.setdefault(name, [])
                known += [point for point in points if point not in known]
        return {name: tuple(points[:_WITNESSES]) for name, points in found.items()}

    def prune(self, spare: Iterable[Path]) -> None:
        """Delete the whole records behind the outlines in `spare`, but for the last few runs'."""
        for outline in set(self.outlines()[:-_WHOLE_RUNS]).intersection(spare):
            with suppress(UsageError, OSError):  # as a rule, it is gone already
                whole = whole_record(outline)
                if digest(read_record(whole)) == read_header(outline).record:  # else it is not ours
                    whole.unlink()
