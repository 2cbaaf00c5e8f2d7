"""Correct samplers that were written elsewhere: scipy's laws, numpy's Generator, and `random`.

The parameters are those of scipy's own test tables. None of these may be failed.
"""

import random
from functools import partial
from typing import Any

import numpy as np
from scipy import stats

from variatebench._audit.specimens import Collection, Rng
from variatebench.generators._registry import Case
from variatebench.validators import Distribution, Permutation, Subset
from variatebench.validators._laws.scipy_laws import describe

OUTSIDE = Collection()
# A value of these laws takes milliseconds or more to draw or to judge, so they get less of `-n`.
_SHARES = {
    **dict.fromkeys(("gausshyper", "kstwo", "levy_stable", "rel_breitwigner"), 1 / 400),
    **dict.fromkeys(("ksone", "studentized_range"), 1 / 4000),
    "zipfian": 1 / 10,
}

_NUMPY: dict[str, tuple[tuple[Any, ...], Any]] = {
    "beta": ((0.4, 3), stats.beta(0.4, 3)),
    "binomial": ((200, 0.3), stats.binom(200, 0.3)),
    "chisquare": ((3.5,), stats.chi2(3.5)),
    "choice": ((4,), stats.randint(0, 4)),
    "dirichlet": (([0.5, 2, 3],), stats.dirichlet([0.5, 2, 3])),
    "exponential": ((3,), stats.expon(scale=3)),
    "f": ((4, 9), stats.f(4, 9)),
    "gamma": ((0.6, 2), stats.gamma(0.6, scale=2)),
    "geometric": ((0.1,), stats.geom(0.1)),
    "gumbel": ((1, 2), stats.gumbel_r(1, 2)),
    "hypergeometric": ((40, 60, 25), stats.hypergeom(100, 40, 25)),
    "integers": ((-5, 10**12), stats.randint(-5, 10**12)),
    "laplace": ((1, 2), stats.laplace(1, 2)),
    "logistic": ((1, 2), stats.logistic(1, 2)),
    "lognormal": ((1, 2), stats.lognorm(2, scale=np.e)),
    "logseries": ((0.9,), stats.logser(0.9)),
    "multinomial": ((20, [0.2, 0.3, 0.5]), stats.multinomial(20, [0.2, 0.3, 0.5])),
    "multivariate_hypergeometric": (([5, 9, 7], 8), stats.multivariate_hypergeom([5, 9, 7], 8)),
    "multivariate_normal": (
        ([1, 2], [[2, 1], [1, 3]]),
        stats.multivariate_normal([1, 2], [[2, 1], [1, 3]]),
    ),
    "negative_binomial": ((2.5, 0.2), stats.nbinom(2.5, 0.2)),
    "noncentral_chisquare": ((0.7, 5), stats.ncx2(0.7, 5)),
    "noncentral_f": ((4, 9, 2), stats.ncf(4, 9, 2)),
    "normal": ((1, 2), stats.norm(1, 2)),
    "pareto": ((1.5,), stats.lomax(1.5)),
    "poisson": ((40,), stats.poisson(40)),
    "power": ((2.5,), stats.powerlaw(2.5)),
    "random": ((), stats.uniform()),
    "rayleigh": ((2,), stats.rayleigh(scale=2)),
    "standard_cauchy": ((), stats.cauchy()),
    "standard_exponential": ((), stats.expon()),
    "standard_gamma": ((7,), stats.gamma(7)),
    "standard_normal": ((), stats.norm()),
    "standard_t": ((2.5,), stats.t(2.5)),
    "triangular": ((1, 2, 5), stats.triang(0.25, 1, 4)),
    "uniform": ((-1, 3), stats.uniform(-1, 4)),
    "vonmises": ((0, 2), stats.vonmises_line(2)),
    "wald": ((2, 3), stats.invgauss(2 / 3, scale=3)),
    "weibull": ((0.7,), stats.weibull_min(0.7)),
    "zipf": ((2.5,), stats.zipf(2.5)),
}
_RANDOM: dict[str, tuple[tuple[Any, ...], Any]] = {
    "betavariate": ((0.4, 3), stats.beta(0.4, 3)),
    "binomialvariate": ((200, 0.3), stats.binom(200, 0.3)),  # from Python 3.12 on
    "choice": ((range(7),), stats.randint(0, 7)),
    "choices": ((range(3), [1, 2, 1]), stats.binom(2, 0.5)),
    "expovariate": ((4,), stats.expon(scale=1 / 4)),
    "gammavariate": ((0.6, 2), stats.gamma(0.6, scale=2)),
    "gauss": ((1, 2), stats.norm(1, 2)),
    "getrandbits": ((40,), stats.randint(0, 2**40)),
    "lognormvariate": ((1, 2), stats.lognorm(2, scale=np.e)),
    "normalvariate": ((1, 2), stats.norm(1, 2)),
    "paretovariate": ((1.5,), stats.pareto(1.5)),
    "randint": ((1, 6), stats.randint(1, 7)),
    "random": ((), stats.uniform()),
    "randrange": ((10**15,), stats.randint(0, 10**15)),
    "triangular": ((1, 5, 2), stats.triang(0.25, 1, 4)),
    "uniform": ((-1, 3), stats.uniform(-1, 4)),
    "vonmisesvariate": ((np.pi, 2), stats.vonmises_line(2, loc=np.pi)),
    "weibullvariate": ((2, 0.7), stats.weibull_min(0.7, scale=2)),
}


