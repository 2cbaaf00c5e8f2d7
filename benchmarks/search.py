"""Measure what a search finds, how long it takes, and how often it cries wolf.

python benchmarks/search.py [NAME ...]
"""

import os
import sys
import time

import numpy as np
from scipy import stats

import variatebench as vb
from variatebench._audit.search import healthy_search
from variatebench._suites.settings import Settings

MEANS = vb.Between(1e-3, 1e18)
SHAPES = vb.Between(0.05, 1000)
# The search reads the numbers in a sampler's code, but not those in a dictionary.
HIDDEN = {"window": (10, 12), "odd window": (3700, 4600), "corner": (300, 0.1)}


def poisson_law(lam):
    return stats.poisson(lam)


def multiplied(rng, n, lam):
    """Count the uniforms whose product stays above exp(-lam), which underflows."""
    counts, product, going = np.zeros(n, int), rng.random(n), np.arange(n)
    while going.size:
        if not (above := product > np.exp(-lam)).all():
            going, product = going[above], product[above]
        counts[going] += 1
        product *= rng.random(going.size)
    return counts


def planted(window, error):
    def sampler(rng, n, lam):
        low, high = HIDDEN[window]
        return rng.poisson(lam + error * np.sqrt(lam) * (low <= lam < high), n)

    return sampler


def cornered(rng, n, a, b):
    least, most = HIDDEN["corner"]
    return rng.beta(a * (1.2 if a > least and b < most else 1), b, n)


SEARCHES = {
    "poisson": (np.random.Generator.poisson, poisson_law, {"lam": MEANS}),
    "gamma": (
        np.random.Generator.gamma,
        lambda shape: stats.gamma(shape),
        {"shape": vb.Between(0.01, 1e9)},
    ),
    "multiplied": (multiplied, poisson_law, {"lam": vb.Between(1e-3, 1e6)}),
    "window": (planted("window", 0.03), poisson_law, {"lam": vb.Between(1e-3, 1e12)}),
    "odd_window": (planted("odd window", 0.03), poisson_law, {"lam": vb.Between(1e-3, 1e12)}),
    "corner": (cornered, stats.beta, {"a": SHAPES, "b": SHAPES}),
}


def search(name):
    generator, claim, ranges = SEARCHES[name]
    wall, processor = time.perf_counter(), sum(os.times()[:4])
    (case,) = vb.check(generator, claim, params=ranges, jobs=2).cases
    wall, processor = time.perf_counter() - wall, sum(os.times()[:4]) - processor
    regions = [f"{region.witness} {region.extent}" for region in case.search.regions]
    points = sum(case.search.points.values())
    print(
        f"{name}: {case.verdict}, {points} points, {wall:.0f} s, {processor:.0f} s of CPU", *regions
    )


def false_alarms(searches=200, alpha=0.5):
    """A budget this large can be seen to hold, or not, in a few hundred small searches."""
    sizes = {"n": 2000, "seeds": 1, "probes": 12, "alpha": alpha, "jobs": 0}
    verdicts = [healthy_search(Settings(seed=seed, **sizes)).verdict for seed in range(searches)]
    counts = {verdict: verdicts.count(verdict) for verdict in sorted(set(verdicts))}
    print(f"false_alarms: of {searches} healthy searches at alpha = {alpha}: {counts}")


if __name__ == "__main__":
    known = [*SEARCHES, "false_alarms"]
    if unknown := set(sys.argv[1:]) - set(known):
        sys.exit(f"unknown: {', '.join(unknown)}; choose from {', '.join(known)}")
    for name in sys.argv[1:] or known:
        search(name) if name in SEARCHES else false_alarms()
