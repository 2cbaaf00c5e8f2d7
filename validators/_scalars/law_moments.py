"""A sample's moments against those of a fully known law."""

from functools import lru_cache

import numpy as np

from variatebench.validators._core.validator import Finding, Tally
from variatebench.validators._data.blocks import blocks
from variatebench.validators._data.exhibits import Table
from variatebench.validators._data.types import Floats
from variatebench.validators._laws.moments import LawMoments
from variatebench.validators._laws.resolution import Resolution
from variatebench.validators._laws.scalar_law import ScalarDetails
from variatebench.validators._scalars.distribution import Distribution
from variatebench.validators._statistics.evidence import (
    BOUND_Z,
    MIN_VALUES,
    conclude,
    shrink,
    skewed_normal,
    worst,
)
from variatebench.validators._statistics.scores import NAMES, WORDS, moments_table, nearly_normal

_ORDER_OF_PRODUCT = np.add.outer(range(9), range(9))  # of two powers of z


def tally_powers(claim: Distribution, details: ScalarDetails) -> Tally:
    """Sums of z⁰ to z⁴, where z is standardised by the law, and how rounding may shift them."""
    law = claim.scalar_law.moments
    deviation = law.deviation or 1.0
    powers = np.zeros(5)
    for block in blocks(len(details.x)):
        z = details.x[block] - law.mean
        z *= 1 / deviation
        square = z * z
        powers += np.array([len(z), z.sum(), z @ z, square @ z, square @ square])
    exact, resolution = details.value_counts is not None, details.resolution
    shift = 0.0 if exact else float(resolution.error(abs(law.mean) + deviation) / deviation)
    if resolution.lumps_huge and np.abs(details.extremes).max() >= resolution.overflow:
        shift = 1e6  # such a value stands for any that is larger
    slack = claim.granularity(resolution)
    far = np.abs(np.subtract(details.extremes, law.mean)).max() / deviation
    return {"powers": powers, "shift": [shift + law.error], "slack": [slack], "far": [far]}


@lru_cache(maxsize=8)
def _influence(law: LawMoments) -> tuple[Floats, Floats, Floats]:
    """For each moment, the polynomial in z whose mean is, to first order, the estimate's error.

    Also the second to fourth moments of each polynomial, and the root mean square of its slope.
    """
    skewness, kurtosis = law.standard[3:5]
    polynomials = np.array(
        [
            [0, 1, 0, 0, 0],
            [-1, 0, 1, 0, 0],
            [skewness / 2, -3, -1.5 * skewness, 1, 0],
            [kurtosis, -4 * skewness, -2 * kurtosis, 0, 1],
        ]
    )
    products = law.standard[_ORDER_OF_PRODUCT]
    moments, slopes = np.empty((3, 4)), np.empty(4)
    for k, row in enumerate(polynomials):
        row = row[: k + 2]  # without its last zeros, which would meet moments that the law may lack
        square, slope = np.convolve(row, row), row[1:] * np.arange(1, k + 2)
        times_square = square @ products[: len(square), : len(square)]
        moments[:, k] = times_square[0], times_square[: k + 2] @ row, times_square @ square
        slopes[k] = abs(slope @ products[: k + 1, : k + 1] @ slope) ** 0.5
    return polynomials, moments, slopes


