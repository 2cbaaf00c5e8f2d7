"""The Kolmogorov-Smirnov test."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy import special, stats

from variatebench.validators._battery.fit.base import FitValidator
from variatebench.validators._core.claim import Claim
from variatebench.validators._core.sample import Sample
from variatebench.validators._core.validator import Finding, Tally, register_validator
from variatebench.validators._data.blocks import blocks
from variatebench.validators._data.exhibits import Exhibit, Plot, series
from variatebench.validators._data.types import Floats
from variatebench.validators._laws.scalar_law import ScalarDetails
from variatebench.validators._statistics.cells import even_edges, law_cells
from variatebench.validators._statistics.evidence import BOUND_RISK, z_of

_NEAR = 2e-6  # more than the error of any interpolated uniform
_GROSS = 0.05  # a CDF error that is no pass, even where rounding may explain it


def ks_p_value(d: float, n: int) -> float:
    """`kstwo.sf` where that is quick and adds to the first six digits; else Vrbik's limit law."""
    if n == 1:
        return float(min(2 * (1 - d), 1))
    if n <= 1000 or (n <= 500_000 and n * d**2 < 2.2):
        return float(stats.kstwo.sf(d, n))
    z = np.sqrt(n) * d
    return float(special.kolmogorov(z + 1 / (6 * np.sqrt(n)) + (z - 1) / (4 * n)))


def ks_critical(alpha: float, n: int) -> float:
    return float((special.kolmogi(alpha) - 1 / (6 * np.sqrt(n))) / np.sqrt(n))


@register_validator
class KolmogorovSmirnov(FitValidator[Claim]):
    """The largest distance D between the empirical and the claimed CDF.

    Guarantee: exact for a continuous law and conservative for a discrete or mixed one. D is
    exact for one call and for laws on the integers. Otherwise it is taken at the edges of the
    histogram, which can only lower it, and comes with its error bound.
    Assumes independent draws. Blind to tails, narrow dents and dependence.
    """

    name = "ks"
    headline_weight = 0.6

    def tally(self, sample: Sample[Claim]) -> Tally | None:
        histogram = sample.histogram
        if histogram is not None and isinstance(
            details := sample.observation.details, ScalarDetails
        ):
            histogram = {**histogram, "tolerance": [details.tolerance]}
        if histogram is None or "by_value" in histogram or not len(sample.short_cells):
            return histogram
        return {**histogram, "exact": [_exact_difference(sample) if sample.first_of_seed else None]}

    def test(self, claim: Claim, tally: Tally, n: int, slack: float) -> Finding:
        edges, counts = law_cells(claim, tally)
        differences = np.cumsum(counts) / n - edges[1:]
        at = int(np.argmax(np.abs(differences)))
        difference, level, bound = differences[at], edges[at + 1], 0.0
        if len(tally.get("exact", ())) == 1:
            difference, level = tally["exact"][0]
        elif "exact" in tally:
            bound = min(edges[1], counts.max() / n)
        d, place = abs(float(difference)), claim.locate(level)
        p = ks_p_value(max(d - slack, 0), n)
        margin = ks_critical(BOUND_RISK, n)
        binned = f"; binned, so the exact D is up to {bound:.2g} larger" if bound else ""
        finding = Finding(
            d,
            p,
            f"Too {'much' if difference > 0 else 'little'} mass below {place}: the CDF is off by "
            f"{d:.2g} (limit {margin + slack:.2g})",
            f"CDF error below {d + bound + margin:.2g}",
            note=f"at {place}{binned}",
            critical_value=ks_critical(0.05, n) + slack,
            strength=max(z_of(p), 2 * np.sqrt(n) * (d - slack) - 2),
            effect=d,
            levels=(max(level - d, 0), min(level + d, 1)),
        )
        if d - margin - max(tally.get("tolerance", [0])) < _GROSS:
            return finding
        note = f"The CDF is off by {d:.2g} at {place}, but rounding as coarse as this could do that"
        return replace(finding, status="inconclusive", note=note)

    def exhibits(self, claim: Claim, tally: Tally) -> Sequence[Exhibit]:
        edges, counts = law_cells(claim, tally)
        n = int(counts.sum())
        empirical = np.append(0, np.cumsum(counts)) / n
        shown = sorted(set(edges[:-1].searchsorted(even_edges(128)).tolist()))
        limit = ks_critical(0.05, n) + max(tally["slack"])
        difference = Plot(
            "Difference function",
            "claimed CDF F",
            "Fₙ − F",
            (
                series("band", "95% band", [0, 1], low=[-limit] * 2, high=[limit] * 2),
                series("line", "all seeds", edges[shown], (empirical - edges)[shown]),
            ),
        )
        return difference, _quantile_plot(claim, edges, empirical, n)


def _quantile_plot(claim: Claim, edges: Floats, empirical: Floats, n: int) -> Plot:
    reach = special.ndtri(max(10 / n, 2e-4))
    levels = special.ndtr(np.linspace(reach, -reach, 33))
    found = np.interp(levels, empirical, edges).clip(1e-9, 1 - 1e-9)
    law = claim.scalar_law
    claimed, observed = (
        law.quantiles_for_display(u) if law else special.ndtri(u) for u in (levels, found)
    )
    of = "quantile" if law else "normal score of the residuals"
    wide = bool(min(claimed[0], observed[0]) > 0 and claimed[-1] > 100 * claimed[20])
    layers = (
        series("reference", "claimed", claimed[[0, -1]], claimed[[0, -1]]),
        series("points", "observed", claimed, observed),
    )
    return Plot("Q-Q plot", f"claimed {of}", f"observed {of}", layers, log_x=wide, log_y=wide)


def _exact_difference(sample: Sample[Claim]) -> tuple[float, float]:
    """Fₙ − F where it is largest, and F there."""
    details, u = sample.observation.details, sample.observation.uniforms
    assert u is not None and sample.histogram is not None
    n = len(u)
    scalar = isinstance(details, ScalarDetails)
    if scalar and details.bounds[0] is not details.bounds[1]:
        low, high = (np.sort(bound) for bound in details.bounds)
        return _largest(np.arange(n) / n - low, np.arange(1, n + 1) / n - high, low, high)

    # Inside a bin the difference is bounded by the counts at its edges, so only the few bins that
    # could hold the maximum are sorted.
    counts = sample.histogram["counts"]
    through = np.cumsum(counts)
    at_right = through / n - even_edges(len(counts))[1:]
    reach = np.maximum(at_right + 1 / len(counts), counts / n - at_right)
    open_bins = reach >= np.abs(at_right).max() - _NEAR
    is_open = [open_bins.take(sample.short_cells[block], mode="wrap") for block in blocks(n)]
    chosen = np.flatnonzero(np.concatenate(is_open))
    chosen = chosen[np.argsort(u[chosen])]
    cells, levels = sample.short_cells[chosen], u[chosen]
    ranks = (through[cells] - counts[cells]) + np.arange(len(cells)) - cells.searchsorted(cells)
    if scalar and (law := sample.claim.scalar_law):  # settle the last digits with the law's own CDF
        size = np.maximum((ranks + 1) / n - levels, levels - ranks / n)
        best = np.argsort(size)[-16:]
        ranks, levels = ranks[best], law.cdf(details.x[chosen[best]])
    return _largest(ranks / n - levels, (ranks + 1) / n - levels, levels, levels)


def _largest(before: Floats, after: Floats, low: Floats, high: Floats) -> tuple[float, float]:
    i, j = np.argmin(before), np.argmax(after)
    return (before[i], low[i]) if -before[i] > after[j] else (after[j], high[j])
