"""How often the bound in a pass holds the true error: `python benchmarks/bounds.py [RUNS]`.

Each generator is off by a known amount, small enough to pass on many root seeds. At most one run in
1,000 may end in a pass whose bound is below that amount.
"""

import re
import sys

import numpy as np
from scipy import stats

import variatebench as vb

N = 2000
NORMAL, TIMES = vb.Distribution(stats.norm()), np.linspace(0, 1, 5)


def walk(steps):
    return np.insert(steps, 0, 0, axis=1).cumsum(axis=1)


def lagged(rng, n):
    z = rng.normal(size=n + 1)
    return (z[1:] + 0.06 * z[:-1]) / np.hypot(1, 0.06)


def pareto(index, off):
    claim = vb.Moments(index / (index - 1) - off)
    return "moments", r"Mean within", off, lambda rng, n: 1 + rng.pareto(index, n), claim


def lognormal(sigma, off):
    claim = vb.Estimate(np.exp(sigma**2 / 2) - off)
    return "bias", r"Bias below", off, lambda rng, n: rng.lognormal(0, sigma, n), claim


# validator, the words before the bound, the true error, the generator, the claim
CASES = {
    "CDF": ("ks", "below", 2 * stats.norm.cdf(0.04) - 1, lambda r, n: r.normal(0.08, 1, n), NORMAL),
    "mean, known law": ("moments", "Mean within", 0.05, lambda r, n: r.normal(0.05, 1, n), NORMAL),
    "variance, known law": (
        "moments",
        "variance within",
        1.03**2 - 1,
        lambda r, n: r.exponential(1.03, n),
        vb.Distribution(stats.expon()),
    ),
    "correlation": ("serial_correlation", "above", 0.06 / (1 + 0.06**2), lagged, NORMAL),
    "stated variance, lognormal(0.5)": (
        "moments",
        "variance within",
        0.08,
        lambda r, n: r.lognormal(0, 0.5, n),
        vb.Moments(np.exp(0.125), stats.lognorm(0.5).var() - 0.08),
    ),
    "stated mean, Pareto(3)": pareto(3, 0.06),
    "stated mean, Pareto(2)": pareto(2, 0.2),
    "stated mean, Pareto(1.5)": pareto(1.5, 0.4),
    "bias, lognormal(1)": lognormal(1, 0.15),
    "bias, lognormal(1.5)": lognormal(1.5, 0.5),
    "martingale": (
        "martingale",
        "within",
        0.1,
        lambda r, n: walk(r.normal(0.025, 0.5, (n, 4))),
        vb.Martingale(TIMES, 0),
    ),
    "quadratic variation": (
        "quadratic_variation",
        "within",
        100 * (1.04**2 - 1),
        lambda r, n: walk(r.normal(0, 0.52, (n, 4))),
        vb.BrownianMotion(TIMES),
    ),
    "transition probability": (
        "transition_matrix",
        "right to",
        0.02,
        lambda r, n: r.random(n) < 0.12,
        vb.MarkovChain([[0.9, 0.1]] * 2),
    ),
    "arrivals": (
        "arrival_counts",
        "within",
        5,
        lambda r, n: [np.sort(r.random(k)) for k in r.poisson(10.5, n)],
        vb.PoissonProcess(10, 1),
    ),
    "acceptance rate": (
        "acceptance_rate",
        "within",
        0.015,
        lambda r, n: vb.Draws(np.zeros(n), int(r.geometric(0.315, n).sum())),
        vb.AcceptanceRate(0.3),
    ),
}


def main(runs):
    print("| bound | passes that state it | too small |\n| --- | --- | --- |")
    for name, (validator, words, truth, generator, claim) in CASES.items():
        bounds = []
        for seed in range(runs):
            options = {"n": N, "seeds": 1, "seed": seed, "validators": [validator]}
            check = vb.check(generator, claim, **options).cases[0].checks[0]
            found = re.search(rf"{words} (\d[\d.e-]*\d|\d)", check.message)
            if check.verdict == "pass" and found:
                bounds.append(float(found[1]))
        print(f"| {name} | {len(bounds):,} | {sum(b < truth for b in bounds)} |", flush=True)


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 2000)
