"""The claim that items are sampled without replacement."""

from functools import cached_property
from typing import Any

import numpy as np
from scipy import special

from variatebench.validators._core.claim import Observation
from variatebench.validators._data.arguments import integer, require
from variatebench.validators._data.errors import UsageError
from variatebench.validators._data.types import Floats, Integers
from variatebench.validators._structures import race
from variatebench.validators._structures.labels import Labels
from variatebench.validators._structures.meanings import if_successive
from variatebench.validators._structures.picks import WeightedPicks, ranks_in_rows, uniform_picks
from variatebench.validators._structures.selection import Selection
from variatebench.validators._structures.weights import by_label, digest, normalised

_SUM_TOLERANCE = 1e-6  # relative: inclusion probabilities may have been computed in float32


class Subset(Selection):
    """`n` independent rows of `k` distinct items of `range(m)`, or of the items `m`.

    All subsets are equally likely, unless one of these is given, with one number for each item:
    `weights` for successive draws, each in proportion to the weights of the items left, or
    `inclusion` for each item's probability of being in. The order within a row is judged only if
    `ordered`: it is then that of the draws for `weights`, and else uniform.
    """

    def __init__(
        self, m: Any, k: int, *, weights: Any = None, inclusion: Any = None, ordered: bool = False
    ) -> None:
        super().__init__(Labels("m", m), integer("k", k, minimum=1))
        self.m, self.ordered = len(self.labels), bool(ordered)
        require(self.k <= self.m, "k", k, f"be at most {self.m}, the number of items")
        if weights is not None and inclusion is not None:
            raise UsageError("give weights or inclusion, not both: they are two different laws")
        self.weights = None if weights is None else normalised(self._for_items("weights", weights))
        self.inclusion = None if inclusion is None else self._for_items("inclusion", inclusion)
        self.uniform = weights is None and inclusion is None
        if self.weights is not None:
            live = np.count_nonzero(self.weights)
            require(self.k <= live, "k", k, f"be at most {live}, the number of positive weights")
        if self.inclusion is not None:
            total = self.inclusion.sum()
            rule = f"sum to k = {k}, not {total:.8g} (for successive draws, give weights)"
            require(abs(total / self.k - 1) <= _SUM_TOLERANCE, "inclusion", inclusion, rule)
            most = self.inclusion.max()
            require(most <= 1 + _SUM_TOLERANCE, "inclusion", inclusion, "have no entry above 1")
            self.inclusion = self.inclusion.clip(0, 1)

    def _for_items(self, name: str, given: Any) -> Floats:
        labels, values = by_label(name, given)
        require(len(values) == self.m, name, given, f"have {self.m} entries, one for each item")
        if not hasattr(given, "items"):
            return values
        places = self.labels.number(np.fromiter(labels, object), None)
        require(len(set(places) - {-1}) == self.m, name, given, "have the items as its keys")
        return values[np.argsort(places)]

    def describe(self) -> str:
        how = "uniformly" if self.uniform else "by successive weighted draws"
        if self.inclusion is not None:
            how = "with given inclusion probabilities"
        return f"{self.k:,} of {self.m:,} items, {how}{', in order' if self.ordered else ''}"

    def name_column(self, column: int) -> str:
        return f"position {column}" if self.ordered else f"pick {column} (in a random order)"

    def locate(self, u: float) -> str:
        return super().locate(u) + ("" if self.weights is None else ", lightest first")

    @property
    def comparison_key(self) -> str:
        given = (digest(v) if v is not None else "" for v in (self.weights, self.inclusion))
        return f"{self.describe()} {'/'.join(given)}"

    @cached_property
    def inclusion_probabilities(self) -> Floats | None:
        """Each item's probability of being in; None if they are equal, or too costly to find."""
        if self.weights is None:
            return self.inclusion
        if np.count_nonzero(self.weights) * self.k > race.MAX_EXACT:
            return None
        return race.inclusion_probabilities(self.weights, self.k)

    def _observe_rows(self, rows: Integers, noise: np.random.Generator) -> Observation:
        if self.weights is not None:
            impossible = self._excluded(rows, self.weights, "weight")
            return Observation(impossible=impossible) if impossible else self._picks(rows, noise)
        if self.inclusion is None:
            return super()._observe_rows(rows, noise)
        if impossible := self._excluded(rows, self.inclusion, "inclusion probability"):
            return Observation(impossible=impossible)
        certain = self.inclusion == 1
        if (short := certain[rows].sum(axis=1) < certain.sum()).any():
            row = int(np.argmax(short))
            item = self.labels.name(np.setdiff1d(np.flatnonzero(certain), rows[row])[0])
            told = (
                f"Item {item} has inclusion probability 1, but draw {row} lacks it; "
                f"{short.sum():,} of {len(rows):,} draws lack such an item"
            )
            counts = np.bincount(rows.ravel(), minlength=self.m)
            advice = if_successive(counts, self.inclusion, self.k)
            return Observation(impossible=f"{told}. {advice}" if advice else told)
        if not self.ordered or self.k == 1:
            return Observation(rows)
        table = uniform_picks(ranks_in_rows(rows), self.k, noise)
        return Observation(rows, uniforms=table.ravel(), table=table)

    def _excluded(self, rows: Integers, given: Floats, what: str) -> str:
        wrong = given[rows] == 0
        if not wrong.any():
            return ""
        row, at = np.unravel_index(np.argmax(wrong), wrong.shape)
        return (
            f"Item {self.labels.name(rows[row, at])} has {what} 0, but is in draw {row}; "
            f"{wrong.any(axis=1).sum():,} of {len(rows):,} draws hold such an item"
        )

    @cached_property
    def by_weight(self) -> Integers:
        """The items of positive weight, lightest first."""
        assert self.weights is not None
        return np.argsort(self.weights, kind="stable")[-np.count_nonzero(self.weights) :]

    def _picks(self, rows: Integers, noise: np.random.Generator) -> Observation:
        assert self.weights is not None
        live, k = len(self.by_weight), self.k
        if live == 1 or (live == k and not self.ordered):
            return Observation()
        places, weights = np.zeros(self.m, np.int64), self.weights[self.by_weight]
        places[self.by_weight] = np.arange(live)
        picks = WeightedPicks(places[rows], weights)
        if not self.ordered:
            picks = WeightedPicks(race.in_order(picks, noise), weights)
        left = picks.left()
        table = picks.uniforms(left, noise)
        # No order of a set is likelier than if its picks always left the lightest items.
        least = np.cumsum(weights)[: -k - 1 : -1]
        surprise = np.log((left[:, :-1] if self.ordered else least) / weights[picks.rows]).sum(
            axis=1
        )
        if not self.ordered:
            surprise = (surprise - special.gammaln(k + 1)).clip(0)
        return Observation(
            rows, uniforms=table.ravel(), table=table, surprise=surprise, details=(picks, left)
        )
