"""The textbook suite: one LCG, five literal seeds, and the tables of a first course.

The stream starts at the seed itself, so its first uniform is seed/m: 2.5e-14 for the seed 7. That
is a real flaw, and a test of the tails rightly objects to it. The suite therefore names the
textbook's own tests, and its first table says what they overlook.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import stats

from variatebench._suites.textbook_estimators import estimator_tables
from variatebench._suites.textbook_hedging import hedging_table
from variatebench.generators._processes.chains import (
    TEXTBOOK_INITIAL_LAWS,
    TEXTBOOK_MATRIX,
    markov_chain,
)
from variatebench.generators._processes.grids import even_grid, running_sum
from variatebench.generators._registry import Case
from variatebench.generators._uniform.lcg import LCG
from variatebench.generators._variates.normal import box_muller
from variatebench.reports._record.results import CaseResult
from variatebench.reports._run import Run
from variatebench.validators import BrownianMotion, Distribution, MarkovChain
from variatebench.validators._core.claim import Claim
from variatebench.validators._data.exhibits import Heatmaps, Plot, Table, matrix, series
from variatebench.validators._data.types import Floats, Function, Integers

SEEDS = (1234567, 9876543, 2345678, 7777777, 7)
N = 50_000
VALIDATORS = ("ks", "quadratic_variation", "transition_matrix")

_BINS = 500
_PATH_STEPS, _FIGURE_STEPS = 100, 250
_CHAIN_SHOWN, _CHAIN_STEPS = 20, 1000
_MAX_DRAWN = 2**20
_SPOT, _DRIFT, _VOLATILITY = 100, 0.1, 0.3
# The table's third row simulates again, from a matrix that was itself counted on 1,000 steps.
_ESTIMATED_MATRIX = (
    (0.19, 0.38, 0.12, 0.10, 0.21),
    (0.21, 0.19, 0.11, 0.29, 0.20),
    (0.09, 0.21, 0.30, 0.19, 0.21),
    (0.09, 0.31, 0.11, 0.29, 0.20),
    (0.30, 0.21, 0.10, 0.10, 0.29),
)
_CHAINS: dict[str, dict[str, Any]] = {
    "textbook_chain[law=1]": {"initial": TEXTBOOK_INITIAL_LAWS[0], "rows": TEXTBOOK_MATRIX},
    "textbook_chain[law=2]": {"initial": TEXTBOOK_INITIAL_LAWS[1], "rows": TEXTBOOK_MATRIX},
    "textbook_chain[law=2,estimated]": {
        "initial": TEXTBOOK_INITIAL_LAWS[1],
        "rows": _ESTIMATED_MATRIX,
    },
}


def textbook_uniform(seed: int, n: int) -> Floats:
    """The 48-bit LCG, starting with seed/m."""
    return _from_seed(seed).random(n)


def textbook_normal(seed: int, n: int) -> Floats:
    """Box–Muller on consecutive pairs of the LCG's uniforms."""
    return box_muller(_from_seed(seed), n)


def textbook_brownian(seed: int, n: int, steps: int = _PATH_STEPS) -> Floats:
    """Running sums of those normals, on [0, 1]."""
    return running_sum(textbook_normal(seed, n * steps).reshape(n, steps) / steps**0.5)


def textbook_chain(
    seed: int,
    n: int,
    initial: tuple[float, ...],
    steps: int = _CHAIN_SHOWN,
    rows: Any = TEXTBOOK_MATRIX,
) -> Integers:
    """Inversion row by row, from the LCG's second uniform on: seed/m would always give state 0."""
    return markov_chain(LCG.lcg48(seed), n, rows, initial=initial, steps=steps)


def _from_seed(seed: int) -> LCG:
    return LCG.lcg48(seed).jumped(-1)


def cases() -> list[Case]:
    chains = [
        _case(textbook_chain, MarkovChain(given["rows"], initial=given["initial"]), name, **given)
        for name, given in _CHAINS.items()
    ]
    return [
        _case(textbook_uniform, Distribution(stats.uniform(), bits=48)),
        _case(textbook_normal, Distribution(stats.norm())),
        _case(textbook_brownian, BrownianMotion(even_grid(1, _PATH_STEPS))),
        *chains,
    ]


