"""The catalogue's generators beside other libraries, in one process."""

import timeit
from collections.abc import Callable, Iterator

import numpy as np
from commands import Row

from variatebench import generators

rng = np.random.default_rng(0)


def seconds(work: Callable[[], object]) -> float:
    work()  # compiling and caches are not the steady state
    return min(timeit.repeat(work, number=1, repeat=7))


def faster(work: str, beside: str, ours: float, theirs: float) -> Row:
    return work, beside, f"{theirs / ours:.3g} times its speed"


def lcg48() -> Iterator[Row]:
    ours, theirs = seconds(lambda: generators.lcg48(rng, 10**6)), seconds(lambda: rng.random(10**6))
    yield faster("`lcg48`, 1e6 values", "numpy's PCG64", ours, theirs)


def alias() -> Iterator[Row]:
    from scipy.stats.sampling import DiscreteAliasUrn

    weights = rng.dirichlet(np.ones(1000))
    urn = DiscreteAliasUrn(weights, random_state=rng)
    ours, theirs = (
        seconds(lambda: generators.alias(rng, 10**6, weights)),
        seconds(lambda: urn.rvs(10**6)),
    )
    yield faster("`alias`, 1,000 points", "scipy's `DiscreteAliasUrn`", ours, theirs)


def euler() -> Iterator[Row]:
    import sdeint

    paths, steps, times = 8192, 256, np.linspace(0, 1, 257)

    def increments() -> np.ndarray:
        return rng.normal(0, steps**-0.5, (paths, steps))

    ours = seconds(
        lambda: generators.euler(
            increments(), 1 / steps, lambda t, x: 0.05 * x, lambda t, x: 0.2 * x, 1.0
        )
    )
    one_path = seconds(
        lambda: sdeint.itoEuler(lambda x, t: 0.05 * x, lambda x, t: 0.2 * x, 1.0, times)
    )
    work = "`euler` on GBM, 8,192 × 256, with its normals"
    yield faster(work, "sdeint's `itoEuler`, per step", ours, one_path * paths)
    yield faster("the same", "the normals alone", ours, seconds(increments))


def fractional_brownian() -> Iterator[Row]:
    from fbm import FBM

    times, theirs = np.linspace(0, 1, 1025), FBM(1024, 0.7)
    ours = seconds(lambda: generators.fractional_brownian(rng, 1000, times, 0.7)) / 1000
    yield faster(
        "`fractional_brownian`, 1,000 × 1,024", "`fbm`, per point", ours, seconds(theirs.fbm)
    )


def markov_chain() -> Iterator[Row]:
    from quantecon import MarkovChain

    matrix = rng.dirichlet(np.ones(5), 5)
    chain = MarkovChain(matrix)
    ours = seconds(lambda: generators.markov_chain(rng, 10_000, matrix, steps=200))
    theirs = seconds(lambda: chain.simulate(200, init=0, num_reps=10_000, random_state=rng))
    yield faster("`markov_chain`, 10,000 × 200", "quantecon's `simulate`", ours, theirs)