def share_of_n(case: Case) -> float:
    return _SHARES.get(case.params["law"].dist.name, 1) if case.function is scipy_rvs else 1


def _scipy_laws() -> list[Any]:
    from scipy.stats._distr_params import distcont, distdiscrete

    table = [*distcont, *distdiscrete]
    laws = (getattr(stats, name)(*shapes) for name, shapes in table if isinstance(name, str))
    return list({describe(law): law for law in laws}.values())


@OUTSIDE.kind("scipy.stats")(lambda law: Distribution(law), law=_scipy_laws())
def scipy_rvs(rng: Rng, n: int, law: Any) -> Any:
    return law.rvs(n, random_state=rng)


_numpy = OUTSIDE.kind("numpy's Generator")


@_numpy(lambda name: Distribution(_NUMPY[name][1]), name=_NUMPY)
def numpy_generator(rng: Rng, n: int, name: str) -> Any:
    return getattr(rng, name)(*_NUMPY[name][0], size=n)


@_numpy(lambda: Permutation(6), name=["permutation", "permuted", "shuffle"])
def numpy_shuffles(rng: Rng, n: int, name: str) -> Any:
    rows = np.tile(np.arange(6), (n, 1))
    if name == "shuffle":
        for row in rows:
            rng.shuffle(row)
        return rows
    return rng.permuted(rows, axis=1) if name == "permuted" else list(map(rng.permutation, rows))


@_numpy(lambda: Distribution(stats.randint(0, 256)))
def numpy_bytes(rng: Rng, n: int) -> Any:
    return np.frombuffer(rng.bytes(n), np.uint8)


_random = OUTSIDE.kind("the standard library's random")


@_random(
    lambda name: Distribution(_RANDOM[name][1]), name=filter(partial(hasattr, random), _RANDOM)
)
def random_module(seed: int, n: int, name: str) -> Any:
    method, arguments = getattr(random.Random(seed), name), _RANDOM[name][0]
    return [method(*arguments) for _ in range(n)]


@_random(lambda: Permutation(6))
def random_shuffle(seed: int, n: int) -> Any:
    source, rows = random.Random(seed), [list(range(6)) for _ in range(n)]
    for row in rows:
        source.shuffle(row)
    return rows


@_random(lambda: Subset(9, 3, ordered=True))
def random_sample(seed: int, n: int) -> Any:
    source = random.Random(seed)
    return [source.sample(range(9), 3) for _ in range(n)]


@_random(lambda: Distribution(stats.randint(0, 256)))
def random_bytes(seed: int, n: int) -> Any:
    return np.frombuffer(random.Random(seed).randbytes(n), np.uint8)
