"""A scan for a narrow dent or bump."""

import numpy as np

from variatebench.validators._battery.fit.base import FitValidator, between
from variatebench.validators._core.claim import Claim
from variatebench.validators._core.validator import Finding, Tally, register_validator
from variatebench.validators._statistics.evidence import BOUND_Z, binomial, conclude, worst


@register_validator
class Dents(FitValidator[Claim]):
    """The fullest and the emptiest window, at every width from one bin to an eighth of the mass.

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
            ends = np.array([np.argmin(inside), np.argmax(inside)])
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

        probe = int(np.argmin(np.abs(np.log(masses[:, 0] / 1e-3))))
        mass = masses[probe, 0]
        bound = np.abs(counts[probe] / (n * mass) - 1).max() + BOUND_Z / np.sqrt(n * mass)
        return conclude(
            [worst(binomial(counts, n, masses, 2 * slack), describe, windows)],
            f"No stretch with {mass:.2g} of the mass is {bound:.0%} too full or too empty",
        )
