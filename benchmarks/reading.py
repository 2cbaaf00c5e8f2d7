"""How reading a data file scales, beside numpy's and pandas' readers on the same file.

Each reader runs in a fresh process, so that its peak memory is its own.
"""

import multiprocessing
import resource
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
import pandas as pd
from commands import Cost, Row

from variatebench._inputs.reading import read_file
from variatebench._inputs.rounding import infer_rounding
from variatebench._inputs.table import Format

# The header, the template of a row, and what pandas must be told.
FORMS = {
    "four decimals": ("x", "{x:.4f}", {}),
    "full precision": ("x", "{x!r}", {}),
    "index; decimal comma": (";x", "{i};{x:.6f}", {"sep": ";", "decimal": ","}),
}


def reading() -> Iterator[Row]:
    for form in FORMS:
        small, large = (measure_reading(rows, form) for rows in (10**6, 10**7))
        first, ours = small["variatebench"], large.pop("variatebench")
        yield (
            f"reading 1e6 and 1e7 rows: {form}",
            "at 1e7: " + ", ".join(f"{name} {cost.seconds:.1f} s" for name, cost in large.items()),
            f"{first.seconds:.2f} s and {ours.seconds:.1f} s, {ours.megabytes:.0f} MB",
        )


def measure_reading(rows: int, form: str = "four decimals") -> dict[str, Cost]:
    """The cost of reading `rows` normal draws, for each reader that can read this form."""
    readers: dict[str, Callable[[str, str], None]] = {"variatebench": _ours, "pandas": _pandas}
    if not FORMS[form][2]:
        readers["numpy.loadtxt"] = _loadtxt
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "draws.csv")
        _write(path, rows, form)
        return {name: _in_fresh_process(read, str(path), form) for name, read in readers.items()}


def _write(path: Path, rows: int, form: str) -> None:
    header, template, options = FORMS[form]
    rng = np.random.default_rng(0)
    with path.open("w") as file:
        print(header, file=file)
        for done in range(0, rows, 100_000):
            draws = enumerate(rng.normal(size=min(100_000, rows - done)).tolist(), done)
            text = "\n".join(template.format(i=i, x=x) for i, x in draws)
            print(text.replace(".", options.get("decimal", ".")), file=file)


def _ours(path: str, form: str) -> None:
    infer_rounding(read_file(path, Format()).column(0))


def _pandas(path: str, form: str) -> None:
    pd.read_csv(path, **FORMS[form][2])


def _loadtxt(path: str, form: str) -> None:
    np.loadtxt(path, skiprows=1)


def _in_fresh_process(read: Callable[[str, str], None], path: str, form: str) -> Cost:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_timed, read, path, form).result()


def _timed(read: Callable[[str, str], None], path: str, form: str) -> Cost:
    started = time.process_time()
    read(path, form)
    seconds = time.process_time() - started
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return Cost(seconds, peak / (1e6 if sys.platform == "darwin" else 1e3))
