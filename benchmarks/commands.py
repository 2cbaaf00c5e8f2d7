"""Whole commands, timed from start to exit."""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

HERE = Path(__file__).resolve().parent
BENCH = str(Path(sys.executable).with_name("variatebench"))
Row = tuple[str, str, str]  # work, beside, measured


class Cost(NamedTuple):
    seconds: float
    megabytes: float  # the peak of the largest process


def cost(*command: object) -> Cost:
    with tempfile.TemporaryDirectory() as folder:
        quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        # A small launcher, since a child's peak memory starts from that of its parent.
        launcher = [
            sys.executable,
            "-c",
            "import subprocess, sys; sys.exit(subprocess.call(sys.argv[1:]))",
        ]
        started = time.perf_counter()
        process = subprocess.Popen([*launcher, *map(str, command)], cwd=folder, **quiet)
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - started
    if status:
        raise RuntimeError(f"{command} ended with {os.waitstatus_to_exitcode(status)}")
    return Cost(seconds, usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3))


def four_laws(*arguments: object) -> Cost:
    return cost(BENCH, "run", "--plugin", HERE / "four_laws.py", "--no-html", *arguments)


def against_scipy() -> Iterator[Row]:
    """On eight root seeds, as some have suspicions to clear. The script runs before and after."""
    sizes = "-n", 10**6, "--seeds", 16, "--jobs", 1
    script = sys.executable, HERE / "scipy_script.py", 16, 10**6
    before = cost(*script).seconds
    ours = [four_laws(*sizes, "--seed", root).seconds for root in range(8)]
    theirs = (before + cost(*script).seconds) / 2
    yield (
        "four laws, 16 seeds × 1e6, `--jobs 1`",
        f"a scipy script: {theirs:.0f} s",
        f"{theirs / statistics.mean(ours):.1f} times its speed on average; "
        f"{theirs / max(ours):.1f} to {theirs / min(ours):.1f} on 8 root seeds",
    )


def two_jobs() -> Iterator[Row]:
    """Each twice, in turns, taking the better time."""
    times = [four_laws("-n", 10**6, "--seeds", 64, "--jobs", jobs).seconds for jobs in (1, 2, 1, 2)]
    one, two = min(times[::2]), min(times[1::2])
    measured = f"{one / two:.2f} times ({two:.1f} s against {one:.1f} s)"
    yield ("the same on 64 seeds, `--jobs 2`", "`--jobs 1`", measured)


def scale() -> Iterator[Row]:
    def normal(n: int, seeds: int) -> Cost:
        return four_laws("numpy_normal", "-n", n, "--seeds", seeds, "--jobs", 1)

    small = normal(10**7, 1)
    for work, seeds in ("one seed of 1e8 draws", 1), ("1e9 draws on 10 seeds", 10):
        large = normal(10**8, seeds)
        yield (
            work,
            f"1e7 draws: {small.megabytes:.0f} MB, {small.seconds:.1f} s",
            f"{large.megabytes:.0f} MB, {large.seconds:.1f} s",
        )


def catalogue() -> Iterator[Row]:
    seconds = cost(BENCH, "run").seconds
    yield "the whole catalogue, with its report", "", f"{seconds:.0f} s"


def start_up() -> Iterator[Row]:
    seconds = min(cost(BENCH, "--help").seconds for _ in range(5))
    yield "`variatebench --help`", "", f"{seconds:.2f} s"
