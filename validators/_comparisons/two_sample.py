"""The two-sample battery behind `SameAs`."""

from collections.abc import Callable, Sequence

import numpy as np
from scipy import special

from variatebench.validators._comparisons.features import RANKS, tally_features
from variatebench.validators._comparisons.same_as import SameAs
from variatebench.validators._core.sample import Sample
from variatebench.validators._core.validator import Finding, Tally, Validator, register_validator
from variatebench.validators._data.exhibits import Exhibit, Plot, series
from variatebench.validators._data.types import Array, Floats, Integers
from variatebench.validators._statistics.cells import MIN_EXPECTED
from variatebench.validators._statistics.evidence import (
    BOUND_KS,
    BOUND_Z,
    MIN_VALUES,
    Evidence,
    Family,
    binomial,
    chi_square,
    conclude,
    normal,
    too_wide,
    worst,
)
from variatebench.validators._statistics.shares import MEANINGFUL, conclude_plainly, needed

_TAIL_CELLS = np.flatnonzero(np.isin(RANKS, 2.0 ** -np.arange(3, 18)))  # each tail twice the last
_MISSED = 40  # values: a cell then holds 20 of the reference's alone, which is once in 2²⁰


class _Comparison:
    """Counts `(features, cells)` of the generator's draws and of the reference's."""

    def __init__(self, tally: Tally) -> None:
        # A call whose lists were all of one length, or its numbers all whole, has other features.
        sizes = {name: int(counts[0].sum()) for name, counts in tally["counts"].items()}
        self.names = [name for name, size in sizes.items() if 2 * size > max(sizes.values())]
        counts = np.array([tally["counts"][name] for name in self.names])
        self.ours, self.theirs = np.moveaxis(counts, 1, 0)
        self.n = self.ours.sum(axis=1)
        self.both, self.excess = self.ours + self.theirs, self.ours - self.theirs
        self.edges = [tally["edges"][name][0] for name in self.names]
        self.plain = np.array([bool(tally["plain"][name]) for name in self.names])

    def families(self, evidence: Evidence, describe: Callable[..., str]) -> list[Family]:
        """The worst of the plain features, and of the others. Features are the first axis."""
        p, z = np.broadcast_arrays(*evidence)

        def family(at: Integers) -> Family:
            return worst(Evidence(p[at], z[at]), lambda i, *more: describe(at[i], *more))

        return [family(np.flatnonzero(kind)) for kind in (self.plain, ~self.plain) if kind.any()]

    def place(self, feature: int, cell: int) -> str:
        return f"{self.edges[feature][min(cell, len(RANKS) - 1)]:.4g}"

    @property
    def differences(self) -> Floats:
        return np.asarray(np.cumsum(self.excess, axis=1) / self.n[:, None])


class _TwoSample(Validator[SameAs]):
    claims = (SameAs,)

    def tally(self, sample: Sample[SameAs]) -> Tally | None:
        return sample.shared(tally_features)

    def judge(self, claim: SameAs, tally: Tally) -> Finding:
        if tally["draws"] < MIN_VALUES:
            return Finding.too_few(tally["draws"], MIN_VALUES, "draws")
        return self.test(_Comparison(tally))

    def test(self, found: _Comparison) -> Finding:
        raise NotImplementedError


@register_validator
class TwoSampleKs(_TwoSample):
    """The largest distance between the two CDFs, for each feature of a draw.

    The features of a vector or path are coordinates, sums, extremes, increments and products; a
    matrix adds its trace and singular values; a list of events has its length, ends and gaps.
    Guarantee: asymptotic and conservative, also with ties. Blind to what no feature shows.
    """

    name = "two_sample_ks"
    headline_weight = 0.7

    def test(self, found: _Comparison) -> Finding:
        differences, root = found.differences, np.sqrt(found.n / 2)
        at, d = np.abs(differences).argmax(axis=1), np.abs(differences).max(axis=1)
        families = found.families(
            Evidence(special.kolmogorov(d * root), 2 * d * root),
            lambda i: (
                f"The CDF of {found.names[i]} differs from the reference's by "
                f"{differences[i, at[i]]:+.2g} at {found.place(i, at[i])}"
            ),
        )
        of = "The CDF is" if len(d) == 1 else f"The CDFs of {len(d)} features are"
        bound = (d + BOUND_KS / root).max()
        finding = conclude_plainly(
            families,
            f"{of} within {bound:.2g} of the reference's",
            statistic=d.max(),
            critical_value=special.kolmogi(0.05 / len(d)) / root.min(),
            effect=d.max(),
            empty=too_wide(bound, MEANINGFUL),
        )
        return needed(finding)

    def exhibits(self, claim: SameAs, tally: Tally) -> Sequence[Exhibit]:
        found = _Comparison(tally)
        i = int(np.abs(found.differences).max(axis=1).argmax())
        limit = special.kolmogi(0.05 / len(found.names)) / np.sqrt(found.n[i] / 2)
        pooled = np.cumsum(found.both[i]) / (2 * found.n[i])
        layers = (
            series("band", "95% band", [0, 1], low=[-limit] * 2, high=[limit] * 2),
            series("line", found.names[i], pooled, found.differences[i]),
        )
        return (Plot("Difference from the reference", "pooled CDF", "difference of CDFs", layers),)


