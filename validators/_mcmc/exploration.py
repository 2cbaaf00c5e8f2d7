"""How well a chain has explored its law: its effective size, and the mass that it may have missed.

No estimate from a chain's own path knows of places where the chain has not been. A correct chain
may go somewhere rarely and stay there long, and until it does, it looks like a quick chain with
the wrong law. The signs of such places are long stays, and modes of the law that were not visited.
"""

from copy import copy

import numpy as np
from scipy import special, stats

from variatebench.validators._core.sample import Sample
from variatebench.validators._core.validator import Tally
from variatebench.validators._data.types import Array, Floats
from variatebench.validators._laws.scalar_law import ScalarLaw
from variatebench.validators._mcmc.long_run import Averages, tally_averages
from variatebench.validators._mcmc.margins import Margin, law_of_margins
from variatebench.validators._mcmc.stationary import Stationary
from variatebench.validators._statistics.evidence import BOUND_RISK
from variatebench.validators._vectors.gaussian import Gaussian

MIN_EFFECTIVE = 100  # draws in each chain; below it, the estimate of the error is itself unsound
# If stays have a Pareto tail of index 1.1 or more, those too long to have been seen hold at most
# about this many times the longest one that was.
_UNSEEN_STAYS = 10
_FRINGE = 0.01  # the share of a chain at each end of its range, where a sticky tail would show
_STARVED = 4  # a cell with less than a quarter of its due share counts as not visited
_RISE = 1.1  # a density must rise by more than rounding could make it, to count as another mode
_ATOM = 0.02  # a cell between the landmarks of a continuous law holds at most 1/64
_FEW_STATES = 8  # the order of so few states says nothing of which are neighbours
_OFTEN = 20  # separate entries of each chain into a cell, which show that nothing keeps it out
_MOSTLY = 0.9  # of the starved mass; the tail of one mode reaches less of another that it overlaps
_FLANKS = (0.05, 0.5, 0.95)  # levels of a chain: its middle, and a point on either side
_CLIP = 4  # deviations, so that no single draw decides where a chain is centred


def tally_exploration(sample: Sample[Stationary]) -> Tally:
    margins: list[Margin] = sample.observation.details
    law = law_of_margins(sample.claim.claim.tested_claim)
    scores = [row for margin in margins for row in _rank_scores(margin.z)]
    tally = {
        "ranks": tally_averages(np.array(scores)),
        "centres": tally_averages(np.array([margin.z.clip(-_CLIP, _CLIP) for margin in margins])),
        "stays": np.array([_longest_stay(margin, law) for margin in margins]),
        "keys": [float(margins[0].z @ np.arange(len(margins[0].z)))],  # equal for equal chains
        "units": [[margin.units for margin in margins]],
    }
    if law:
        edges = _cells(law)[1]
        cells = [np.searchsorted(edges[1:-1], np.asarray(m.uniforms)) for m in margins]
        tally["visits"] = np.array([np.bincount(c, minlength=len(edges) - 1) for c in cells])
        entries = (c[1:][c[1:] != c[:-1]] for c in cells)
        tally["entries"] = np.array([np.bincount(c, minlength=len(edges) - 1) for c in entries])
    return tally


def _rank_scores(z: Floats) -> tuple[Floats, Floats]:
    """Normal scores of the chain's own ranks, and their sizes: these need no law to be right."""
    scores = special.ndtri((stats.rankdata(z) - 0.5) / len(z))
    return scores, np.abs(scores).round(9)  # so that two equally likely values have one size


def _longest_stay(margin: Margin, law: ScalarLaw | None) -> int:
    """At either end of the chain's range or, unless the law has atoms, at any one value."""
    z, u = margin.z, margin.z if margin.uniforms is None else margin.uniforms
    (z_low, z_high), (u_low, u_high) = (np.quantile(x, [_FRINGE, 1 - _FRINGE]) for x in (z, u))
    # The uniforms split a heavy atom, and the values tell apart what is beyond the law's range.
    stays = [_longest_run((z <= z_low) & (u <= u_low)), _longest_run((z >= z_high) & (u >= u_high))]
    if law and law.continuous:
        stays.append(_longest_run(z[1:] == z[:-1]) + 1)
    return max(stays)


def _longest_run(holds: Array) -> int:
    changes = np.flatnonzero(np.diff(holds, prepend=False, append=False))
    return int((changes[1::2] - changes[::2]).max(initial=0))