def _case(function: Function, claim: Claim, name: str = "", **params: Any) -> Case:
    method = (function.__doc__ or "").partition("\n")[0]
    return Case(name or function.__name__, function, claim, params, method=method)


def make_tables(run: Run) -> Iterator[Table]:
    """The tables of those cases that are in `run`, on its seeds and sample size.

    The estimators and the hedge have no cases here. They join a run of the whole suite.
    """
    results = {case.name: case for case in run.cases}
    n = min(run.settings.n or N, _MAX_DRAWN)
    seeds = _seeds(run)
    if result := results.get("textbook_uniform"):
        smallest = min(seeds) / 2**48
        yield _UNIFORM.table(
            result,
            seeds,
            n,
            f"Each stream starts with seed/m, here as little as {smallest:.2g}. So small a value "
            f"turns up among {n:,} true uniforms with probability {n * smallest:.2g}, which D "
            "cannot see. Outside this suite, lcg48 draws its starting state from all of them.",
        )
    if result := results.get("textbook_normal"):
        remark = "R cos 2πV and R sin 2πV with R = √(−2 ln(1 − U)), from the uniforms above."
        yield _NORMAL.table(result, seeds, n, remark)
    if "textbook_brownian" in results:
        yield _brownian_table(seeds, n)
        yield _geometric_table(seeds)
    if chains := [name for name in _CHAINS if name in results]:
        yield _chain_table(seeds, chains)
    if all(case.name in results for case in cases()):
        yield from estimator_tables(seeds[0])
        yield hedging_table(seeds[0])


def _seeds(run: Run) -> tuple[int, ...]:
    rows = (check.seeds for case in run.cases for check in case.checks)
    return tuple(row.seed for row in max(rows, key=len, default=())) or SEEDS


@dataclass(frozen=True)
class _Fit:
    """A generator, the law it should follow, and the range of its histograms."""

    title: str
    draw: Function
    law: Any
    span: tuple[float, float]

    def table(self, result: CaseResult, seeds: tuple[int, ...], n: int, remark: str) -> Table:
        recorded = {s.seed: s for c in result.checks if c.validator == "ks" for s in c.seeds}
        rows = []
        for seed in recorded or seeds:
            values = np.sort(self.draw(seed, n))
            cdf = self.law.cdf(values)
            gaps = np.maximum(np.arange(1, n + 1) / n - cdf, cdf - np.arange(n) / n)
            row = recorded.get(seed)
            d = row.statistic if row and row.statistic is not None else gaps.max()
            critical = (row and row.critical_value) or stats.kstwo.isf(0.05, n)
            plots = self._histogram(values), _difference(values, gaps, critical)
            side = "above" if d > critical else "below"
            rows.append((str(seed), *plots, f"{d:.6f}", f"{side} {critical:.5f}"))
        columns = (
            "seed",
            f"histogram ({_BINS} bins)",
            "difference function",
            "D",
            "5% critical value",
        )
        caption = (
            f"The plots show {n:,} values for each seed. {remark} One D in twenty is above the 5% "
            "value by chance, so no row decides the verdict."
        )
        return Table(self.title, columns, tuple(rows), caption)

    def _histogram(self, values: Floats) -> Plot:
        counts, edges = np.histogram(values, _BINS, self.span)
        centres = (edges[:-1] + edges[1:]) / 2
        expected = values.size * np.diff(self.law.cdf(edges))
        layers = series("bars", "", centres, counts), series("reference", "", centres, expected)
        return Plot("", "x", "count", layers)


_UNIFORM = _Fit("Uniform numbers from the LCG", textbook_uniform, stats.uniform(), (0, 1))
_NORMAL = _Fit("Normal numbers by Box–Muller", textbook_normal, stats.norm(), (-4.5, 4.5))


def _difference(values: Floats, gaps: Floats, critical: float) -> Plot:
    """|Fₙ − F|, thinned to the highest point of each stretch, so that D itself is drawn."""
    stretches = np.array_split(np.arange(values.size), min(_BINS, values.size))
    peaks = [stretch[gaps[stretch].argmax()] for stretch in stretches]
    curve = series("line", "", values[peaks], gaps[peaks])
    limit = series("reference", "", values[[0, -1]], [critical, critical])
    return Plot("", "x", "|Fₙ − F|", (curve, limit))


