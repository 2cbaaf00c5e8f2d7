"""Counts in a whole shuffle against their exact laws: runs, cycles, fixed points and parity."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from variatebench.validators._core.sample import Sample
from variatebench.validators._core.validator import Finding, Tally, register_validator
from variatebench.validators._data.exhibits import Exhibit, Plot, series
from variatebench.validators._data.types import Floats, Integers
from variatebench.validators._statistics.cells import merge_cells, pearson
from variatebench.validators._statistics.evidence import (
    BOUND_Z,
    Family,
    binomial,
    chi_square,
    conclude,
    shrink,
    skewed_normal,
    too_wide,
    worst,
)
from variatebench.validators._statistics.shares import (
    MEANINGFUL,
    as_share,
    conclude_plainly,
    share_bound,
)
from variatebench.validators._structures import shuffle_laws as laws
from variatebench.validators._structures.permutation import Permutation
from variatebench.validators._structures.row_validator import RowValidator

_CELLS = 32
_MIN_RUNS = 5  # items: of fewer, the orders themselves say more plainly what is wrong
_SHOWN = 1e-4  # the least probability of a value that is pictured although it did not occur


@dataclass(frozen=True, eq=False)
class _Count:
    """How many shuffles have 0, 1, 2... of `what`, and the probabilities of that."""

    what: str
    counts: Integers
    law: Floats

    @classmethod
    def of(cls, what: str, counts: Integers, law: Floats) -> "_Count":
        return cls(what, counts, np.pad(law, (0, len(counts) - len(law))))

    def test(self) -> tuple[list[Family], float, float]:
        """The tests of mean and shape, the claimed mean, and a bound on its error."""
        values, rows = np.arange(len(self.law)), int(self.counts.sum())
        claimed, mean = self.law @ values, self.counts @ values / rows
        variance, third = (self.law @ (values - claimed) ** power for power in (2, 3))
        error = np.sqrt(variance / rows)
        digits = 3 + int(np.log10(1 + claimed / error / 10))
        level = worst(
            skewed_normal(
                shrink(mean - claimed, 0.5 / rows) / error, third / variance / error / rows
            ),
            lambda: (
                f"A shuffle has {mean:.{digits}g} {self.what} on average, not {claimed:.{digits}g}"
            ),
        )
        edges, merged = merge_cells(np.append(0, np.cumsum(self.law)), self.counts, _CELLS)
        at = np.argmax((self.counts - rows * self.law) ** 2 / (rows * self.law + 1))
        share = as_share(self.counts[at], rows, self.law[at], "shuffles")
        shape = worst(
            chi_square(pearson(merged, np.diff(edges)), len(merged) - 1),
            lambda: f"The number of {self.what} has the wrong law: it is {at} {share}",
        )
        return [level, shape], float(claimed), float(abs(mean - claimed) + BOUND_Z * error)

    def plot(self) -> Plot:
        used = np.flatnonzero((self.law > _SHOWN) | (self.counts > 0))
        starts = np.arange(used[0], used[-1] + 1, -(-(used[-1] + 1 - used[0]) // 60))
        observed, claimed = (
            np.add.reduceat(shares[: used[-1] + 1], starts)
            for shares in (self.counts / self.counts.sum(), self.law)
        )
        layers = (
            series("bars", "observed", starts, observed),
            series("points", "claimed", starts, claimed),
        )
        return Plot(
            self.what.capitalize(), f"{self.what} in a shuffle", "share of shuffles", layers
        )


def _rows(sample: Sample[Permutation]) -> Integers | None:
    return sample.observation.values if sample.claim.k > 2 else None


def _cycles(sample: Sample[Permutation]) -> Integers:
    return laws.cycles(sample.observation.values)


class _Counts(RowValidator[Permutation]):
    claims = (Permutation,)
    min_rows = 10  # below which a mean of skewed counts is not trusted to be near its limit law

    def compared(self, m: int, tally: Tally) -> list[_Count]:
        raise NotImplementedError

    def test(self, claim: Permutation, tally: Tally) -> Finding:
        counts = self.compared(claim.k, tally)
        if counts[0].counts.sum() < self.min_rows:
            return Finding.skipped(f"It needs {self.min_rows} shuffles")
        tests = [count.test() for count in counts]
        bounds = (
            f"{claimed:.4g} ± {bound:.2g} {count.what}"
            for count, (_, claimed, bound) in zip(counts, tests, strict=True)
        )
        levels, shapes = zip(*(families for families, _, _ in tests), strict=True)
        strongest_first = sorted(levels, key=lambda family: -family.strength)
        return conclude_plainly(
            [*strongest_first, *shapes], f"On average a shuffle has {' and '.join(bounds)}"
        )

    def exhibits(self, claim: Permutation, tally: Tally) -> Sequence[Exhibit]:
        return [count.plot() for count in self.compared(claim.k, tally)]


@register_validator
class RisingSequences(_Counts):
    """The rising sequences of a shuffle, and its ascending runs, against Euler's numbers.

    A rising sequence is a run of consecutive items that are still in order, however interleaved.
    Too few riffles leave too few of them; sorting by coarse random keys leaves too few runs.
    Guarantee: asymptotic in the number of shuffles. Blind to what keeps both counts.
    """

    name = "rising_sequences"
    headline_weight = 15

    def count(self, sample: Sample[Permutation]) -> Tally | None:
        if (rows := _rows(sample)) is None or sample.claim.k < _MIN_RUNS:
            return None
        return {
            what: np.bincount(laws.descents(of) + 1, minlength=sample.claim.k + 1)
            for what, of in (("rising sequences", laws.inverse(rows)), ("ascending runs", rows))
        }

    def compared(self, m: int, tally: Tally) -> list[_Count]:
        kinds = ("rising sequences", "ascending runs")
        return [_Count.of(what, tally[what], laws.runs_law(m)) for what in kinds]


@register_validator
class Cycles(_Counts):
    """The cycles of a shuffle, and the items that stay in place, against their exact laws.

    Guarantee: asymptotic in the number of shuffles, corrected for skewness. Blind to the lengths
    of the longer cycles.
    """

    name = "cycles"
    headline_weight = 8

    def count(self, sample: Sample[Permutation]) -> Tally | None:
        if (rows := _rows(sample)) is None:
            return None
        m = sample.claim.k
        return {
            "cycles": np.bincount(sample.shared(_cycles), minlength=m + 1),
            "fixed": np.bincount((rows == np.arange(m)).sum(axis=1), minlength=m + 1),
        }

    def compared(self, m: int, tally: Tally) -> list[_Count]:
        return [
            _Count.of("cycles", tally["cycles"], laws.cycles_law(m)),
            _Count.of("items left in place", tally["fixed"], laws.fixed_points_law(m)),
        ]

    def test(self, claim: Permutation, tally: Tally) -> Finding:
        finding = super().test(claim, tally)
        if tally["cycles"][1] < tally["cycles"].sum():
            return finding
        told = (
            "Every shuffle is one single cycle, so no item stays in place: that is Sattolo's "
            "algorithm, which never swaps an item with itself"
        )
        # This names the cause for certain, and so goes before any other failure.
        return replace(finding, problem=told, strength=10 * finding.strength)


@register_validator
class Parity(RowValidator[Permutation]):
    """Half of the shuffles must be even. A fixed number of true swaps gives only one kind.

    Guarantee: exact. Blind to everything else.
    """

    name = "parity"
    claims = (Permutation,)
    headline_weight = 9

    def count(self, sample: Sample[Permutation]) -> Tally | None:
        if (rows := _rows(sample)) is None:
            return None
        odd = np.count_nonzero((sample.claim.k - sample.shared(_cycles)) % 2)
        return {"rows": len(rows), "even": len(rows) - odd}

    def test(self, claim: Permutation, tally: Tally) -> Finding:
        rows, even = tally["rows"], tally["even"]
        told = f"The permutation is even {as_share(even, rows, 0.5, 'shuffles')}"
        if even in (0, rows):
            told = (
                f"All {rows:,} shuffles are {'even' if even else 'odd'} permutations, as after a "
                "fixed number of swaps: half of the orders never occur"
            )
        bound = float(share_bound(even, rows, 0.5))
        return conclude(
            [worst(binomial(even, rows, 0.5), lambda: told)],
            f"The share of even permutations is within {bound:.2g} of a half",
            empty=too_wide(bound, MEANINGFUL),
        )

    def exhibits(self, claim: Permutation, tally: Tally) -> Sequence[Exhibit]:
        counts = np.array([tally["even"], tally["rows"] - tally["even"]])
        plot = _Count("parity", counts, np.full(2, 0.5)).plot()
        return (replace(plot, x_label="0 for even, 1 for odd"),)
