"""The script that the bench is compared with: the same draws, through scipy's own tests."""

import sys
from typing import Any

import numpy as np
from scipy import stats

LAWS = {
    "normal": (stats.norm(), lambda rng, n: rng.normal(size=n)),
    "gamma": (stats.gamma(2.5), lambda rng, n: rng.gamma(2.5, size=n)),
    "beta": (stats.beta(4, 3), lambda rng, n: rng.beta(4, 3, n)),
    "student": (stats.t(5), lambda rng, n: rng.standard_t(5, n)),
}


def scipy_tests(x: np.ndarray, law: Any) -> list[float]:
    counts = np.bincount((law.cdf(x) * 1000).astype(int).clip(max=999), minlength=1000)
    tests = stats.kstest(x, law.cdf), stats.cramervonmises(x, law.cdf), stats.chisquare(counts)
    return [*(test.pvalue for test in tests), stats.describe(x).kurtosis]


def main(seeds: int, n: int) -> None:
    for name, (law, draw) in LAWS.items():
        for seed in range(seeds):
            print(name, seed, scipy_tests(draw(np.random.default_rng(seed), n), law))


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
