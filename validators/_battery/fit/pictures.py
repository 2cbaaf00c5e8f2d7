"""Close-ups of a misfit. A check keeps them only if it is suspicious, which keeps records small."""

import numpy as np
from scipy import stats

from variatebench.validators._core.claim import Claim
from variatebench.validators._data.exhibits import Plot, Series, series
from variatebench.validators._data.types import Array, Floats

_TICKS = 5


def tail_plot(claim: Claim, upper: bool, masses: Floats, counts: Array, n: int) -> Plot:
    """The `counts` of values beyond the quantiles that cut off these `masses`, on a log scale."""
    shown = (n * masses >= 0.3) | (counts > 0)
    shown[:3] = True
    masses, counts = masses[shown], counts[shown]
    outwards = -np.log10(masses) if upper else np.log10(masses)
    expected = n * masses
    floor = min(expected.min(), 1) / 5  # stands for a count of zero
    top = np.log10(max(expected.max(), counts.max(), 1))
    powers = range(0, int(top) + 1, 1 + int(top) // 6)
    low, high = (np.maximum(bound, floor) for bound in _chance(n, masses))
    layers = (
        series("band", "99% band", outwards, low=low, high=high),
        series("reference", "claimed", outwards, expected),
        series("points", "observed", outwards, np.maximum(counts, floor)),
    )
    across, ticks = _axis(claim, 1 - masses if upper else masses, outwards)
    return Plot(
        f"The {'upper' if upper else 'lower'} tail",
        across,
        f"values {'above' if upper else 'below'} it",
        layers,
        log_y=True,
        x_ticks=ticks,
        y_ticks={"none": float(floor), **{f"{10**k:,}": 10.0**k for k in powers}},
    )


def cell_plot(claim: Claim, title: str, edges: Floats, counts: Array, n: int) -> Plot:
    """How far the `counts` are off in neighbouring cells, whose `edges` are levels of the CDF."""
    masses = np.diff(edges)
    cells = np.arange(len(counts))
    low, high, seen = (100 * (k / (n * masses) - 1) for k in (*_chance(n, masses), counts))
    sides = np.repeat(cells, 2) + np.tile([-0.5, 0.5], len(cells))
    corners = slice(None) if np.ptp(masses) > 1e-6 * masses.max() else [0, -1]
    low, high = (np.repeat(bound, 2)[corners] for bound in (low, high))
    layers = (
        series("band", "99% band", sides[corners], low=low, high=high),
        series("bars", "observed", cells, seen),
    )
    across, ticks = _axis(claim, edges[:-1] + masses / 2, cells)
    return Plot(title, across, "% more values than claimed", layers, x_ticks=ticks)


def weighted_error_plot(claim: Claim, levels: Floats, scores: Floats) -> Plot:
    """The CDF's error in standard errors, at `levels` that are drawn evenly spaced."""
    places = np.arange(len(levels))
    layers = (_normal_band(places), series("line", "observed", places, scores))
    across, ticks = _axis(claim, levels, places)
    return Plot("The error of the CDF", across, "standard errors", layers, x_ticks=ticks)


def scatter_plot(names: list[str], total: Floats, df: Floats) -> Plot:
    """Sums of squares, each against the range of its χ² law."""
    places = np.arange(len(names))
    low, high = (100 * stats.chi2.ppf(level, df) / df for level in (0.005, 0.995))
    layers = (
        series("errorbars", "chance, 99%", places, np.full(len(df), 100), low=low, high=high),
        series("points", "observed", places, 100 * total / df),
    )
    ticks = {name: float(place) for place, name in enumerate(names)}
    return Plot("Scatter of counts and means", "", "% of the due variance", layers, x_ticks=ticks)


def _normal_band(places: Array) -> Series:
    reach = stats.norm.ppf(0.995)
    return series("band", "99% band", places[[0, -1]], low=[-reach] * 2, high=[reach] * 2)


def _chance(n: int, masses: Floats) -> tuple[Floats, Floats]:
    """The range in which a count falls 99 times in 100."""
    return stats.binom.ppf(0.005, n, masses), stats.binom.ppf(0.995, n, masses)


def _axis(claim: Claim, levels: Floats, places: Array) -> tuple[str, dict[str, float]]:
    """The label and the ticks of an axis that has these `levels` of the CDF at these `places`."""
    count = min(_TICKS, len(levels))
    chosen = np.linspace(0, len(levels) - 1, count).round().astype(int)
    told = [claim.locate(float(u)).rpartition(" = ") for u in levels[chosen]]
    label, names = told[0][0], [value for _, _, value in told]
    if not label or any(quantity != label for quantity, _, _ in told):
        label, names = "claimed CDF", [f"{u:.6g}" for u in levels[chosen]]
    names = [name.replace("-", "−") for name in names]
    step = 1 + max(map(len, names)) // 8  # or they would run into each other
    return label, dict(zip(names[::step], map(float, places[chosen][::step]), strict=True))