def _brownian_table(seeds: tuple[int, ...], n: int) -> Table:
    times = even_grid(1, n)
    shown = np.unique(np.linspace(0, n, 1001).astype(int))
    low, high = stats.chi2(n, scale=1 / n).interval(0.95)
    rows = []
    for seed in seeds:
        path = textbook_brownian(seed, 1, n)
        variation = running_sum(np.diff(path) ** 2)[0]
        curve = series("line", "", times[shown], path[0, shown])
        growth = (
            series("line", "", times[shown[::10]], variation[shown[::10]]),
            series("reference", "", [0, 1], [0, 1]),
        )
        plots = Plot("", "t", "W(t)", (curve,)), Plot("", "t", "Σ ΔW²", growth)
        side = "inside" if low <= variation[-1] <= high else "outside"
        rows.append((str(seed), *plots, f"{variation[-1]:.4f}", f"{side} {low:.4f} to {high:.4f}"))
    columns = "seed", "path", "quadratic variation", "at t = 1", "95% range"
    caption = (
        f"One path of {n:,} steps on [0, 1] from each seed's normals. Its quadratic variation is "
        "χ² with that many degrees of freedom, times the step."
    )
    return Table("Brownian motion", columns, tuple(rows), caption)


def _geometric_table(seeds: tuple[int, ...]) -> Table:
    times = even_grid(1, _FIGURE_STEPS)
    paths = [textbook_brownian(seed, 1, _FIGURE_STEPS)[0] for seed in seeds[: len(SEEDS)]]
    growth = (_DRIFT - _VOLATILITY**2 / 2) * times
    prices = [_SPOT * np.exp(growth + _VOLATILITY * path) for path in paths]

    def plot(label: str, curves: list[Floats], mean: Floats) -> Plot:
        lines = (series("line", "", times, curve) for curve in curves)
        return Plot("", "t", label, (*lines, series("reference", "mean", times, mean)))

    row = plot("W(t)", paths, 0 * times), plot("X(t)", prices, _SPOT * np.exp(_DRIFT * times))
    caption = (
        f"One path of {_FIGURE_STEPS} steps for each seed, and on the same paths "
        "X(t) = X₀ exp((μ − σ²/2) t + σ W(t)), "
        f"with X₀ = {_SPOT}, μ = {_DRIFT:.0%} and σ = {_VOLATILITY:.0%}."
    )
    columns = "Brownian motion", "geometric Brownian motion"
    return Table("Brownian and geometric Brownian paths", columns, (row,), caption)


def _chain_table(seeds: tuple[int, ...], names: list[str]) -> Table:
    size = len(TEXTBOOK_MATRIX)

    def heatmap(rows: Any) -> Heatmaps:
        return Heatmaps("", "to", "from", tuple(map(str, range(size))), {"": matrix(rows)})

    rows = []
    for name in names:
        law, claimed = _CHAINS[name]["initial"], _CHAINS[name]["rows"]
        seed = seeds[list(_CHAINS).index(name) % len(seeds)]
        path = textbook_chain(seed, 1, law, _CHAIN_STEPS + 1, claimed)[0]
        moves = np.bincount(path[:-1] * size + path[1:], minlength=size**2).reshape(size, size)
        start = series("steps", "", range(_CHAIN_SHOWN + 1), path[: _CHAIN_SHOWN + 1])
        rows.append(
            (
                str(seed),
                " ".join(f"{p:.2f}" for p in law),
                heatmap(claimed),
                Plot("", "step", "state", (start,)),
                heatmap(moves / moves.sum(axis=1, keepdims=True)),
            )
        )
    columns = (
        "seed",
        "initial law",
        "matrix",
        f"first {_CHAIN_SHOWN} steps",
        f"empirical matrix after {_CHAIN_STEPS:,} steps",
    )
    caption = "The stream's first uniform is left out: it is so small that it always gives state 0."
    if any(_CHAINS[name]["rows"] is _ESTIMATED_MATRIX for name in names):
        caption += " The last row's matrix is itself an estimate, from 1,000 steps of the chain."
    return Table("A Markov chain", columns, tuple(rows), caption)