class SampleMoments:
    def __init__(self, claim: Distribution, tally: Tally) -> None:
        self.claim, law = claim, claim.scalar_law.moments
        self.n = n = int(tally["powers"][0])
        raw = tally["powers"] / max(n, 1)
        polynomials, (variance, third, fourth), slopes = _influence(law)
        spread = np.sqrt(np.maximum(variance, 1e-300))
        self.skewness = third / spread**3
        self.tested = (variance > 1e-6) & nearly_normal(self.skewness, fourth / spread**4 - 3, n)
        self.tested &= 1e-150 < law.deviation < 1e150
        # Else the CDF is a staircase on a few doubles, and its moments are not the law's.
        self.tested &= (
            claim.scalar_law.lattice is not None or claim.scalar_law.blur(Resolution()) < 0.1
        )

        shift, slack = max(tally["shift"]), min(max(tally["slack"]), 0.5)
        ends = claim.scalar_law.quantiles_for_display(np.array([slack, 1 - slack]))
        far = max(np.abs(ends - law.mean).max() / (law.deviation or 1.0), max(tally["far"]))
        self.tested &= far < 1e50  # its fourth power would overflow; `tails` speaks for it
        orders = np.arange(1, 5)
        allowed = (slopes + orders**2 * shift) * shift + 4 * slack * (1 + far) ** orders
        allowed[2:] += (2 * shift) ** orders[2:]  # which counts once the format is too coarse
        self.blurred = allowed > spread / 2  # rounding would excuse a gross error
        self.exact = allowed < 0.01 * spread / np.sqrt(n)
        self.z = np.nan_to_num(shrink(polynomials @ raw, allowed) / spread * np.sqrt(n), nan=1e6)

        m = raw[1]
        second = raw[2] - m**2
        central = raw[3] - 3 * m * raw[2] + 2 * m**3, raw[4] - 4 * m * raw[3] + 6 * m**2 * raw[2]
        shape = central[0] / second**1.5, (central[1] - 3 * m**4) / second**2 - 3
        self.units = np.power(law.deviation, [1, 2, 0, 0])
        self.claimed = np.array([law.mean, self.units[1], law.standard[3], law.standard[4] - 3])
        self.claimed[np.abs(self.claimed) < 1e-6 * self.units] = 0  # not a mean of 1e-15
        self.observed = np.array([law.mean + m * law.deviation, second * self.units[1], *shape])
        self.errors = spread * self.units / np.sqrt(n)

    def finding(self) -> Finding:
        if self.n < MIN_VALUES:
            return Finding.too_few(self.n, MIN_VALUES)
        used = np.flatnonzero(self.tested)
        if self.claim.scalar_law.moments.deviation == 0:
            return Finding.skipped("The law has only one value")
        if not used.size:
            return Finding.skipped(
                f"The law's tails are too heavy for the moments of {self.n:,} draws to mean much"
            )
        claimed, sharp = self.claimed, used[~self.blurred[used]]
        bounds = np.abs(self.observed - claimed) + BOUND_Z * self.errors

        def describe(i: int) -> str:
            # A wrong mean or variance moves the higher moments too, so the lowest is named.
            k = next(
                (k for k in used[:i] if abs(self.z[k]) > max(abs(self.z[used[i]]) / 30, 6)), used[i]
            )
            digits = int(np.clip(np.log10(1 + abs(claimed[k]) / self.errors[k]) + 3, 3, 17))
            less = f" less {origin}" if k == 0 and (origin := self.claim.scalar_law.origin) else ""
            error = self.errors[k] * (self.observed[1] / claimed[1]) ** (0.5, 1, 0, 0)[k]
            return (
                f"The {WORDS[k]}{less} is {self.observed[k]:.{digits}g} ± {error:.2g}, "
                f"not {claimed[k]:.{digits}g}"
            )

        ruled_out = ", ".join(
            f"{NAMES[k]} within {bounds[k]:.2g} of {claimed[k]:.6g}" for k in sharp
        )
        if left_out := [name for k, name in enumerate(NAMES) if k not in sharp]:
            ruled_out += (
                f"; the law's shape or the rounding leaves its {' and '.join(left_out)} untested"
            )
        evidence = skewed_normal(self.z[used], self.skewness[used] / np.sqrt(self.n))
        return conclude(
            [worst(evidence, describe)],
            ruled_out.capitalize(),
            empty="" if sharp.size else "Rounding hides the moments",
            effect=float(np.abs(self.z[used]).max() / np.sqrt(self.n)),
            signals={NAMES[k]: float(self.z[k]) for k in used if self.exact[k]},
            metrics={NAMES[k]: float(self.observed[k]) for k in used},
        )

    def table(self) -> Table:
        return moments_table(self.claimed, self.observed, self.errors, self.tested, "Moments")
