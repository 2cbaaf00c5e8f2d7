"""The journal behind `--resume`: one line for the run's plan, then one for each finished case."""

import hashlib
import json
import os
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from variatebench._execution.environment import environment
from variatebench._suites import plugins
from variatebench._suites.settings import Settings
from variatebench.generators._registry import Case
from variatebench.reports._output import keep_earlier, prepare_folder, run_files
from variatebench.reports._record.results import CaseResult
from variatebench.reports._record.storage import case_from_json, to_json, write_atomically
from variatebench.validators._data.errors import UsageError

_FILE = "unfinished.jsonl"


class Journal:
    def __init__(self, folder: Path) -> None:
        self._path = folder / _FILE

    @property
    def root_seed(self) -> int | None:
        """The root seed of the run that was left unfinished here, if there is one."""
        return self._read()[0].get("seed")

    def start(
        self, cases: Sequence[Case], settings: Settings, resume: bool
    ) -> dict[str, CaseResult]:
        """Begin the journal; on `resume`, return the cases that it already holds."""
        plan = _plan(cases, settings)
        earlier, finished = self._read() if resume else ({}, [])
        if changed := [key for key in earlier if earlier[key] != plan.get(key)]:
            raise UsageError(
                f"the unfinished run in {self._path.parent} differs in its {', '.join(changed)}; "
                "repeat its command to resume it, or leave out --resume to start again"
            )
        prepare_folder(self._path.parent, [_FILE, *run_files(settings.html)])
        if not resume and self._path.exists() and self._path.read_bytes().count(b"\n") > 1:
            print("An unfinished run is kept as", keep_earlier(self._path), file=sys.stderr)
        lines = [json.dumps(plan), *map(to_json, finished)]
        write_atomically(self._path, "".join(f"{line.strip()}\n" for line in lines))
        return {result.name: result for result in finished}

    def add(self, result: CaseResult) -> None:
        with self._path.open("a", encoding="utf-8") as file:
            file.write(f"{to_json(result).strip()}\n")
            file.flush()
            os.fsync(file.fileno())

    def remove(self) -> None:
        self._path.unlink(missing_ok=True)

    def _read(self) -> tuple[dict[str, Any], list[CaseResult]]:
        if not self._path.exists():
            return {}, []
        try:
            # A kill may have cut the last line short; only whole lines end in a newline.
            plan, *lines = self._path.read_bytes().split(b"\n")[:-1]
            return dict(json.loads(plan)), [case_from_json(line.decode()) for line in lines]
        except (TypeError, ValueError) as error:
            raise UsageError(f"{self._path} is damaged; leave out --resume: {error}") from None


def _plan(cases: Sequence[Case], settings: Settings) -> dict[str, Any]:
    """All that the results depend on."""
    sources = (text for name in settings.plugins for text in plugins.sources(name).values())
    return {
        "suite": settings.suite,
        "seed": settings.seed,
        "n": settings.n,
        "seeds": list(settings.seed_list) or settings.seeds,
        "alpha": settings.alpha,
        "validators": list(settings.validators),
        "threads": settings.threads,
        "probes": settings.probes,
        "cases": [case.name for case in cases],
        "plugin code": hashlib.sha256(b"".join(sources)).hexdigest(),
        "library versions": environment().versions,
    }
