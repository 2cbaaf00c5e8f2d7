"""The settings of a run: given ones first, then `[tool.variatebench]`, then the suite's."""

import numbers
import secrets
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path
from typing import Any

from variatebench.validators._data.arguments import finite, integer, positive, require
from variatebench.validators._data.errors import UsageError, suggestion

SUITES: dict[str, dict[str, Any]] = {
    "quick": {"n": 200_000, "seeds": 5},
    "nightly": {"n": 1_000_000, "seeds": 30},
    "textbook": {},  # its sizes and seeds stand with its cases
}
DEFAULT_SEED = 20_240_229
DEFAULT_ALPHA = 0.001
MAX_N, MAX_SEEDS, MAX_JOBS, MAX_PROBES = 10**12, 10_000, 1024, 100_000

_KINDS: dict[str, tuple[Any, str]] = {
    "suite": (str, "a string"),
    "n": (int | float, "a number"),
    "seeds": (int | list, "a count or a list of seeds"),
    "seed": (int | str, 'a whole number or "random"'),
    "alpha": (float, "a number between 0 and 1"),
    "probes": (int, "a whole number"),
    "validators": (list, "a list of names"),
    "plugins": (list, "a list of files or modules"),
    "jobs": (int, "a whole number"),
    "threads": (int, "a whole number"),
    "timeout": (int | float, "a number"),
    "html": (bool, "true or false"),
    "out": (str, "a string"),
}


@dataclass(frozen=True)
class Settings:
    suite: str = "quick"
    n: int = SUITES["quick"]["n"]
    seeds: int = SUITES["quick"]["seeds"]
    seed_list: tuple[int, ...] = ()  # if given, the first stage's seeds, for every case
    seed: int = DEFAULT_SEED
    alpha: float = DEFAULT_ALPHA
    validators: tuple[str, ...] = ()  # empty for all
    plugins: tuple[str, ...] = ()
    jobs: int | None = None  # None for all cores; 0 to stay in this process
    scheduler: str | None = None
    timeout: float | None = None
    html: bool = True
    out: str = "variatebench-report"
    threads: int = 1  # of BLAS and OpenMP, for Python generators
    seed_limit: int = 2**32  # derived seeds are below it
    stops_early: bool = True  # else confirmation has a fixed size, for the audit to compare with
    probes: int | None = None  # points that a search explores; None to go by its ranges
    at: Mapping[str, float] = field(default_factory=dict)  # values that stand in for ranges
    # By the name of a searched case, points at which it failed before. They are tried first.
    witnesses: Mapping[str, tuple[Mapping[str, Any], ...]] = field(default_factory=dict)

    @property
    def deadline(self) -> float:
        """Seconds for one case on one seed."""
        return self.timeout or 120 + 60 * self.n / 1e6


def resolve(given: Mapping[str, Any], config: Mapping[str, Any] | None = None) -> Settings:
    """Checked settings. None in `given` means not given; `seeds` is a count or a list of seeds."""
    given = {key: value for key, value in given.items() if value is not None}
    config = dict(read_config() if config is None else config)
    suite = given.get("suite", config.get("suite", "quick"))
    if suite not in SUITES:
        raise UsageError(f"there is no suite {suite!r}{suggestion(suite, SUITES)}")
    if suite != config.get("suite", "quick"):  # the file's sizes were meant for another suite
        sizes = ("n", "seeds", "seed", "validators", "probes")
        config = {key: value for key, value in config.items() if key not in sizes}
    chosen = {**_suite_defaults(suite), **config, **given, "suite": suite}

    seeds = chosen["seeds"]
    if not isinstance(seeds, numbers.Real):
        chosen["seed_list"] = _seed_list(seeds)
        seeds = len(chosen["seed_list"])
    chosen["seeds"] = _count("seeds", seeds, MAX_SEEDS)
    chosen["n"] = _count("n", chosen["n"], MAX_N)
    if isinstance(chosen.get("seed"), str):
        require(chosen["seed"] == "random", "seed", chosen["seed"], "be a whole number or 'random'")
        chosen["seed"] = secrets.randbits(48)
    if "seed" in chosen:
        chosen["seed"] = integer("seed", chosen["seed"], minimum=0)
    for key in chosen.keys() & {"jobs", "threads"}:
        chosen[key] = _count(key, chosen[key], MAX_JOBS)
    if "probes" in chosen:
        chosen["probes"] = _count("probes", chosen["probes"], MAX_PROBES)
    if "timeout" in chosen:
        chosen["timeout"] = positive("timeout", chosen["timeout"])
    if "alpha" in chosen:
        alpha = finite("alpha", chosen["alpha"])
        require(0 < alpha < 1, "alpha", alpha, "lie strictly between 0 and 1")
    for key in ("validators", "plugins"):
        names = chosen.get(key, ())
        chosen[key] = (names,) if isinstance(names, str) else tuple(dict.fromkeys(names))
    return Settings(**chosen)


def _suite_defaults(suite: str) -> dict[str, Any]:
    if suite == "textbook":
        from variatebench._suites import textbook

        return {"n": textbook.N, "seeds": textbook.SEEDS, "validators": textbook.VALIDATORS}
    return {**SUITES[suite], **({"seed": "random"} if suite == "nightly" else {})}


def _count(name: str, value: Any, most: int) -> int:
    count = integer(name, value, minimum=1)
    require(count <= most, name, count, f"be at most {most:,}")
    return count


def _seed_list(seeds: Any) -> tuple[int, ...]:
    listed = tuple(integer("a seed", seed, minimum=0) for seed in seeds)
    require(max(listed, default=0) < 2**32, "each seed", listed, "be below 2**32")
    require(len(set(listed)) == len(listed), "the list of seeds", listed, "hold no seed twice")
    return listed


@lru_cache(maxsize=1)  # every `check` reads the file
def _parsed(text: bytes) -> dict[str, Any]:
    return tomllib.loads(text.decode("utf-8-sig"))


def read_config(start: Path | None = None) -> dict[str, Any]:
    """`[tool.variatebench]` of the nearest pyproject.toml, its paths made relative to here."""
    start = start or Path.cwd()
    files = (folder / "pyproject.toml" for folder in (start, *start.parents))
    path = next((file for file in files if file.is_file()), None)
    if path is None:
        return {}
    try:
        document = _parsed(path.read_bytes())
    except (OSError, ValueError) as error:
        raise UsageError(f"{path} cannot be read: {error}") from None
    where, config = (
        f"[tool.variatebench] of {path}",
        document.get("tool", {}).get("variatebench", {}),
    )
    require(isinstance(config, dict), where, config, "be a table")
    for key, value in config.items():
        if key not in _KINDS:
            hint = suggestion(key, _KINDS) or f"; the keys are {', '.join(_KINDS)}"
            raise UsageError(f"{where} has the unknown key {key!r}{hint}")
        kind, wanted = _KINDS[key]
        fits = isinstance(value, kind) and isinstance(value, bool) == (kind is bool)
        if kind is list:
            fits = fits and all(isinstance(item, str) for item in value)
        require(fits, f"{key} in {where}", value, f"be {wanted}")
    config = dict(config)
    if path.parent != Path.cwd():
        if "out" in config:
            config["out"] = str(path.parent / config["out"])
        config["plugins"] = [
            str(path.parent / name) if name.endswith(".py") else name
            for name in config.get("plugins", ())
        ]
    return config
