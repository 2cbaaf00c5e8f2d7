"""What a year of history costs: its size on disk, and the time and memory of its report.

Give it the run.json of the catalogue. Every made-up night has its cases, checks and plots, at the
nightly suite's count of seeds. Seeds, p-values, signals, effects and timings are drawn afresh, so
that nothing compresses unduly.
"""

import argparse
import os
import subprocess
import sys
import tempfile
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from itertools import cycle
from pathlib import Path

import numpy as np

from variatebench._suites.settings import SUITES
from variatebench.reports._history.folder import HistoryFolder
from variatebench.reports._record.outline_file import SUFFIX, Header, outline_bytes
from variatebench.reports._record.results import CaseResult, CheckResult, RunRecord, SeedResult
from variatebench.reports._record.storage import load_run, to_json

WHOLE_NIGHTS = 7  # as a history keeps them


def rows(check: CheckResult, seeds: list[int], rng: np.random.Generator) -> tuple[SeedResult, ...]:
    return tuple(
        replace(row, seed=seed, statistic=row.statistic and rng.random(), p_value=rng.random())
        for seed, row in zip(seeds, cycle(check.seeds))
    )


def redrawn(case: CaseResult, rng: np.random.Generator, *, whole: bool) -> CaseResult:
    seeds = rng.integers(2**32, size=SUITES["nightly"]["seeds"]).tolist()
    checks = [
        replace(
            check,
            seeds=rows(check, seeds, rng) if whole else (),
            p_value=None if check.p_value is None else rng.random(),
            effect=check.effect and check.effect * rng.lognormal(),
            signals={name: rng.normal() for name in check.signals},
        )
        for check in case.checks
    ]
    if checks and not whole:  # an outline holds each seed once
        checks[0] = replace(checks[0], seeds=tuple(SeedResult(s, 0, 0) for s in seeds))
    cost = case.performance
    cost = cost and replace(cost, seconds=cost.seconds * rng.uniform(0.9, 1.1))
    return replace(case, checks=tuple(checks), performance=cost)


def fill(folder: Path, real: RunRecord, nights: int) -> None:
    rng = np.random.default_rng(0)
    for night in range(nights):
        whole = night >= nights - WHOLE_NIGHTS
        started = datetime(2030, 1, 1, 2, tzinfo=UTC) + timedelta(days=night)
        cases = tuple(redrawn(case, rng, whole=whole) for case in real.cases)
        run = replace(real, cases=cases, started=started.isoformat())
        if whole:
            HistoryFolder(folder).add(to_json(run).encode())
        else:
            outline = outline_bytes(run, Header(rng.bytes(32).hex(), night + 1))
            (folder / f"{started:%Y-%m-%d}{SUFFIX}").write_bytes(outline)


def megabytes(folder: Path, pattern: str) -> float:
    return sum(file.stat().st_size for file in folder.glob(pattern)) / 1e6


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("record", type=Path, help="the run.json of any run")
    parser.add_argument("--nights", type=int, default=365)
    parser.add_argument("--keep", type=Path, help="a new folder in which to leave all the files")
    args = parser.parse_args()
    real = load_run(args.record)
    checks = sum(len(case.checks) for case in real.cases)
    night = [redrawn(case, np.random.default_rng(0), whole=True) for case in real.cases]
    size = len(to_json(replace(real, cases=tuple(night)))) / 1e6
    print(f"A night: {len(real.cases)} cases, {checks:,} checks, {size:.1f} MB")
    with tempfile.TemporaryDirectory() as scratch:
        home = args.keep or Path(scratch)
        folder = home / "history"
        folder.mkdir(parents=True)
        fill(folder, real, args.nights)
        outlines, whole = megabytes(folder, f"*{SUFFIX}"), megabytes(folder, "whole/*")
        print(f"{args.nights} nights: {outlines:.0f} MB of outlines, {whole:.0f} MB of records")
        command = [sys.executable, "-m", "variatebench", "report", folder, "--out", home / "report"]
        with subprocess.Popen(command, stdout=subprocess.DEVNULL) as report:
            _, status, usage = os.wait4(report.pid, 0)
        print(
            f"Their report: {usage.ru_utime + usage.ru_stime:.1f} s of CPU time, "
            f"{usage.ru_maxrss * 1024 / 1e6:.0f} MB of memory, "
            f"exit status {os.waitstatus_to_exitcode(status)}"
        )


if __name__ == "__main__":
    main()