@register_validator
class TwoSampleChiSquare(_TwoSample):
    """Both samples' counts in about 140 cells of each feature: too unlike, or too alike.

    Guarantee: asymptotic; sparse cells are merged.
    """

    name = "two_sample_chi_square"
    headline_weight = 0.7

    def test(self, found: _Comparison) -> Finding:
        # Each cell ends where the pooled count passes a multiple of twice the least that it needs.
        groups = (np.cumsum(found.both, axis=1) - 1).clip(0) // (4 * MIN_EXPECTED)
        ends = np.diff(groups, append=groups.max() + 1) > 0
        ours, theirs = (_merged(counts, ends) for counts in (found.ours, found.theirs))
        both = ours + theirs
        full = both >= 2 * MIN_EXPECTED
        terms = full * (ours - theirs) ** 2 / np.maximum(both, 1)
        at = terms.argmax(axis=1)
        df = full.sum(axis=1) - full.all(axis=1, where=both > 0)
        families = found.families(
            chi_square(terms.sum(axis=1), df),
            lambda i: (
                f"Of {found.names[i]}, {ours[i, at[i]]:,} fall in the cell that ends at "
                f"{found.place(i, at[i])}, against {theirs[i, at[i]]:,} of the reference's"
            ),
        )
        bound = ((np.abs(ours - theirs) + BOUND_Z * np.sqrt(both)).max(axis=1) / found.n).max()
        ratio = (terms + full / np.maximum(both, 1)).sum(axis=1) / np.maximum(df, 1)
        too_good = worst(
            Evidence(np.where(df >= 30, special.chdtr(df, ratio * df), 1), 0),
            lambda i: (
                f"The draws are too regular to be independent: the counts of {found.names[i]} "
                f"scatter only {ratio[i]:.2g} times as much about the reference's as they should"
            ),
        )
        return conclude_plainly(
            [*families, too_good],
            f"No cell's probability is {bound:.2g} off the reference's",
            empty=too_wide(bound, MEANINGFUL),
        )


def _merged(counts: Integers, ends: Array) -> Integers:
    """Each run of cells summed into its last, which `ends` marks."""
    through = np.maximum.accumulate(np.cumsum(counts, axis=1) * ends, axis=1)
    return np.diff(through, prepend=0)


@register_validator
class TwoSampleMoments(_TwoSample):
    """Location and spread of each feature, on the normal scores of its pooled ranks.

    Guarantee: asymptotic, by permutation, for any law.
    """

    name = "two_sample_moments"

    def test(self, found: _Comparison) -> Finding:
        shares = found.both / (2 * found.n[:, None])
        scores = special.ndtri((np.cumsum(shares, axis=1) - shares / 2).clip(1e-9, 1 - 1e-9))
        terms = np.array([scores, scores**2])
        terms -= (terms * shares).sum(axis=2, keepdims=True)
        shift = (terms * found.excess).sum(axis=2) / found.n
        error = np.sqrt(np.maximum((terms**2 * found.both).sum(axis=2), 1e-12)) / found.n
        words = ("location", "spread"), ("standard deviations", "of its variance")
        families = found.families(
            normal((shift / error).T),
            lambda i, k: (
                f"The {words[0][k]} of {found.names[i]} differs from the reference's by "
                f"{shift[k, i]:+.3g} ± {error[k, i]:.2g} {words[1][k]}"
            ),
        )
        location, spread = (np.abs(shift) + BOUND_Z * error).max(axis=1)
        return conclude_plainly(
            families,
            f"Location agrees with the reference to {location:.2g} standard deviations, and "
            f"variance to {spread:.1%}, on the normal scale",
            empty=too_wide(spread),
        )


@register_validator
class TwoSampleTails(_TwoSample):
    """The most extreme pooled values of each feature must come from both samples alike.

    Guarantee: conservative, by the binomial law.
    """

    name = "two_sample_tails"

    def test(self, found: _Comparison) -> Finding:
        ours, both = (
            np.stack([np.cumsum(side, axis=1)[:, _TAIL_CELLS] for side in (c, c[:, ::-1])], axis=1)
            for c in (found.ours, found.both)
        )
        families = found.families(
            binomial(ours, both, 0.5),
            lambda i, side, k: (
                f"Of the {both[i, side, k]:,} {('lowest', 'highest')[side]} of {found.names[i]} in "
                f"both samples, {ours[i, side, k]:,} are the generator's, not half"
            ),
        )
        mass = _MISSED / found.n.min()
        return conclude_plainly(
            families,
            f"No tail with {mass:.2g} of the mass is missing",
            empty=too_wide(mass, 2 * RANKS[_TAIL_CELLS[-1]]),
        )


@register_validator
class TwoSampleTies(_TwoSample):
    """Draws must not repeat much more often than the reference's do.

    Guarantee: conservative; four times the reference's rate, or two bits, are forgiven.
    """

    name = "two_sample_ties"
    headline_weight = 1.5

    def judge(self, claim: SameAs, tally: Tally) -> Finding:
        if tally["rounded"]:
            return Finding.skipped("Rounded text has ties that the reference does not")
        ours, theirs = tally["repeats"].tolist()
        # Two stray ties are granted too, since doubles that went through arithmetic have a few.
        extra = max(ours - 2, 0)
        p = special.betainc(extra, theirs + 1, 0.8) if extra else 1.0
        told = f"{ours:,} draws are repeats of another, against {theirs:,} of the reference's"
        return conclude(
            [worst(Evidence(p, np.sqrt(ours)), lambda: told)],
            f"Draws repeat about as rarely as the reference's: {ours:,} times against {theirs:,}",
            empty=""
            if 4 * theirs + _MISSED < tally["draws"]
            else "Too few draws are distinct for ties to show",
        )
