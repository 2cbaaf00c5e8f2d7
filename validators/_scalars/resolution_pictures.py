"""Pictures of lost resolution, from the parts of a tally that only a suspicious call adds."""

import numpy as np

from variatebench.validators._core.validator import Tally
from variatebench.validators._data.exhibits import Plot, series
from variatebench.validators._data.types import Array, Floats

_MOST_SORTED = 1 << 18
_NEIGHBOURS = 20  # different values shown on each side of the commonest
_OFTEN = 5  # a value that occurs so often is itself the picture; rarer ties show among the gaps
_SMALLEST = -13  # the decade of the smallest gap on the scale of the CDF that is told from zero
_GAP_EDGES = np.append(0, 10 ** np.arange(_SMALLEST, 0.1, 0.5))
_BITS = 53


def tally_values(x: Floats) -> Tally:
    """The commonest value and its neighbours, with how often each occurs."""
    values, counts = np.unique(x[:_MOST_SORTED], return_counts=True)
    if counts.max(initial=0) < _OFTEN:
        return {}
    at = int(counts.argmax())
    near = slice(max(at - _NEIGHBOURS, 0), at + _NEIGHBOURS + 1)
    return {"crowded": [(values[near], counts[near])]}


def tally_gaps(u: Floats) -> Tally:
    """The gaps between sorted uniforms by their size, and what a continuous law gives."""
    gaps = np.diff(np.sort(u[:_MOST_SORTED]))
    wider = (1 - _GAP_EDGES) ** (len(gaps) + 1)
    return {"gaps": np.array([np.histogram(gaps, _GAP_EDGES)[0], -len(gaps) * np.diff(wider)])}


def tally_last_bits(exponents: Array, lowest_bits: Floats) -> Tally:
    """Where each value's last binary 1 stands, and where a double could put it, as powers of 2."""
    return {"last_bits": [(np.log2(lowest_bits).astype(np.int16), exponents.astype(np.int16))]}


def resolution_plots(tally: Tally) -> list[Plot]:
    plots = []
    if "crowded" in tally:
        plots.append(_repeated_values(*max(tally["crowded"], key=lambda pair: pair[1].max())))
    elif "gaps" in tally and tally["gaps"][1].sum() > _OFTEN:
        plots.append(_gaps(*tally["gaps"]))
    if "last_bits" in tally:
        plots.append(_last_bits(*tally["last_bits"][0]))
    return plots


def _repeated_values(values: Floats, counts: Floats) -> Plot:
    stems = series("errorbars", "observed", values, counts, low=0 * counts, high=counts)
    layers = stems, series("reference", "once", values[[0, -1]], [1, 1])
    return Plot("The most repeated value and its neighbours", "x", "times in one call", layers)


def _gaps(observed: Floats, expected: Floats) -> Plot:
    """The first bar holds the ties. The others are half decades, and stand at their middles."""
    decades = _SMALLEST - 0.25 + np.arange(len(observed)) / 2
    first = int(np.argmax((expected[1:] >= 0.1) | (observed[1:] > 0))) + 1
    shown = slice(first, int(np.flatnonzero((expected >= 0.1) | (observed > 0))[-1]) + 1)
    ties = decades[first] - 1.5
    layers = (
        series("bars", "observed", [ties, *decades[shown]], [observed[0], *observed[shown]]),
        series("reference", "at full resolution", decades[shown], expected[shown].clip(0.1)),
    )
    powers = range(int(np.ceil(decades[first])), int(decades[shown].max(initial=ties)) + 1, 2)
    return Plot(
        "Repeated values, and gaps between neighbours",
        "gap, as a share of the law's mass",
        "pairs of neighbours",
        layers,
        log_y=True,
        x_ticks={"equal": float(ties), **{f"1e−{-k}": float(k) for k in powers}},
    )


def _last_bits(powers: Floats, exponents: Floats) -> Plot:
    """In a full double, the last 1 is the last bit half of the time, the one before a quarter."""
    finest = exponents.astype(int) - _BITS
    places = np.arange(np.quantile(finest, 0.01) // 1, np.quantile(powers, 0.99) // 1 + 2)[-60:]
    above = places[:, None] - finest
    expected = np.where(above >= 0, 0.5 ** (above.clip(0) + 1), 0).mean(axis=1)
    layers = (
        series("bars", "observed", places, (places[:, None] == powers).mean(axis=1)),
        series("reference", "full doubles", places, expected),
    )
    return Plot("The last binary digit that is not 0", "its power of 2", "share of values", layers)
