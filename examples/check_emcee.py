"""Check that emcee's moves keep a standard normal target in three dimensions.

Run it with `variatebench run --plugin examples/check_emcee.py -n 20000`, after `pip install emcee`.
At emcee 3.1.6 the stretch and DE moves pass, and the snooker move fails.
"""

import emcee
import numpy as np
from numpy.typing import NDArray
from scipy import stats

import variatebench as vb

DIM = 3
WALKERS = 32
MOVES = {
    "stretch": emcee.moves.StretchMove,
    "de": emcee.moves.DEMove,
    "snooker": emcee.moves.DESnookerMove,
}


def log_density(x: NDArray[np.float64]) -> NDArray[np.float64]:
    return -(x**2).sum(axis=1) / 2


@vb.register(
    params=[{"move": move} for move in MOVES],
    claims=vb.Invariant(
        stats.multivariate_normal(np.zeros(DIM)), steps=2, log_density=log_density, group=WALKERS
    ),
)
def emcee_move(seed: int, x: NDArray[np.float64], move: str) -> NDArray[np.float64]:
    """One step of an emcee move, on each ensemble of walkers."""
    sampler = emcee.EnsembleSampler(WALKERS, DIM, log_density, moves=MOVES[move](), vectorize=True)
    sampler.random_state = np.random.RandomState(seed).get_state()  # emcee takes no Generator
    ensembles = x.reshape(-1, WALKERS, DIM)
    return np.concatenate([sampler.run_mcmc(e, 1, store=False).coords for e in ensembles])
