"""Markov chains on the states 0, 1, ..., by inverting the CDF of the current state's row."""

from bisect import bisect_right
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from variatebench.generators._registry import register
from variatebench.generators._variates.inputs import offers, uniform_source
from variatebench.validators import MarkovChain
from variatebench.validators._data.arguments import (
    integer,
    probabilities,
    require,
    transition_matrix,
)
from variatebench.validators._data.types import Floats, Integers, RandomSource

# Below this many paths, a Python loop over each is faster than numpy calls across them.
_FEW_PATHS = 64
_LOOP_BLOCK = 2**14
_MAX_GUIDE_ENTRIES = 2**22
_LINEAR_TRIES = 2  # before a search falls back on bisection


def markov_chain(
    rng: RandomSource,
    n: int,
    matrix: ArrayLike,
    *,
    initial: ArrayLike = 0,
    steps: int | None = None,
) -> Integers:
    """Inversion of the current state's row.

    Returns one path of `n` states or, given `steps`, `n` paths of that many states each. The first
    state is `initial`, or is drawn from it if it is a law. Each state takes one uniform.
    """
    rows = transition_matrix("matrix", matrix)
    law = initial_law(initial, len(rows))
    n = integer("n", n, 0)
    length, paths = (n, 1) if steps is None else (integer("steps", steps, 1), n)
    uniforms = uniform_source(rng).random(length * paths).reshape(length, paths)
    # The initial law is the row of one more state, which every path leaves for good.
    states = walk(np.vstack([rows, law]), np.full(paths, len(rows)), uniforms)
    return states[:, 0] if steps is None else states.T


def initial_law(initial: Any, size: int) -> Floats:
    """The law of the first state, from a state or a law."""
    if np.isscalar(initial):
        state = integer("initial", initial, 0)
        require(state < size, "initial", initial, f"be a state from 0 to {size - 1}, or a law")
        return np.asarray(np.arange(size) == state, dtype=float)
    given = initial.pmf(np.arange(size)) if offers(initial, "pmf") else initial
    law = probabilities("initial", given)
    require(law.size == size, "initial", initial, f"have {size} entries, one for each state")
    return law


def walk(rows: Floats, start: Integers, uniforms: Floats) -> Integers:
    """The states that follow `start`, one for each of the `(steps, paths)` uniforms."""
    cdfs = np.cumsum(rows, axis=1)
    cdfs /= cdfs[:, -1:]  # exactly 1 from the last possible state on, so none beyond it is reached
    method = _walk_each if len(start) < _FEW_PATHS else _walk_together
    return method(cdfs, start, uniforms)


def _walk_each(cdfs: Floats, start: Integers, uniforms: Floats) -> Integers:
    rows = cdfs.tolist()
    states = np.empty(uniforms.shape, dtype=np.int64)
    for path, state in enumerate(start.tolist()):
        for i in range(0, len(uniforms), _LOOP_BLOCK):
            block = uniforms[i : i + _LOOP_BLOCK, path].tolist()
            states[i : i + _LOOP_BLOCK, path] = [
                state := bisect_right(rows[state], u) for u in block
            ]
    return states


def _walk_together(cdfs: Floats, start: Integers, uniforms: Floats) -> Integers:
    """Chen and Asau's indexed search: a guide table says where in its row each search begins."""
    count, size = cdfs.shape
    entries = min(uniforms.size // 4, 1024 * count * size, _MAX_GUIDE_ENTRIES)
    cells = 1 << (entries // count // 2).bit_length()  # a power of two: u * cells is exact
    edges = np.arange(cells) / cells
    guide = np.concatenate([cdf.searchsorted(edges, "right") for cdf in cdfs])
    flat = cdfs.ravel()
    # numpy orders complex numbers by real part first, so one search serves all the rows.
    keys = (np.arange(count)[:, None] + 1j * cdfs).ravel()
    states = np.empty(uniforms.shape, dtype=np.int64)
    current = start
    for u, following in zip(uniforms, states, strict=True):
        following[:] = guide.take((u * cells).astype(np.int64) + current * cells)
        offset = current * size
        (short,) = (flat.take(offset + following) <= u).nonzero()
        for _ in range(_LINEAR_TRIES if short.size > _FEW_PATHS else 0):
            following[short] += 1
            short = short[flat.take(offset[short] + following[short]) <= u[short]]
        if short.size:
            found = keys.searchsorted(current[short] + 1j * u[short], "right")
            following[short] = found - offset[short]
        current = following
    return states


TEXTBOOK_MATRIX = (
    (0.2, 0.4, 0.1, 0.1, 0.2),
    (0.2, 0.2, 0.1, 0.3, 0.2),
    (0.1, 0.2, 0.3, 0.2, 0.2),
    (0.1, 0.3, 0.1, 0.3, 0.2),
    (0.3, 0.2, 0.1, 0.1, 0.3),
)
TEXTBOOK_INITIAL_LAWS = ((0.1, 0.2, 0.2, 0.2, 0.3), (0.05, 0.25, 0.25, 0.15, 0.3))

_EHRENFEST_URN = (
    (0, 1, 0, 0, 0),
    (0.25, 0, 0.75, 0, 0),
    (0, 0.5, 0, 0.5, 0),
    (0, 0, 0.75, 0, 0.25),
    (0, 0, 0, 1, 0),
)
_CREDIT_RATINGS = (
    (0.92, 0.0799, 0.0001, 0),
    (0.05, 0.85, 0.09, 0.01),
    (0, 0.15, 0.7, 0.15),
    (0, 0, 0, 1),
)

register(
    params={
        "five_states": {
            "matrix": TEXTBOOK_MATRIX,
            "initial": TEXTBOOK_INITIAL_LAWS[0],
            "steps": 20,
        },
        "periodic,one_path": {"matrix": _EHRENFEST_URN, "initial": 2},
        "absorbing": {"matrix": _CREDIT_RATINGS, "initial": (0.6, 0.3, 0.1, 0), "steps": 30},
    },
    claims=lambda matrix, initial: MarkovChain(matrix, initial=initial_law(initial, len(matrix))),
)(markov_chain)
