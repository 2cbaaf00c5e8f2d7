"""A reversible kernel makes each move as often as the move back."""

from dataclasses import replace
from itertools import combinations, pairwise

import numpy as np

from variatebench.validators._core.sample import Sample
from variatebench.validators._core.validator import Finding, Tally, Validator, register_validator
from variatebench.validators._mcmc.invariance import coordinate_names
from variatebench.validators._mcmc.invariant import Invariant
from variatebench.validators._statistics.evidence import MIN_VALUES, conclude
from variatebench.validators._statistics.paired import PairedTest, standardised, tally_pairs

_ALL_PAIRS = 12  # of more coordinates, only neighbours are paired


@register_validator
class DetailedBalance(Validator[Invariant]):
    """Functions of one step's two ends must have the same mean when the step is played backwards.

    They are the direction of each coordinate's move, and products of one end with the other.
    Guarantee: a bound that holds at every size. Assumes that `start` draws exactly from the
    target. Blind to circulation that none of these functions follows.
    """

    name = "detailed_balance"
    claims = (Invariant,)
    headline_weight = 0.1  # a wrong target breaks the balance too, and is the deeper fault

    def tally(self, sample: Sample[Invariant]) -> Tally | None:
        if not sample.claim.reversible or sample.observation.details is None:
            return None
        moves, _ = sample.observation.details
        names = coordinate_names(moves.start.shape[1])
        # Each row of z is a coordinate before and after the step; [::-1] plays it backwards.
        z = np.ascontiguousarray(np.moveaxis(standardised(moves.start, moves.first), 2, 0))
        named = {}
        for x, name in zip(z, names, strict=True):
            square = x * x
            named[f"{name} moves up and down unequally often"] = np.sign(x - x[::-1])
            named[f"{name} moves outwards and inwards unequally often"] = np.sign(
                square - square[::-1]
            )
            named[f"{name} circulates among low, middle and high values"] = x * square[::-1]
        indices = range(len(names))
        for i, j in combinations(indices, 2) if len(names) <= _ALL_PAIRS else pairwise(indices):
            told = f"{names[i]} and {names[j]} circulate, as in a sweep of fixed order"
            named[told] = z[i] * z[j, ::-1]
        moved = int((moves.first != moves.start).any(axis=1).sum())
        return {**tally_pairs(named, sample.claim.group), "moved": moved}

    def judge(self, claim: Invariant, tally: Tally) -> Finding:
        test = PairedTest(tally)
        family = test.family(
            lambda i: (
                "The kernel is not reversible (if it need not be, leave out reversible=True): "
                f"{test.names[i]}, by {abs(test.t[i]):.0f} standard errors"
            )
        )
        finding = conclude(
            [family],
            f"Played backwards, a step changes none of {len(test.names)} quantities by "
            f"{test.bound.max():.2g} standard deviations",
        )
        if tally["moved"] < MIN_VALUES:
            few = Finding.too_few(tally["moved"], MIN_VALUES, "moves")
            return replace(finding, status=few.status, note=few.note)
        return finding
