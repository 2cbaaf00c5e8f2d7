"""What a check costs inside one process: a small one's time, and the draws that confirm."""

import statistics
import time
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from commands import Row
from scipy import stats
from scipy_script import LAWS, scipy_tests

import variatebench as vb

_SMALL, _REPEATS, _HEALTHY_RUNS = 20_000, 50, 250
_COMMON = {
    "normal": (lambda: stats.norm(), lambda rng, n: rng.normal(size=n)),
    "uniform": (lambda: stats.uniform(), lambda rng, n: rng.random(n)),
    "exponential": (lambda: stats.expon(), lambda rng, n: rng.exponential(size=n)),
    "gamma": (lambda: stats.gamma(2.5), lambda rng, n: rng.gamma(2.5, size=n)),
    "beta": (lambda: stats.beta(4, 3), lambda rng, n: rng.beta(4, 3, n)),
    "t": (lambda: stats.t(5), lambda rng, n: rng.standard_t(5, n)),
    "Poisson": (lambda: stats.poisson(10), lambda rng, n: rng.poisson(10, n)),
    "binomial": (lambda: stats.binom(50, 0.3), lambda rng, n: rng.binomial(50, 0.3, n)),
}


def small_check() -> Iterator[Row]:
    """Medians over root seeds, with the laws and the script taken in turns."""
    ours: dict[str, list[float]] = {name: [] for name in _COMMON}
    theirs = []
    for seed in range(_REPEATS):
        for name, (law, draw) in _COMMON.items():
            ours[name].append(_milliseconds(_ours, law, draw, seed))
        theirs.append(_milliseconds(_theirs, *_COMMON["gamma"], seed))
    medians = sorted(map(statistics.median, ours.values()))
    yield (
        f"a warm check of 20,000 values on one seed, each of {len(ours)} laws built afresh",
        f"the script's four tests on the gamma law: {statistics.median(theirs):.0f} ms",
        f"{medians[0]:.0f} to {medians[-1]:.0f} ms",
    )


def confirmation() -> Iterator[Row]:
    """Counts of draws, which do not depend on the machine."""
    shares = [
        _fresh_share(vb.check(draw, law, n=_SMALL, seed=seed, name=name))
        for name, (law, draw) in LAWS.items()
        for seed in range(_HEALTHY_RUNS)
    ]
    yield (
        f"fresh draws in {len(shares):,} healthy checks of the four laws, 5 seeds each",
        "the first stage's",
        f"{np.mean(shares):.1%} ± {stats.sem(shares):.1%} on average; "
        f"none in {shares.count(0) / len(shares):.0%}",
    )
    runs = (vb.check(lambda rng, n: rng.normal(0, 2, n), stats.norm(), seed=s) for s in range(20))
    most = max(map(_fresh_share, runs))
    yield (
        "fresh draws to confirm sd 2 for 1",
        "the first stage's",
        f"at most {most:.0%} on 20 root seeds",
    )


def _fresh_share(run: vb.Run) -> float:
    rounds = (each for check in run.cases[0].checks for each in check.confirmations)
    return len({seed for each in rounds for seed in each.seeds}) / run.settings.seeds


def _ours(law: Callable[[], Any], draw: Callable[..., Any], seed: int) -> None:
    vb.check(draw, law(), n=_SMALL, seeds=1, seed=seed)


def _theirs(law: Callable[[], Any], draw: Callable[..., Any], seed: int) -> None:
    scipy_tests(draw(np.random.default_rng(seed), _SMALL), law())


def _milliseconds(work: Callable[..., None], *arguments: object) -> float:
    started = time.perf_counter()
    work(*arguments)
    return 1e3 * (time.perf_counter() - started)
