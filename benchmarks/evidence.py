"""Simulate the rule for evidence across runs: its false alarms in a year, and its power.

    python benchmarks/evidence.py [--years 200] [--real-nights 0]

Simulated signals go through the rule's own e-value and limit. With --real-nights, the bench
also runs a healthy and a slightly biased normal sampler night after night, and merges the runs.
"""

import argparse
from collections.abc import Callable
from pathlib import Path

import numpy as np
from scipy import stats

import variatebench as vb
from variatebench.reports._history.evidence import ALPHA, log_evidence, log_limit
from variatebench.reports._history.history import History
from variatebench.reports._history.tracks import Entry

NIGHTS = 365
CATALOGUE_SERIES = 15_000
LOOSE_ALPHA, LOOSE_SERIES = 0.1, 20
REAL_DRAWS, REAL_SEEDS, REAL_BIAS = 10_000, 2, 1.0

Signals = Callable[[np.random.Generator, tuple[int, ...]], np.ndarray]
HEALTHY: dict[str, Signals] = {
    "N(0, 1)": lambda rng, size: rng.normal(size=size),
    "N(0.1, 1.1²), the edge of what is allowed": lambda rng, size: rng.normal(0.1, 1.1, size),
    "skewed: a standardised χ²(8)": lambda rng, size: (rng.chisquare(8, size) - 8) / 4,
    "heavy-tailed: a standardised t(4)": lambda rng, size: rng.standard_t(4, size) / np.sqrt(2),
}


def flagged_years(
    rng: np.random.Generator, signals: Signals, years: int, series: int, alpha: float
) -> int:
    """The years in which any series reaches its limit on any night."""
    limit = log_limit(alpha, 1, series)
    peaks = (log_evidence(signals(rng, (series, NIGHTS))).max() for _ in range(years))
    return sum(bool(peak >= limit) for peak in peaks)


def false_alarms(rng: np.random.Generator, years: int) -> None:
    print("| healthy signals | series | alpha | years with a false alarm | 95% interval |")
    print("| --- | --- | --- | --- | --- |")
    trials = [(name, 20 * years, LOOSE_SERIES, LOOSE_ALPHA) for name in HEALTHY]
    trials.append(("N(0, 1)", max(years // 10, 1), CATALOGUE_SERIES, ALPHA))
    for name, count, series, alpha in trials:
        flagged = flagged_years(rng, HEALTHY[name], count, series, alpha)
        low, high = stats.binomtest(flagged, count).proportion_ci()
        share = f"{flagged} of {count:,} | {low:.2g} to {high:.2g}"
        print(f"| {name} | {series:,} | {alpha} | {share} |", flush=True)


def power(rng: np.random.Generator, years: int) -> None:
    print("\n| bias, in standard errors of one night ", end="")
    print("| flagged within a year | median nights | 90% by night |\n" + "| --- " * 4 + "|")
    limit = log_limit(ALPHA, 1, CATALOGUE_SERIES)
    for bias in (0.5, 0.75, 1, 1.5, 2, 3):
        reached = log_evidence(rng.normal(bias, 1, (10 * years, NIGHTS))) >= limit
        nights = np.where(reached.any(axis=1), reached.argmax(axis=1) + 1, np.inf)
        quantiles = np.quantile(nights, [0.5, 0.9], method="higher")
        median, most = (f"{q:.0f}" if np.isfinite(q) else "later" for q in quantiles)
        print(f"| {bias} | {np.isfinite(nights).mean():.0%} | {median} | {most} |")


def real(nights: int) -> None:
    print(f"\n| shift of the mean | nights that fail alone, of {nights} | flagged on night |")
    print("| --- | --- | --- |")
    for shift in (0.0, REAL_BIAS / np.sqrt(REAL_DRAWS * REAL_SEEDS)):

        def sampler(rng: np.random.Generator, n: int, shift: float = shift) -> np.ndarray:
            return rng.normal(shift, size=n)

        claim = vb.Distribution(stats.norm())
        runs = [
            vb.check(sampler, claim, n=REAL_DRAWS, seeds=REAL_SEEDS, seed=night)
            for night in range(nights)
        ]
        (evidence,) = History([Entry(Path("run.json"), run) for run in runs]).evidence
        night = evidence.series.flagged_at()
        flagged = "never" if night is None else f"{night + 1}, by {evidence.source}"
        print(f"| {shift:.2g} | {sum(not run.passed for run in runs)} | {flagged} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--years", type=int, default=200, help="scales every simulation")
    parser.add_argument("--real-nights", type=int, default=0, help="real runs of each sampler")
    args = parser.parse_args()
    rng = np.random.default_rng(0)
    false_alarms(rng, args.years)
    power(rng, args.years)
    if args.real_nights > 1:
        real(args.real_nights)


if __name__ == "__main__":
    main()
