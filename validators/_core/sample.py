"""One call's observation, with the views of it that several validators share."""

from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass, field
from functools import cache, cached_property
from typing import Any, Generic

import numpy as np
from numpy.typing import NDArray
from scipy import special
from typing_extensions import TypeVar

from variatebench.validators._core.claim import Claim, Observation
from variatebench.validators._data.blocks import blocks
from variatebench.validators._data.exhibits import Exhibit
from variatebench.validators._data.types import Array, Floats, Integers

T = TypeVar("T")
C = TypeVar("C", bound=Claim, default=Any)
_MAX_RANKED = 1 << 18  # ranking sorts, which is slow


def bins_for(n: int) -> int:
    """How many equal bins hold the uniforms of a seed with `n` values: about 16 in each."""
    return 1 << min(max((int(n) - 1).bit_length() - 4, 12), 18)


@cache
def normal_scores(bins: int) -> Floats:
    """A score for each bin, as near to normal as can be with mean 0 and variance 1."""
    scores = special.ndtri((np.arange(bins) + 0.5) / bins)
    return np.asarray(scores / scores.std())


@dataclass(eq=False)
class Sample(Generic[C]):
    """What a validator is handed: `claim`, and its `observation` of one call's output."""

    claim: C
    observation: Observation
    noise: np.random.Generator = field(default_factory=lambda: np.random.default_rng(0))
    _: KW_ONLY
    seed: int = 0
    draws: int = 0  # in this call
    bins: int = 1 << 14  # of `histogram`; the same power of two in every call of a case
    first_of_seed: bool = True  # the first call on its seed
    first_of_case: bool = True  # ... and that is the first seed: keep what pictures need
    first_claim: bool = True  # of the case; it answers for the stream as a whole
    reproducible: bool | None = None  # whether one seed gave the same output twice, if tried
    only_seed: bool = False  # of the first stage: no other will be pooled with it
    _shared: dict[Any, Any] = field(default_factory=dict, init=False)

    def shared(self, function: Callable[["Sample[C]"], T]) -> T:
        """`function(self)`, computed for the first validator that asks."""
        if function not in self._shared:
            self._shared[function] = function(self)
        result: T = self._shared[function]
        return result

    @cached_property
    def uniforms(self) -> Floats | None:
        """Uniforms in the order drawn: the claim's own, or else ranks, ties broken at random."""
        if self.observation.uniforms is not None:
            return self.observation.uniforms
        values = self.observation.values
        if not (self.first_claim and isinstance(values, np.ndarray)):
            return None
        totals = values[:_MAX_RANKED].reshape(min(len(values), _MAX_RANKED), -1).sum(axis=1)
        if len(totals) > 1 and (totals == totals[0]).all():
            return None  # the ranks would be the bench's own noise
        shuffle = self.noise.permutation(len(totals))
        ranks = np.empty(len(totals))
        ranks[shuffle[np.argsort(totals[shuffle])]] = np.arange(len(totals)) + 0.5
        return ranks / len(totals)

    @cached_property
    def _binned(self) -> tuple[Array, Integers]:
        """`short_cells` and their counts, from one pass: the time goes into reading memory."""
        u = self.uniforms
        assert u is not None
        short = np.empty(len(u), np.uint16 if self.bins <= 1 << 16 else np.uint32)
        counts = np.zeros(self.bins, np.int64)
        for block in blocks(len(u)):
            short[block] = cells = (u[block] * (self.bins * (1 - 2.0**-50))).astype(np.intp)
            if cells.view(np.uintp).max() >= self.bins:
                raise ValueError("the claim's uniforms must lie between 0 and 1")
            np.add.at(counts, cells, 1)
        return short, counts

    @property
    def short_cells(self) -> Array:
        """`cells` as unsigned integers of 16 or 32 bits: quicker to read, but easy to overflow."""
        return self._binned[0]

    @cached_property
    def cells(self) -> Integers:
        """The bin of each of the uniforms."""
        return self.short_cells.astype(np.int64)

    @cached_property
    def histogram(self) -> dict[str, Any] | None:
        """The tally on which the tests of fit rest; None if the claim gives no uniforms."""
        if self.observation.uniforms is None:
            return None
        tally = {"counts": self._binned[1], "slack": [self.observation.slack]}
        by_value = getattr(self.observation.details, "value_counts", None)
        return tally if by_value is None else {**tally, "by_value": by_value}

    @cached_property
    def scores(self) -> tuple[NDArray[np.float32], NDArray[np.float32]]:
        """The uniforms' normal scores and their magnitudes, each centred on its own mean."""
        (cells, counts), exact = self._binned, normal_scores(self.bins)
        weights, table = counts / max(len(cells), 1), exact.astype(np.float32)
        scores, magnitudes = np.empty((2, len(cells)), np.float32)
        mean, size = np.float32(weights @ exact), np.float32(weights @ np.abs(exact))
        for block in blocks(len(cells)):
            raw = table.take(cells[block], mode="wrap")
            np.subtract(raw, mean, out=scores[block])
            np.subtract(np.abs(raw, out=raw), size, out=magnitudes[block])
        return scores, magnitudes

    @cached_property
    def table_scores(self) -> Floats | None:
        """The normal scores of the observation's table."""
        table = self.observation.table
        if table is None or self.observation.scores is not None:
            return self.observation.scores
        return np.asarray(special.ndtri(np.clip(table, 1e-16, 1 - 1e-16)))

    def pictures(self) -> list[Exhibit]:
        """The claim's pictures of the draws, for a tally: only a case's first call has any."""
        return list(self.claim.plot_draws(self.observation.values)) if self.first_of_case else []

    def keys(self, limit: int | None = None) -> Array | None:
        """One number for each of the first `limit` draws, equal where the draws are."""
        return None if self._keys is None else self._keys[:limit]

    @cached_property
    def _keys(self) -> Array | None:
        keys, values = self.observation.keys, self.observation.values
        return row_keys(values) if keys is None and isinstance(values, np.ndarray) else keys


def row_keys(values: Array) -> Array:
    if values.ndim == 1:
        return values
    bits = np.ascontiguousarray(values.reshape(len(values), -1), dtype=float).view(np.uint64)
    odd = np.random.default_rng(0).integers(2**64, size=bits.shape[1], dtype=np.uint64) | 1
    return np.asarray(np.einsum("ij,j->i", bits ^ (bits >> 32), odd))
