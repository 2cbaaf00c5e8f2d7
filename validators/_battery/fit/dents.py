"""A scan for a narrow dent or bump."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.special import kl_div

from variatebench.validators._battery.fit.base import FitValidator, between
from variatebench.validators._battery.fit.pictures import cell_plot
from variatebench.validators._core.claim import Claim
from variatebench.validators._core.validator import Finding, Tally, register_validator
from variatebench.validators._data.exhibits import Exhibit
from variatebench.validators._data.types import Integers
from variatebench.validators._laws.lattice import Lattice
from variatebench.validators._statistics.cells import lattice_of
from variatebench.validators._statistics.evidence import (
    BOUND_Z,
    SYMPTOM,
    Evidence,
    Family,
    binomial,
    conclude,
    too_wide,
    worst,
)

_BROAD = 1 / 8  # of the mass: an error that is this wide is rather one of the law's whole shape
_TRIED = 16  # values that get an exact test, chosen by an approximate one
_BARS = 40  # in the picture, of which the worst window takes two


@register_validator
class Dents(FitValidator[Claim]):
    """The fullest and the emptiest window, at every width from one bin to an eighth of the mass.

    For a law on the integers, each value is a window too.
    Guarantee: exact binomial tails, with Bonferroni's rule over all windows.
    Assumes independent draws. Blind to ripples that are weak everywhere, which χ² adds up.
    """

    name = "dents"
    headline_weight = 0.9

    def test(self, claim: Claim, tally: Tally, n: int, slack: float) -> Finding:
        bins = len(tally["counts"])
        through = np.append(0, np.cumsum(tally["counts"]))
        widths = [1 << k for k in range(bins.bit_length() - 3) if n << k >= 4 * bins]
        starts, counts, windows = [], [], 0
        for width in widths:
            stride = max(width // 4, 1)
            inside = through[width::stride] - through[:-width:stride]
            ends = np.array([inside.argmin(), inside.argmax()])
            starts.append(ends * stride)
            counts.append(inside[ends])
            windows += len(inside)
        masses = np.array(widths)[:, None] / bins

        def describe(level: int, end: int) -> str:
            start, mass = starts[level][end] / bins, masses[level, 0]
            return (
                f"A {'bump' if end else 'dent'} {between(claim, start, start + mass)}: "
                f"{counts[level][end]:,} values where {n * mass:,.0f} are expected"
            )

        family = worst(binomial(counts, n, masses, 2 * slack), describe, windows)
        start = starts[family.at[0]][family.at[1]] / bins
        families = [replace(family, levels=(start, start + masses[family.at[0], 0]))]
        if (lattice := lattice_of(claim, tally)) and lattice.probabilities.max() * bins > 1:
            families.append(_single_values(claim, lattice, tally["by_value"], slack))
        due = n * masses[:, 0]
        bounds = np.abs(np.array(counts) / due[:, None] - 1).max(axis=1) + BOUND_Z / np.sqrt(due)
        # The narrowest width that is worth stating, from about a thousandth of the mass on.
        stated = np.flatnonzero((masses[:, 0] > 7e-4) & (bounds < 1))
        shown = stated[0] if stated.size else -1
        return conclude(
            [replace(f, precedence=SYMPTOM if np.ptp(f.levels) >= _BROAD else 0) for f in families],
            f"No stretch with {masses[shown, 0]:.2g} of the mass is {bounds[shown]:.0%} too full "
            "or too empty",
            empty=too_wide(bounds[shown]),
        )

    def close_ups(self, claim: Claim, tally: Tally, finding: Finding) -> Sequence[Exhibit]:
        bins = len(tally["counts"])
        through = np.append(0, np.cumsum(tally["counts"]))
        start, end = (round(level * bins) for level in finding.levels)
        step = max((end - start) // 2, 1)
        cuts = start + step * np.arange(1 - _BARS // 2, 2 + _BARS // 2)
        cuts = cuts[(cuts >= 0) & (cuts <= bins)]
        title = "The worst dent or bump, close up"
        return (cell_plot(claim, title, cuts / bins, np.diff(through[cuts]), int(through[-1])),)


def _single_values(claim: Claim, lattice: Lattice, counts: Integers, slack: float) -> Family:
    """Half of the budget goes to the values by their mass, and half to those where slips gather.

    These are zero, where a sign is chosen; the mode, where searches start; and the support's ends.
    """
    assert claim.scalar_law is not None
    n, masses = int(counts.sum()), lattice.probabilities
    special = np.isin(lattice.values, [0, *claim.scalar_law.support]) & (n * masses >= 1)
    special[masses.argmax()] = True
    weights = np.maximum(masses + special / special.sum(), 1e-300) / 2
    roughly = kl_div(counts, n * masses) + np.log(weights)
    tried = np.argsort(np.where(masses > 0, -roughly, np.inf))[:_TRIED]
    p, z = binomial(counts[tried], n, masses[tried], 2 * slack)
    best = np.lexsort([-z, p / weights[tried]])[0]
    at = tried[best]
    told = (
        f"A {'bump' if counts[at] > n * masses[at] else 'dent'} at "
        f"{claim.scalar_law.name_value(lattice.values[at])}: {counts[at]:,} values where "
        f"{n * masses[at]:,.0f} are expected"
    )
    family = worst(Evidence(p[best], z[best]), lambda: told, math.ceil(1 / weights[at]))
    return replace(family, levels=(lattice.edges[at], lattice.edges[at + 1]))