def _cells(law: ScalarLaw) -> tuple[Floats, Floats]:
    """The law's landmarks, and the edges on the scale of its CDF of the cells that end at them."""
    x = np.unique(law.landmarks)
    return x, np.concatenate([[0], law.cdf(x[:-1]), [1]])


class Exploration:
    """Every array has an entry for each margin.

    `unseen` is the share of the law that the chain may have missed through no fault of its
    kernel, and `other_mode` the level of the law at which a missed mode lies, or NaN. `scatter` is
    the disagreement of the chains' centres if it is beyond chance, and otherwise 0.
    """

    def __init__(self, claim: Stationary, tally: Tally) -> None:
        ranks = Averages(tally["ranks"])
        self.n, self.chains, self.units = ranks.n, ranks.chains, tally["units"][0]
        self.copies = len(set(tally["keys"])) < self.chains
        scatter, df = float(Averages(tally["centres"]).disagreement.max()), max(self.chains - 1, 1)
        self.scatter = scatter * (special.chdtrc(df, df * scatter) * len(self.units) < BOUND_RISK)
        moves = ranks.variance[::2] > 0
        self.bulk_size = np.where(moves, ranks.effective_size[::2], self.chains)
        self.spread_size = np.where(moves, ranks.effective_size[1::2], self.chains)
        self.size = np.minimum(self.bulk_size, self.spread_size)
        self.longest_stay = tally["stays"] / self.chains
        self.unseen = _UNSEEN_STAYS * tally["stays"] / self.n
        self.other_mode = np.full(len(self.units), np.nan)
        inner = claim.claim.tested_claim
        if law := law_of_margins(inner):
            x, edges = _cells(law)
            known_shape = len(x) > _FEW_STATES and (inner.scalar_law or isinstance(inner, Gaussian))
            mass = np.diff(edges)
            for i, visits in enumerate(tally["visits"]):
                missed = visits < self.n * mass / _STARVED
                entered = tally["entries"][i] >= _OFTEN * self.chains
                if known_shape:
                    missed &= _apart(law, visits, missed)
                    entered &= ~_atoms(law)  # whose cells also hold the values next to them
                # One or two cells may be entered beside a spike or a label that never is.
                wide = law.integer or (missed & entered).sum() > 2
                if wide and mass[missed & entered].sum() > _MOSTLY * mass[missed].sum():
                    missed &= ~entered
                # Twice the mass, for the mode's flank that lies under the visited one.
                lost = 2 * mass[missed].sum()
                if lost > self.unseen[i]:
                    cell = np.flatnonzero(missed)[np.searchsorted(mass[missed].cumsum(), lost / 4)]
                    self.other_mode[i] = edges[cell : cell + 2].mean()
                self.unseen[i] += lost
        self.unseen = np.minimum(self.unseen, 1)

    def without_excuses(self) -> "Exploration":
        """The same chains, taken to have missed nothing."""
        trusting = copy(self)
        trusting.unseen = np.zeros(len(self.units))
        return trusting


def _apart(law: ScalarLaw, visits: Floats, missed: Array) -> Array:
    """The cells that a correct chain may fail to reach: other modes, atoms, and inner spikes.

    What is left are the slopes of the chain's own mode, which it reaches by small steps.
    """
    x, edges = _cells(law)
    mass = np.diff(edges)
    density = mass / np.diff(x, prepend=2 * x[0] - x[1])
    valley = _RISE * density < _lower_side(density)
    mode = np.cumsum(np.diff(valley, prepend=False) & valley)
    home = np.argmax(np.bincount(mode, visits * ~valley))
    # A chain that crowds into a dip of the law is stuck in none of its modes.
    left, middle, right = np.searchsorted(visits.cumsum() / visits.sum(), _FLANKS)
    crowding = visits / mass.clip(1e-300)
    dip = _RISE * density[middle] < density[[left, right]].min()
    astray = dip and crowding[middle] > 2 * crowding[[left, right]].max()
    inner = _lower_side((~missed & (visits > visits.max() / _STARVED)).astype(float)) > 0
    return np.asarray(((mode != home) | valley) & (not astray) | _atoms(law) | inner)


def _atoms(law: ScalarLaw) -> Array:
    return np.asarray((np.diff(_cells(law)[1]) > _ATOM) & (not law.integer))


def _lower_side(heights: Floats) -> Floats:
    """For each entry, the lower of the greatest heights to its left and to its right."""
    return np.minimum(np.maximum.accumulate(heights), np.maximum.accumulate(heights[::-1])[::-1])
