"""Any Markov process, from its transition law: exact on any grid."""

from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import stats

from variatebench.generators._processes.grids import end_point, uneven_grid
from variatebench.generators._processes.laws import Law, require_theory
from variatebench.generators._registry import register
from variatebench.generators._variates.inputs import (
    method_of,
    offers,
    open_uniforms,
    sample,
    uniform_source,
)
from variatebench.generators._variates.multinormal import mvn_cholesky
from variatebench.generators._variates.solver import invert_each
from variatebench.validators import (
    Claim,
    CorrelatedBrownian,
    Distribution,
    GaussianProcess,
    Mapped,
    Transitions,
)
from variatebench.validators._data.arguments import array, finite, integer, require, time_grid
from variatebench.validators._data.types import Array, Floats, Function, RandomSource

_COV = (1, 0.5), (0.5, 2)


def markov_process(
    rng: RandomSource, n: int, times: ArrayLike, transition: Function, *, start: Any = 0.0
) -> Floats:
    """Each state from its law given the one before.

    Returns `n` paths, shape `(n, len(times))` or `(n, len(times), d)`. `transition(s, t, x)` gets
    the states of all paths at time s, and returns their law at time t: a scipy distribution with
    arrays for parameters, an object with a `ppf` or only a `cdf`, or a generator `fn(rng, n)`.
    `start` is the state at `times[0]`, or a law or a generator of it.
    """
    rng, n = uniform_source(rng), integer("n", n, 0)
    times = time_grid("times", times, from_zero=False)
    require(callable(transition), "transition", transition, "be a function transition(s, t, x)")
    if callable(start) or offers(start, "ppf") or offers(start, "rvs"):
        first = sample("start", start, rng, n)
    else:
        state = array("start", start, 1) if np.ndim(start) else finite("start", start)
        first = np.full((n, *np.shape(state)), state)
    paths = np.empty((times.size, *first.shape))
    paths[0] = first
    for i, (s, t) in enumerate(pairwise(times.tolist()) if n else ()):
        name = f"transition({s:g}, {t:g}, x)"
        following = _draw(name, transition(s, t, paths[i].copy()), rng, first.shape)
        rule = f"be {first.shape}, that of x"
        require(following.shape == first.shape, f"the shape from {name}", following.shape, rule)
        paths[i + 1] = following
    return paths.swapaxes(0, 1)


def _draw(name: str, law: Any, rng: RandomSource, shape: tuple[int, ...]) -> Array:
    if offers(law, "ppf"):  # of vectors, it stands for independent coordinates
        return np.asarray(method_of(name, law, "ppf")(open_uniforms(rng, *shape)))
    if offers(law, "cdf") and len(shape) == 1:
        low, high = law.support() if hasattr(law, "support") else (-np.inf, np.inf)
        cdf = method_of(name, law, "cdf")
        return invert_each(cdf, open_uniforms(rng, *shape), low, high)
    return sample(name, law, rng, shape[0])


def _drawn_to_zero(s: float, t: float, x: Floats) -> Any:
    """A Brownian bridge that would reach 0 at time 3."""
    kept = (3 - t) / (3 - s)
    return stats.norm(x * kept, np.sqrt((t - s) * kept))


def _record(s: float, t: float, x: Floats) -> Law:
    """The highest of a Poisson number of uniforms so far, which stays put with some chance."""
    return Law(lambda y: np.exp((t * t - s * s) * (y - 1)), low=x, high=1)


def _shared_noise(s: float, t: float, x: Floats) -> Function:
    return lambda rng, n: x + (t - s) ** 0.5 * mvn_cholesky(rng, n, (0, 0), _COV)


def _claim(times: Floats, transition: Function, start: Any) -> Claim:
    if transition is _shared_noise:
        return CorrelatedBrownian(times, _COV, start=start)
    if transition is _drawn_to_zero and start == 2 and times[0] == 0:
        return GaussianProcess(
            times, lambda t: 2 - 2 * t / 3, lambda s, t: np.minimum(s, t) - s * t / 3
        )
    if transition is _record and len(times) == 2 and isinstance(start, float):
        # No arrival above y: a Poisson count of 0.
        mean = times[1] ** 2 - times[0] ** 2
        law = Law(lambda y: np.exp(-mean * (1 - y)), start, 1)
        return Mapped(end_point, Distribution(law), "end point")
    fixed = float(start) if isinstance(start, int | float) else None
    probe = transition(times[0], times[1], np.full(2, 0.5 if fixed is None else fixed))
    require_theory(offers(probe, "cdf"), "a transition without a CDF")
    return Transitions(times, transition, start=fixed)


register(
    params={
        "bridge,uneven": {"times": uneven_grid(2.5, 12), "transition": _drawn_to_zero, "start": 2},
        "vectors": {"times": (0, 0.5, 2, 2.1), "transition": _shared_noise, "start": (1, -3)},
        "records,cdf_only": {"times": (1, 1.5), "transition": _record, "start": 0.25},
    },
    claims=_claim,
)(markov_process)
