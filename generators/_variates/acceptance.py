"""The accept-reject loop: batches of candidates, counted as if tried one at a time."""

from collections.abc import Callable
from typing import Any

import numpy as np

from variatebench.generators._variates.counted import ArrayDraws
from variatebench.validators import UsageError
from variatebench.validators._data.arguments import integer
from variatebench.validators._data.types import Array, Floats

Attempt = Callable[[int], tuple[Array, Array]]

_ROUNDING = 1 + 1e-9
_BATCH = 2**15
_PATIENCE = 2**22  # candidates to try before judging the rate
_MOST_ROUNDS = 1000
_LOWEST_RATE = 1e-6
_POOR_RATE = 1e-3
_MOST_PROPOSALS = 2e9  # at a poor rate, a minute or so of work


def accept_reject(n: int, attempt: Attempt) -> ArrayDraws:
    """The first n accepted candidates. `attempt(k)` gives k candidates and which are accepted."""
    n = integer("n", n, 0)
    kept: list[Array] = []
    positions: list[Array] = []
    accepted = proposed = 0
    while accepted < n or not kept:
        _refuse_hopeless(n, accepted, proposed)
        expected = (n - accepted) * (proposed + 1) / (accepted + 1)
        size = int(min(_BATCH, 1.05 * expected + 8))
        candidates, verdicts = attempt(size)
        hits = np.flatnonzero(verdicts)[: n - accepted]
        kept.append(candidates.take(hits, axis=0))
        positions.append(proposed + hits)
        accepted += hits.size
        proposed += size
    trials = np.diff(np.concatenate(positions), prepend=-1)
    return ArrayDraws(np.concatenate(kept), int(trials.sum()), trials=trials)


def check_bound(bound: float, ratio: float, place: Any) -> None:
    if ratio > bound * _ROUNDING:
        where = ", ".join(f"{coordinate:.6g}" for coordinate in np.ravel(place))
        raise UsageError(
            f"the bound {bound:.10g} is too low: at x = {where} the target is {ratio:.10g} "
            "times the proposal, and bound must be at least that"
        )


def _refuse_hopeless(n: int, accepted: int, proposed: int) -> None:
    if proposed < _PATIENCE:
        return
    rate = accepted / proposed
    if rate < _LOWEST_RATE or (rate < _POOR_RATE and (n - accepted) / rate > _MOST_PROPOSALS):
        raise UsageError(
            f"the acceptance rate is hopeless for {n:,} draws: {accepted:,} of {proposed:,} "
            "proposals were accepted; use a proposal, bound or box that fits more closely"
        )


def retry_each(n: int, attempt: Callable[[Array], tuple[Array, Array]]) -> Floats:
    """Rejection where each draw has its own parameters, and an envelope known to fit closely.

    `attempt(pending)` gives a candidate for each pending position, and which are accepted.
    """
    n = integer("n", n, 0)
    out = np.empty(n)
    for first in range(0, n, _BATCH):
        pending = np.arange(first, min(first + _BATCH, n))
        for _ in range(_MOST_ROUNDS):
            out[pending], accepted = attempt(pending)
            pending = pending[~accepted]
            if not pending.size:
                break
        else:
            raise UsageError(
                f"rng must give uniforms, but one draw was rejected {_MOST_ROUNDS} times in a row"
            )
    return out


def pick(parameter: Array, pending: Array) -> Array:
    """The pending draws' own parameters, or the one that all draws share."""
    return parameter.take(pending) if parameter.ndim else parameter
