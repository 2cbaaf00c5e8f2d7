"""The picture of a scalar case: its values against the claimed density or masses."""

import numpy as np

from variatebench.validators._core.claim import Claim
from variatebench.validators._core.validator import Tally
from variatebench.validators._data.exhibits import Plot, series
from variatebench.validators._data.types import Floats, Integers
from variatebench.validators._laws.scalar_law import ScalarLaw
from variatebench.validators._statistics.cells import lattice_of, law_cells

HISTOGRAM = "Histogram"  # the title, by which the report finds it
KEPT_VALUES = 4096  # of a case's first call, for draws that lie far from their law
_BARS = 50
_OUTSIDE = 1e-3  # of the mass on each side: further out, a bar is less than a bin of the tally
_FENCE = 5  # interquartile ranges beyond the quartiles, at which a heavy tail is cut off
_STRAYED = 0.05  # with this share of the draws out of sight, the picture must follow them
_DECADES = 1e3  # a positive law whose middle spans this factor is drawn by its logarithm


def histogram_plots(claim: Claim, tally: Tally) -> list[Plot]:
    """All the draws, from the tally's `counts`; if they miss the law, its `first_values`."""
    law = claim.scalar_law
    if law is None:
        return []
    levels, counts = law_cells(claim, tally)
    through = np.append(0, np.cumsum(counts)) / counts.sum()
    low, high, by_logarithm = _claimed_range(law)
    edges = _edges(law, low, high, by_logarithm)
    claimed = law.cdf(edges)
    observed = np.interp(claimed, levels, through)
    drawn = int(counts.sum())
    if np.ptp(claimed) - np.ptp(observed) > _STRAYED and "first_values" in tally:
        x = np.sort(tally["first_values"][0])
        first, last = x[[len(x) // 100, -1 - len(x) // 100]]
        by_logarithm = by_logarithm and first > 0
        edges = _edges(law, min(low, first), max(high, last), by_logarithm)
        claimed, observed = law.cdf(edges), np.searchsorted(x, edges, "right") / len(x)
        drawn = len(x)
    elif (lattice := lattice_of(claim, tally)) and (plot := _masses(law, lattice.values, tally)):
        return [plot]
    places = np.log10(edges) if by_logarithm else edges
    middles, widths = places[:-1] / 2 + places[1:] / 2, np.diff(places)
    if not (np.isfinite(widths) & (widths > 0)).all():
        return []  # the law lies on a few doubles, or beyond them
    whole = bool(law.integer or law.lattice) and not by_logarithm
    layers = (
        series("bars", f"{drawn:,} values", middles, np.diff(observed) / widths),
        series("reference", "claimed", middles, np.diff(claimed) / widths),
    )
    across = f"log₁₀ {_name(law)}" if by_logarithm else _name(law)
    if (hidden := 1 - np.ptp(observed)) >= 0.01:
        across += f" ({hidden:.0%} of the values lie outside)"
    return [Plot(HISTOGRAM, across, "probability" if whole else "density", layers)]


def _masses(law: ScalarLaw, values: Floats, tally: Tally) -> Plot | None:
    """A bar for each whole number, if those that occur are few."""
    assert law.lattice is not None
    counts: Integers = tally["by_value"]
    masses, shares = law.lattice.probabilities, counts / counts.sum()
    shown = np.flatnonzero((masses > 1e-4) | (shares > 1e-4))
    if not shown.size or np.ptp(shown) > 60:
        return None
    layers = (
        series("bars", f"{counts.sum():,} values", values[shown], shares[shown]),
        series("points", "claimed", values[shown], masses[shown]),
    )
    return Plot(HISTOGRAM, _name(law), "probability", layers)


def _claimed_range(law: ScalarLaw) -> tuple[float, float, bool]:
    """The stretch that holds nearly all the mass, and whether to draw it by its logarithm."""
    levels = np.array([_OUTSIDE, 0.1, 0.25, 0.75, 0.9, 1 - _OUTSIDE])
    low, tenth, first, third, ninth, high = law.quantiles_for_display(levels).tolist()
    if tenth > 0 and ninth > _DECADES * tenth and not law.integer:
        return low if low > 0 else tenth, high, True
    if reach := _FENCE * (third - first):
        low, high = max(low, first - reach), min(high, third + reach)
    start, end = law.stated_support or (-np.inf, np.inf)
    near = (high - low) / _BARS  # an end of the support within a bar is shown
    return start if low - start < near else low, end if end - high < near else high, False


def _edges(law: ScalarLaw, low: float, high: float, by_logarithm: bool) -> Floats:
    if by_logarithm:
        return np.geomspace(low, high, _BARS + 1)
    if law.integer or law.lattice:  # equally many whole numbers in each bar
        width = np.ceil((high - low + 1) / _BARS)
        bars = np.fmin(np.ceil((high - low + 1) / width), _BARS)
        return np.asarray(np.floor(low) - 0.5 + width * np.arange(bars + 1))
    edges = np.linspace(low, high, _BARS + 1)
    edges[0] = np.nextafter(low, -np.inf)  # an atom there belongs to the first bar
    return edges


def _name(law: ScalarLaw) -> str:
    return f"x − {law.origin}" if law.origin else "x"
