"""Every row that a claim on shuffles or subsets allows, where they are few enough to list."""

import math
from dataclasses import dataclass
from functools import lru_cache
from itertools import combinations, permutations

import numpy as np

from variatebench.validators._data.types import Floats, Integers
from variatebench.validators._structures.picks import WeightedPicks
from variatebench.validators._structures.selection import Selection
from variatebench.validators._structures.subset import Subset

_MAX_LENGTH = 8
_MAX_OUTCOMES = math.factorial(_MAX_LENGTH)


@dataclass(frozen=True, eq=False)
class Outcomes:
    """`rows` in lexical order, with their `probabilities`."""

    rows: Integers
    probabilities: Floats

    def count(self, drawn: Integers) -> Integers:
        digits = (self.rows.max() + 1) ** np.arange(self.rows.shape[1])[::-1]
        found = np.searchsorted(self.rows @ digits, drawn @ digits)
        return np.bincount(found, minlength=len(self.rows))


@lru_cache(maxsize=4)
def outcomes_of(claim: Selection) -> Outcomes | None:
    """None if they are too many, or if the claim does not give their probabilities."""
    m, k = len(claim.labels), claim.k
    if not 1 < k <= _MAX_LENGTH:
        return None
    if claim.uniform:
        if (math.perm if claim.ordered else math.comb)(m, k) > _MAX_OUTCOMES:
            return None
        rows = np.array(list((permutations if claim.ordered else combinations)(range(m), k)))
        return Outcomes(rows, np.full(len(rows), 1 / len(rows)))
    if not isinstance(claim, Subset) or claim.weights is None:
        return None
    items = claim.by_weight
    if math.perm(len(items), k) > _MAX_OUTCOMES or m**k >= 2**63:
        return None
    picks = WeightedPicks(np.array(list(permutations(range(len(items)), k))), claim.weights[items])
    chances = (picks.weights[picks.rows] / picks.left()[:, :-1]).prod(axis=1)
    drawn = items[picks.rows]
    rows, which = np.unique(drawn if claim.ordered else np.sort(drawn), axis=0, return_inverse=True)
    return Outcomes(rows, np.bincount(which.ravel(), chances).astype(float).clip(0, 1))
