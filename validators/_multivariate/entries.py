"""Each entry of a vector or matrix against its own law, in the user's units."""

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache

import numpy as np
from scipy import special

from variatebench.validators._core.sample import Sample
from variatebench.validators._core.validator import Finding, Tally, Validator, register_validator
from variatebench.validators._data.exhibits import Exhibit, Heatmaps, Plot, matrix, series
from variatebench.validators._data.types import Floats, Integers
from variatebench.validators._laws.resolution import Resolution
from variatebench.validators._multivariate.joint_law import JointLaw
from variatebench.validators._statistics.evidence import (
    Evidence,
    Family,
    binomial,
    shrink,
    skewed_normal,
    too_wide,
    worst,
)
from variatebench.validators._statistics.scores import nearly_normal
from variatebench.validators._statistics.shares import (
    MEANINGFUL,
    as_share,
    conclude_plainly,
    needed,
    share_bound,
)

_PLAINLY_OFF = 4  # standard errors: a mean or a deviation that is so far off names the failure
_MAX_KURTOSIS = 30  # beyond it, a sample's deviation is too erratic to quote
_BLURRED = "Rounding and tolerance leave too little of the entries to compare"
_MAX_PICTURED = 32  # rows and columns of a heat map


class _Laws:
    """The quantities of a claim side by side: their cuts, and the CDF and moments there."""

    def __init__(self, claim: JointLaw, resolution: Resolution) -> None:
        self.margins = [margin for margin in claim.margins() if margin.names]
        self.names = [name for margin in self.margins for name in margin.names]
        self.advice = [margin.advice for margin in self.margins for _ in margin.names]
        cuts, levels, blur, moments = [], [], [], []
        for margin in self.margins:
            law, at = margin.law, margin.cuts(resolution)
            cuts.append(at)
            levels.append(law.cdf(at))
            error = resolution.error(at)
            discrete = hasattr(law, "pmf")
            blur.append(np.zeros(at.shape) if discrete else law.cdf(at + error) - levels[-1])
            moments.append([np.broadcast_to(m, at.shape[1]) for m in law.stats(moments="mvk")])
        self.cuts, self.levels, self.blur, (self.mean, self.variance, self.kurtosis) = (
            np.hstack(part or [np.empty((3, 0))]) for part in (cuts, levels, blur, moments)
        )
        self.centre = self.cuts[len(self.cuts) // 2]


_laws_of = lru_cache(maxsize=4)(_Laws)


class _Scores:
    """Location and spread of each quantity, on the normal scores of its cells."""

    def __init__(self, laws: _Laws, below: Floats, rows: int, allowed: Floats) -> None:
        mass = np.diff(laws.levels, axis=0, prepend=0, append=1).clip(0)
        scores = special.ndtri((mass.cumsum(axis=0) - mass / 2).clip(1e-9, 1 - 1e-9))
        terms = np.array([scores, scores**2])
        terms -= (terms * mass).sum(axis=1, keepdims=True)
        terms /= np.sqrt((terms**2 * mass).sum(axis=1, keepdims=True).clip(1e-18))
        shift = (terms * np.diff(below, axis=0, prepend=0, append=rows)).sum(axis=1) / rows
        forgiven = (np.abs(np.diff(terms, axis=1)) * allowed).sum(axis=1)
        skewness, fourth = ((terms**power * mass).sum(axis=1) for power in (3, 4))
        usable = nearly_normal(skewness, np.abs(fourth - 3), rows) & (fourth > 0.5)
        self.z = shrink(shift, forgiven) * np.sqrt(rows) * usable
        self.evidence = skewed_normal(self.z, skewness * usable / np.sqrt(rows))


@register_validator
class Entries(Validator[JointLaw]):
    """Each entry, and such quantities as a rotation's angle, against its own law.

    Guarantee: exact for the counts below eleven quantiles and asymptotic for location and spread,
    under Bonferroni's rule. Blind to dependence between entries, which the battery sees, and to
    all but 1,024 entries of a larger draw.
    """

    name = "entries"
    claims = (JointLaw,)
    headline_weight = 10

    def tally(self, sample: Sample[JointLaw]) -> Tally | None:
        if sample.observation.details is None:
            return None
        x, resolution = sample.observation.details
        laws = _laws_of(sample.claim, resolution)
        if not laws.names:
            return None
        values = np.ascontiguousarray(np.column_stack([m.of(x) for m in laws.margins]).T)
        centred = (values - laws.centre[:, None]).clip(-1e100, 1e100)
        return {
            "rows": len(x),
            "mapped": [sample.observation.table is not None],
            "below": np.array([(values <= cut[:, None]).sum(axis=1) for cut in laws.cuts]),
            "sum": centred.sum(axis=1),
            "squares": np.einsum("ij,ij->i", centred, centred),
            "resolution": [resolution],
            "slack": [sample.observation.slack],
        }

    def judge(self, claim: JointLaw, tally: Tally) -> Finding:
        laws, allowed, scores = _read(claim, tally)
        rows, below = tally["rows"], tally["below"]
        counts = binomial(below, rows, laws.levels, allowed)

        def family(evidence: Evidence, chosen: Integers) -> Family:
            def describe(_: int, k: int) -> str:
                i = int(chosen[k])
                cut = int(np.argmax(counts.z[:, i] * (counts.p[:, i] <= counts.p[:, i].min())))
                return _describe(laws, tally, i, cut, scores.z[1, i])

            found = worst(Evidence(evidence.p[:, chosen], evidence.z[:, chosen]), describe)
            return replace(found, advice=laws.advice[chosen[found.at[1]]])

        # Advice is only good if nothing else is wrong, so its quantities come last.
        advised = np.array(laws.advice) != ""
        groups = [np.flatnonzero(group) for group in (~advised, advised) if group.any()]
        bound = (share_bound(below, rows, laws.levels) + allowed).max()
        what = laws.names[0] if len(laws.names) == 1 else f"each of {len(laws.names):,} quantities"
        # Text may be so coarse that every cut lies beyond all of the law's mass.
        seen = (np.abs(laws.levels - 0.5) < 0.5 - 1 / (rows + 2)).any()
        blurred = allowed.max() > MEANINGFUL / 2 or (tally["resolution"][0].text and not seen)
        finding = conclude_plainly(
            [family(evidence, group) for group in groups for evidence in (scores.evidence, counts)],
            f"The CDF of {what} is right to {bound:.2g} at eleven quantiles",
            empty=_BLURRED if blurred else too_wide(bound, MEANINGFUL),
            effect=float(np.abs(below / rows - laws.levels).max()),
        )
        return needed(finding) if blurred or not tally["mapped"][0] else finding

    def exhibits(self, claim: JointLaw, tally: Tally) -> Sequence[Exhibit]:
        laws, _, scores = _read(claim, tally)
        off = tally["below"] / tally["rows"] - laws.levels
        i = int(np.abs(off).max(axis=0).argmax())
        at, limit = laws.cuts[:, i], 1.96 * np.sqrt(laws.levels * (1 - laws.levels) / tally["rows"])
        layers = (
            series("band", "95% band", at, low=-limit[:, i], high=limit[:, i]),
            series("points", "observed", at, off[:, i]),
        )
        furthest = Plot("The quantity that is furthest off", laws.names[i], "Fₙ − F", layers)
        return _overview(claim, laws, scores.z.round(1)), furthest


def _read(claim: JointLaw, tally: Tally) -> tuple[_Laws, Floats, _Scores]:
    laws = _laws_of(claim, tally["resolution"][0])
    allowed = max(tally["slack"]) + laws.blur
    return laws, allowed, _Scores(laws, tally["below"], tally["rows"], allowed)


def _describe(laws: _Laws, tally: Tally, i: int, cut: int, spread_z: float) -> str:
    name, rows = laws.names[i], tally["rows"]
    shift = tally["sum"][i] / rows
    mean, deviation = laws.centre[i] + shift, np.sqrt(max(tally["squares"][i] / rows - shift**2, 0))
    claimed = np.sqrt(laws.variance[i])
    light = laws.kurtosis[i] < _MAX_KURTOSIS
    moved, stretched = abs(mean - laws.mean[i]), abs(deviation - claimed) if light else 0
    error = claimed / np.sqrt(rows)
    if moved > max(_PLAINLY_OFF * error, stretched / 2):
        digits = 4 + int(np.log10(1 + abs(mean) / moved / 100))
        return f"The mean of {name} is {mean:.{digits}g}, not {laws.mean[i]:.{digits}g}"
    if abs(spread_z) > _PLAINLY_OFF and stretched > _PLAINLY_OFF * error / 2:
        return f"The standard deviation of {name} is {deviation:.4g}, not {claimed:.4g}"
    share = as_share(tally["below"][cut, i], rows, laws.levels[cut, i])
    return f"The law of {name} is off: it is at most {laws.cuts[cut, i]:.4g} {share}"


def _overview(claim: JointLaw, laws: _Laws, z: Floats) -> Exhibit:
    title, kinds = "Standard errors off the claim", ("location", "spread")
    shape = claim.draw_shape
    if len(shape) == 1 or max(shape) > _MAX_PICTURED:
        places = np.arange(z.shape[1])
        layers = (
            series("band", "95% band", [-0.5, len(places) - 0.5], low=[-1.96] * 2, high=[1.96] * 2),
            *(series("points", kind, places, row) for kind, row in zip(kinds, z, strict=True)),
        )
        return Plot(title, f"quantity, from {laws.names[0]} to {laws.names[-1]}", "z", layers)
    grids, start = np.full((2, *shape), np.nan), 0
    for margin in laws.margins:
        if margin.cells is not None:
            grids.reshape(2, -1)[:, margin.cells] = z[:, start : start + len(margin.names)]
        start += len(margin.names)
    panels = {kind: matrix(grid) for kind, grid in zip(kinds, grids, strict=True)}
    return Heatmaps(title, "column", "row", tuple(map(str, range(max(shape)))), panels)
