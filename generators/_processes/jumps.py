"""Markov jump processes on the states 0, 1, ..., from their rate matrix Q."""

import numpy as np
from numpy.typing import ArrayLike

from variatebench.generators._processes.chains import initial_law, walk
from variatebench.generators._processes.events import refuse_too_many, split
from variatebench.generators._registry import register
from variatebench.generators._variates.inputs import draw_count
from variatebench.validators import JumpProcess
from variatebench.validators._data.arguments import positive, rate_matrix
from variatebench.validators._data.types import Floats, Integers


def markov_jump(
    rng: np.random.Generator, n: int, rates: ArrayLike, horizon: float, *, initial: ArrayLike = 0
) -> list[tuple[Floats, Integers]]:
    """The embedded chain, with an exponential holding time in each state.

    Returns `n` pairs (jump times, states), with one more state than jumps: the first is `initial`,
    or is drawn from it if it is a law. A state whose row of `rates` is zero absorbs.
    """
    moves = rate_matrix("rates", rates)
    np.fill_diagonal(moves, 0)
    n, horizon = draw_count(rng, n), positive("horizon", horizon)
    leaving = moves.sum(axis=1)
    refuse_too_many(n * horizon * leaving.min())
    embedded = moves + np.diag(leaving == 0)
    state = rng.choice(len(moves), n, p=initial_law(initial, len(moves)))

    # Each path enters its first state at time 0. Those still short of the horizon then make a
    # block of jumps, half as long again each time.
    active, clock, block = np.arange(n), np.zeros(n), 8
    owners, times, states = [active], [clock], [state]
    while active.size:
        entered = walk(embedded, state, rng.random((block, active.size)))
        speeds = leaving[np.vstack([state, entered[:-1]])]
        holds = np.full(speeds.shape, np.inf)
        np.divide(rng.standard_exponential(speeds.shape), speeds, out=holds, where=speeds > 0)
        jumps = clock + np.cumsum(holds, axis=0)
        inside = jumps < horizon
        owners.append(np.repeat(active, inside.sum(axis=0)))
        times.append(jumps.T[inside.T])
        states.append(entered.T[inside.T])
        going = inside[-1]
        active, clock, state = active[going], jumps[-1, going], entered[-1, going]
        block += block // 2

    owner = np.concatenate(owners)
    order, counts = np.argsort(owner, kind="stable"), np.bincount(owner, minlength=n)
    jump_times = split(np.concatenate(times)[order[order >= n]], counts - 1)
    return list(zip(jump_times, split(np.concatenate(states)[order], counts), strict=True))


register(
    params={
        "three_states": {
            "rates": ((-3, 2, 1), (0.5, -1.5, 1), (4, 2, -6)),
            "horizon": 12,
            "initial": (0.5, 0.2, 0.3),
        },
        "stiff,absorbing": {
            "rates": ((-200, 199, 1, 0), (5, -5.2, 0, 0.2), (0.3, 0, -0.3, 0), (0, 0, 0, 0)),
            "horizon": 4,
        },
    },
    claims=lambda rates, horizon, initial: JumpProcess(
        rates, horizon, initial=initial_law(initial, len(rates))
    ),
)(markov_jump)
