"""Confirm each line of docs/findings.md from theory, without the bench.

pip install mpmath
python benchmarks/findings.py
"""

import math
import multiprocessing
import random

import mpmath
import numpy as np
from scipy import stats

N = 200_000
rng = np.random.default_rng(1)
python = random.Random(1)


def show(sampler, what, found, theory):
    print(f"{sampler}: {what} is {found:.3g}, in theory {float(theory):.3g}")


def draws(function, *arguments):
    return np.array([function(*arguments) for _ in range(N)])


def repeats(values):
    return 1 - len(np.unique(values)) / len(values)


def beyond_doubles_t(df):
    """P(|T| > the largest double), by the incomplete beta function."""
    x = df / (df + mpmath.mpf(np.finfo(float).max) ** 2)
    return mpmath.betainc(df / 2, 0.5, 0, x, regularized=True)


def numpy_findings():
    # At this mean, the Poisson law is within 1e-7 of the normal (Berry and Esseen).
    scores = (rng.poisson(10**13, 20 * N) - 10**13) / 10**6.5
    print(
        f"poisson(1e13): K-S against the normal gives p = {stats.kstest(scores, 'norm').pvalue:.1g}"
    )
    for lam in 10**15, 10**16:
        ratio = np.var(rng.poisson(lam, N) - lam) / lam
        show(f"poisson({lam:.0e})", "variance / mean", ratio, 1)
    show("binomial(1e18, 0.1)", "the odd share", np.mean(rng.binomial(10**18, 0.1, N) % 2), 0.5)
    show("geometric(1e-16)", "the odd share", np.mean(rng.geometric(1e-16, N) % 2), 0.5)
    infinite = np.isinf(rng.standard_t(0.01, N)).mean()
    show("standard_t(0.01)", "the infinite share", infinite, beyond_doubles_t(0.01))
    show("f(0.001, 0.001)", "the share of NaN", np.isnan(rng.f(0.001, 0.001, N)).mean(), 0)
    show("wald(1, 1e-11)", "the share of repeats", repeats(rng.wald(1, 1e-11, N)), 0)
    angles = rng.vonmises(0, 1e5, N)
    show("vonmises(0, 1e5)", "the share on a grid of 2^-51", np.mean(angles % 2**-51 == 0), 2**-7)
    rounded = np.exp(-100) * np.exp(1e-8 * rng.normal(size=N))  # right to an ulp or two
    found = repeats(rng.lognormal(-100, 1e-8, N))
    show("lognormal(-100, 1e-8)", "the share of repeats", found, repeats(rounded))
    show("dirichlet([1, 1e308, 1e308])", "the sum", rng.dirichlet([1, 1e308, 1e308]).sum(), 1)
    infinite = np.isinf(rng.triangular(0, 0, 1e155, N)).mean()
    show("triangular(0, 0, 1e155)", "the infinite share", infinite, 0)
    mean = rng.triangular(0, 0, 1e-163, N).mean() / 1e-163
    show("triangular(0, 0, 1e-163)", "mean / right", mean, 1 / 3)


def random_findings():
    low = np.mean(draws(python.betavariate, 0.001, 0.001) < 0.5)
    show("betavariate(0.001, 0.001)", "the share below 1/2", low, 0.5)
    ratio = np.var(draws(python.gammavariate, 1e17, 1) - 1e17) / 1e17
    show("gammavariate(1e17, 1)", "variance / mean", ratio, 1)
    child = multiprocessing.Process(target=random.gammavariate, args=(1e308, 1e-300))
    child.start()
    child.join(3)
    print("gammavariate(1e308, 1e-300):", "hangs" if child.is_alive() else "returns")
    child.kill()
    angles = draws(python.vonmisesvariate, math.pi, 1e8)
    show("vonmisesvariate(pi, 1e8)", "the share of repeats", repeats(angles), N * 2**-51 / 1e-4 / 7)
    ratio = np.var(draws(python.vonmisesvariate, math.pi, 1e16)) * 1e16
    show("vonmisesvariate(pi, 1e16)", "variance * kappa", ratio, 1)
    odd = np.mean(np.array(python.choices(range(2**54), k=N)) % 2)
    show("choices(range(2**54))", "the odd share", odd, 0.5)


if __name__ == "__main__":
    numpy_findings()
    random_findings()
