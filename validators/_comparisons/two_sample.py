"""The two-sample battery behind `SameAs`."""

from collections.abc import Sequence

import numpy as np
from scipy import special

from variatebench.validators._comparisons.features import RANKS, tally_features
from variatebench.validators._comparisons.same_as import SameAs
from variatebench.validators._core.sample import Sample
from variatebench.validators._core.validator import Finding, Tally, Validator, register_validator
from variatebench.validators._data.exhibits import Exhibit, Plot, series
from variatebench.validators._data.types import Floats
from variatebench.validators._statistics.cells import MIN_EXPECTED
from variatebench.validators._statistics.evidence import (
    BOUND_KS,
    BOUND_Z,
    MIN_VALUES,
    Evidence,
    binomial,
    chi_square,
    conclude,
    normal,
    worst,
)


class _Comparison:
    """Counts `(features, cells)` of the generator's draws and of the reference's."""

    def __init__(self, tally: Tally) -> None:
        self.names = list(tally["counts"])
        self.ours, self.theirs = np.moveaxis(np.array(list(tally["counts"].values())), 1, 0)
        self.n = int(self.ours[0].sum())
        self.both, self.excess = self.ours + self.theirs, self.ours - self.theirs
        self.edges = tally["edges"][0]

    def place(self, feature: int, cell: int) -> str:
        return f"{self.edges[self.names[feature]][min(cell, len(RANKS) - 1)]:.4g}"

    @property
    def differences(self) -> Floats:
        return np.asarray(np.cumsum(self.excess, axis=1) / self.n)


class _TwoSample(Validator[SameAs]):
    claims = (SameAs,)

    def tally(self, sample: Sample[SameAs]) -> Tally | None:
        return sample.shared(tally_features)

    def judge(self, claim: SameAs, tally: Tally) -> Finding:
        found = _Comparison(tally)
        return (
            Finding.too_few(found.n, MIN_VALUES, "draws")
            if found.n < MIN_VALUES
            else self.test(found)
        )

    def test(self, found: _Comparison) -> Finding:
        raise NotImplementedError


@register_validator
class TwoSampleKs(_TwoSample):
    """The largest distance between the two CDFs, for each feature of a draw.

    The features of a vector or path are coordinates, sums, extremes, increments and products.
    Guarantee: asymptotic and conservative, also with ties. Blind to what no feature shows.
    """

    name = "two_sample_ks"
    headline_weight = 0.7

    def test(self, found: _Comparison) -> Finding:
        differences, root = found.differences, np.sqrt(found.n / 2)
        at, d = np.abs(differences).argmax(axis=1), np.abs(differences).max(axis=1)
        family = worst(
            Evidence(special.kolmogorov(d * root), 2 * d * root),
            lambda i: (
                f"The CDF of {found.names[i]} differs from the reference's by "
                f"{differences[i, at[i]]:+.2g} at {found.place(i, at[i])}"
            ),
        )
        of = "The CDF is" if len(d) == 1 else f"The CDFs of {len(d)} features are"
        return conclude(
            [family],
            f"{of} within {d.max() + BOUND_KS / root:.2g} of the reference's",
            statistic=d.max(),
            critical_value=special.kolmogi(0.05 / len(d)) / root,
            effect=d.max(),
        )

    def exhibits(self, claim: SameAs, tally: Tally) -> Sequence[Exhibit]:
        found = _Comparison(tally)
        i = int(np.abs(found.differences).max(axis=1).argmax())
        limit = special.kolmogi(0.05 / len(found.names)) / np.sqrt(found.n / 2)
        pooled = np.cumsum(found.both[i]) / (2 * found.n)
        layers = (
            series("band", "5% band", [0, 1], low=[-limit] * 2, high=[limit] * 2),
            series("line", found.names[i], pooled, found.differences[i]),
        )
        return (Plot("Difference from the reference", "pooled CDF", "difference of CDFs", layers),)


@register_validator
class TwoSampleChiSquare(_TwoSample):
    """Both samples' counts in about 140 cells of each feature: too unlike, or too alike.

    Guarantee: asymptotic; sparse cells are left out.
    """

    name = "two_sample_chi_square"
    headline_weight = 0.7

    def test(self, found: _Comparison) -> Finding:
        full = found.both >= 2 * MIN_EXPECTED
        terms = full * found.excess**2 / np.maximum(found.both, 1)
        at = terms.argmax(axis=1)
        df = full.sum(axis=1) - full.all(axis=1, where=found.both > 0)
        family = worst(
            chi_square(terms.sum(axis=1), df),
            lambda i: (
                f"Of {found.names[i]}, {found.ours[i, at[i]]:,} fall in the cell that ends at "
                f"{found.place(i, at[i])}, against {found.theirs[i, at[i]]:,} of the reference's"
            ),
        )
        bound = (np.abs(found.excess) + BOUND_Z * np.sqrt(found.both)).max() / found.n
        ratio = (terms + full / np.maximum(found.both, 1)).sum(axis=1) / np.maximum(df, 1)
        too_good = worst(
            Evidence(np.where(df >= 30, special.chdtr(df, ratio * df), 1), 0),
            lambda i: (
                f"The draws are too regular to be independent: the counts of {found.names[i]} "
                f"scatter only {ratio[i]:.2g} times as much about the reference's as they should"
            ),
        )
        return conclude(
            [family, too_good], f"No cell's probability is {bound:.2g} off the reference's"
        )


@register_validator
class TwoSampleMoments(_TwoSample):
    """Location and spread of each feature, on the normal scores of its pooled ranks.

    Guarantee: asymptotic, by permutation, for any law.
    """

    name = "two_sample_moments"

    def test(self, found: _Comparison) -> Finding:
        shares = found.both / (2 * found.n)
        scores = special.ndtri((np.cumsum(shares, axis=1) - shares / 2).clip(1e-9, 1 - 1e-9))
        terms = np.array([scores, scores**2])
        terms -= (terms * shares).sum(axis=2, keepdims=True)
        shift = (terms * found.excess).sum(axis=2) / found.n
        error = np.sqrt(np.maximum((terms**2 * found.both).sum(axis=2), 1e-12)) / found.n
        words = ("location", "spread"), ("standard deviations", "of its variance")
        family = worst(
            normal(shift / error),
            lambda k, i: (
                f"The {words[0][k]} of {found.names[i]} differs from the reference's by "
                f"{shift[k, i]:+.3g} ± {error[k, i]:.2g} {words[1][k]}"
            ),
        )
        location, spread = (np.abs(shift) + BOUND_Z * error).max(axis=1)
        return conclude(
            [family],
            f"Location agrees with the reference to {location:.2g} standard deviations, and "
            f"variance to {spread:.1%}, on the normal scale",
        )


@register_validator
class TwoSampleTails(_TwoSample):
    """The most extreme pooled values of each feature must come from both samples alike.

    Guarantee: conservative, by the binomial law.
    """

    name = "two_sample_tails"

    def test(self, found: _Comparison) -> Finding:
        depth = slice(0, 11, 2)
        ours, both = (
            np.array([np.cumsum(side, axis=1)[:, depth] for side in (counts, counts[:, ::-1])])
            for counts in (found.ours, found.both)
        )
        family = worst(
            binomial(ours, both, 0.5),
            lambda side, i, k: (
                f"Of the {both[side, i, k]:,} {('lowest', 'highest')[side]} of {found.names[i]} in "
                f"both samples, {ours[side, i, k]:,} are the generator's, not half"
            ),
        )
        return conclude([family], f"No tail with {min(40 / found.n, 1):.2g} of the mass is missing")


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
        )
