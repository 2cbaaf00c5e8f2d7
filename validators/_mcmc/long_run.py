"""The error of an average along a chain, which is not σ/√n."""

import numpy as np
from scipy import fft, special

from variatebench.validators._core.validator import Tally
from variatebench.validators._data.types import Array, Floats
from variatebench.validators._statistics.evidence import Evidence

_BATCHES = 32  # long enough to hold a slow drift, and enough of them for Student's t to have power
_BLOCKS_PER_BATCH = 16  # 512 blocks fix an effective sample size to about a sixth
_MISSED = 3  # by chance, the batches' estimate is seldom this many times the blocks'
_SETTLING = 8  # the first eighth of a chain may still remember its start


def tally_averages(terms: Array) -> Tally:
    """The tally of one chain. `terms` has a row for each quantity, and at least 32 columns."""
    n = terms.shape[1]
    edges = np.linspace(0, n, _BATCHES * min(_BLOCKS_PER_BATCH, n // _BATCHES) + 1).astype(int)
    sums = np.add.reduceat(terms, edges[:-1], axis=1)
    mean = sums.sum(axis=1) / n
    blocks = sums - mean[:, None] * np.diff(edges)
    batches = blocks.reshape(len(terms), _BATCHES, -1).sum(axis=2)
    squares = np.maximum(np.einsum("ij,ij->i", terms, terms) - n * mean**2, 0)
    return {
        "lengths": [n],
        "means": [mean],
        "late": n * terms[:, n // _SETTLING :].mean(axis=1),
        "squares": squares,
        # As in Stan, an antithetic chain is worth at most n log₁₀ n draws.
        "by_blocks": np.maximum(_initial_sequence(blocks), squares / np.log10(n)),
        "by_batches": _initial_sequence(batches),
        "batch_squares": batches.var(axis=1, ddof=1) * _BATCHES,
    }


def _initial_sequence(rows: Floats) -> Floats:
    """The variance of each centred row's sum, by the initial monotone sequence of Geyer (1992).

    Autocovariances are added in pairs, whose sums stay positive where single ones alternate.
    """
    size = rows.shape[1]
    products = fft.irfft(np.abs(fft.rfft(rows, 2 * size)) ** 2)[:, :size]
    pairs = np.minimum.accumulate(products[:, ::2] + products[:, 1::2], axis=1)
    return np.asarray(2 * np.maximum(pairs, 0).sum(axis=1) - products[:, 0])


class Averages:
    """The averages over all chains of a tally, with an entry for each quantity in every array.

    The error is the largest of three estimates: Geyer's on short blocks and on long batches, and
    plain batch means. It grows if the chains scatter more than that; `disagreement` is the variance
    of their scatter over what is due.
    """

    def __init__(self, tally: Tally) -> None:
        lengths, means = np.array(tally["lengths"]), np.array(tally["means"])
        self.chains, self.n = len(lengths), int(lengths.sum())
        self.mean, self.late_mean = lengths @ means / self.n, tally["late"] / self.n
        self.variance = tally["squares"] / self.n
        by_blocks: Floats = tally["by_blocks"]
        by_batches: Floats = np.maximum(tally["by_batches"], tally["batch_squares"])
        within = np.maximum(by_blocks, by_batches)
        between = lengths @ (means - self.mean) ** 2 * self.n / max(self.chains - 1, 1)
        # The scatter has the relative variance 2/(chains − 1), and is trusted accordingly.
        trust = (self.chains - 1) / (self.chains + 1)
        self.error = np.sqrt(within + trust * np.maximum(between - within, 0)) / self.n
        self.disagreement = _ratio(between, within)
        # Batches that are correlated count for less.
        self.df = self.chains * (_BATCHES - 1) * _ratio(tally["batch_squares"], by_batches)
        # The blocks give the sharper estimate, unless the batches show what they have missed.
        sharpest = np.where(by_batches > _MISSED * by_blocks, by_batches, by_blocks)
        self.effective_size = self.n * _ratio(tally["squares"], sharpest)
        self.correlation_time = _ratio(self.n * self.error**2, self.variance)

    def evidence(self, z: Floats) -> Evidence:
        """Two-sided, for averages that are `z` errors off."""
        return Evidence(2 * special.stdtr(np.maximum(self.df, 1), -np.abs(z)), np.abs(z))


def _ratio(above: Floats, below: Floats) -> Floats:
    """It is 1 for a quantity that never changes."""
    return np.asarray(np.divide(above, below, out=np.ones(len(above)), where=below > 0))
