"""Too little resolution: ties, and values confined to a coarse grid."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy import special

from variatebench.validators._core.claim import Claim
from variatebench.validators._core.sample import Sample
from variatebench.validators._core.validator import Finding, Tally, Validator, register_validator
from variatebench.validators._data.exhibits import Exhibit
from variatebench.validators._data.ties import find_ties
from variatebench.validators._data.types import Floats
from variatebench.validators._laws.resolution import Resolution
from variatebench.validators._laws.scalar_law import ScalarDetails
from variatebench.validators._scalars.clipping import Ends, clipping
from variatebench.validators._scalars.distribution import Distribution
from variatebench.validators._scalars.grids import grid_of_uniforms, grid_of_values
from variatebench.validators._scalars.resolution_pictures import (
    resolution_plots,
    tally_gaps,
    tally_values,
)
from variatebench.validators._statistics.evidence import (
    BOUND_Z,
    MIN_VALUES,
    SYMPTOM,
    Evidence,
    conclude,
    poisson_excess,
    too_wide,
    worst,
)

_MAX_SORTED = 1 << 18
# Cancellation costs correct methods some of a double's 53 bits: on a grid, and by ties.
_GRID_BITS, _TIE_BITS = 46, 40
_RESIDUAL_BITS = 22  # paths cannot state their bits, so single-precision noise must pass
_CLOSE = 32  # places, within which the ties of residuals are also counted by themselves
_ADVICE = "All of them are float32 numbers; if that is meant, give the claim bits=24"


@register_validator
class ResolutionValidator(Validator[Claim]):
    """Repeated values, against the most that the dtype, `bits` and the law allow.

    Guarantee: conservative. The expected number of ties is bounded with two bits to spare, and
    atoms of the law do not count. It also reads off the spacing of values on a binary grid, or of
    the uniforms that were inverted, and compares the calls' extremes, which clipping makes equal.
    Blind to a loss that leaves more than about 2·log2(n) bits, unless it leaves such a grid.
    """

    name = "resolution"
    headline_weight = 1.5

    def tally(self, sample: Sample[Claim]) -> Tally | None:
        claim, observation = sample.claim, sample.observation
        if isinstance(claim, Distribution) and isinstance(observation.details, ScalarDetails):
            if observation.details.value_counts is not None:
                return None
            if claim.tolerance and not claim.bits:
                return {"reason": ["An approximate method promises no resolution without `bits`"]}
            return _ties(claim, sample, observation.details)
        if observation.uniforms is None or not observation.slack:
            return None
        return _near_ties(observation.uniforms[: 1 << 14], observation.slack)

    def judge(self, claim: Claim, tally: Tally) -> Finding:
        if "ties" not in tally:
            return Finding.skipped(tally["reason"][0])
        ties, allowed, pairs = tally["ties"], tally["allowed"], tally["pairs"]

        def describe() -> str:
            text = f"Repeated values: {ties:,}, where at most {allowed:,.2f} are expected"
            count, value = max(tally.get("commonest", [(0, 0)]))
            if decimals := tally.get("decimals"):
                return (
                    f"{text}: all are rounded to {max(decimals)} decimals, which needs a tolerance"
                )
            if count > max(ties / 20, 5):
                return f"{text}: x = {value!r} alone occurs {count:,} times in one call"
            if 4 * ties > tally.get("sorted", np.inf):
                kinds = (tally["sorted"] - ties) / len(tally["commonest"])
                return f"{text}: a call draws from only about {kinds:,.0f} different values"
            return (
                f"{text}: that is the resolution of about {np.log2(pairs / max(ties, 1)):.0f} bits"
            )

        families = [worst(poisson_excess(ties, allowed), describe)]
        if (due := tally.get("due", 0)) > 5:
            few = f"Values repeat too rarely: {ties:,} times, where chance gives {due:,.0f} or more"
            families.append(worst(Evidence(special.pdtr(ties, due), np.sqrt(due)), lambda: few))
        if "close" in tally:
            close, most = tally["close"]
            copies = (
                f"{close:,.0f} residuals repeat one of the {_CLOSE} before them, where at most "
                f"{most:,.2f} should"
            )
            family = worst(poisson_excess(close, most), lambda: copies)
            families.append(replace(family, precedence=SYMPTOM))
        if grids := tally.get("grid"):
            step, bits = min(grids)
            told = (
                f"All values are multiples of 2^{np.log2(step):.0f}, which leaves {bits:.0f} bits"
            )
            families.append(worst(Evidence(0.0, 0.0), lambda: told))
        elif inverted := tally.get("inverted"):
            even = (
                f"The values are the law's quantiles on an even grid, as if made from uniforms "
                f"with a resolution of about {min(inverted)} bits"
            )
            advice = f"If that is meant, give the claim bits={min(inverted)}"
            families.append(replace(worst(Evidence(0.0, 0.0), lambda: even), advice=advice))
        if claim.scalar_law and len(tally.get("ends", ())) > 1:
            families.append(clipping(claim.scalar_law, tally["ends"]))
        bits = np.log2(pairs / (ties + BOUND_Z * np.sqrt(ties) + 7))
        if max(tally.get("single", [False])):
            families = [replace(family, advice=_ADVICE) for family in families]
        return conclude(
            families,
            f"The resolution is at least {bits:.0f} bits",
            empty=too_wide(2**-bits, 1),
        )

    def close_ups(self, claim: Claim, tally: Tally, finding: Finding) -> Sequence[Exhibit]:
        return resolution_plots(tally)


def _ties(claim: Distribution, sample: Sample[Claim], details: ScalarDetails) -> Tally:
    values = sample.observation.values
    stated = claim.bits or details.resolution.bits < 53
    granularity = claim.granularity(details.resolution) if stated else 2.0**-_TIE_BITS
    granularity = max(granularity, 4 * 2.0**-details.resolution.bits)
    probed = _masses(claim, details, details.x[:256])
    fine = np.sort(probed[probed < 1e-3])
    n = len(values)
    cap = 2 * fine[3 * len(fine) // 4] + granularity if len(fine) >= 8 else 1.0
    n = min(n, int(0.2 / cap))  # beyond that, chance ties are too many to count simply
    if n < MIN_VALUES:
        return {"reason": ["The values are too few, or the law and the rounding make ties common"]}

    # A large call gives only every k-th bin: a k-th of its ties.
    stride = 1 << max(int(np.ceil(np.log2(n / _MAX_SORTED))), 0)
    chosen = (details.x if values.dtype.kind == "f" or claim.scalar_law.origin else values)[:n]
    if stride > 1:
        residues = sample.short_cells[:n] & (stride - 1)
        chosen = chosen.take(np.flatnonzero(residues == int(sample.noise.integers(stride))))
    tied, counts = find_ties(chosen)
    repeats = (counts - 1) * (_masses(claim, details, tied.astype(float)) <= cap)
    # Where the law has no mass at all, it cannot say how common ties are; the fit is at fault.
    repeats *= np.abs(claim.scalar_law.fast_cdf(tied.astype(float)) - 0.5) < 0.5
    pairs = n * (n - 1) / 2 / stride
    tally: Tally = {"ties": int(repeats.sum()), "allowed": pairs * cap, "pairs": pairs}
    if claim.scalar_law.integer and details.resolution.bits == 53:
        tally["due"] = pairs * _least_chance_of_a_tie(probed, fine[len(fine) // 4], cap)
    if not stated and not claim.scalar_law.integer:
        tally["single"] = [Resolution.of(details.x, least=24).bits == 24]
    if stride == 1:
        tally["sorted"] = n
    if tied.size and claim.scalar_law.continuous and not details.resolution.text:
        head = details.x[:MIN_VALUES]
        tally["decimals"] = [d for d in range(10) if (head.round(d) == head).all()][:1]
    if tied.size:
        tally["commonest"] = [(int(repeats.max()) + 1, float(tied[repeats.argmax()]))]
    if tally["ties"] > tally["allowed"] and sample.first_of_seed:
        low, high = (bound[:n] for bound in details.bounds)
        light = high - low <= cap  # atoms of the law are meant to repeat
        tally |= tally_values(details.x[:n][light]) | tally_gaps(high[light])
    if claim.scalar_law.continuous and not claim.tolerance:
        tally["ends"] = [Ends(details.extremes, len(values), cap, details.resolution)]
    tally |= grid_of_values(claim, details, granularity if stated else 2.0**-_GRID_BITS)
    return tally | grid_of_uniforms(claim, details, cap) if sample.first_of_seed else tally


def _least_chance_of_a_tie(masses: Floats, typical: float, cap: float) -> float:
    """A lower bound for two draws, from the share of the draws' `masses` that are that heavy.

    A mean would be sharper, but noise in the law's CDF would raise it. The factor allows for
    triples, which count as two ties, and for ties that fall in different bins.
    """
    share = np.mean((masses >= 0.99 * typical) & (masses <= cap))
    return float(0.85 * typical * max(share - 4 * np.sqrt(share * (1 - share) / len(masses)), 0))


def _masses(claim: Distribution, details: ScalarDetails, x: Floats) -> Floats:
    """The probability that the law gives to each stored value."""
    law = claim.scalar_law
    if not x.size:
        return x
    if law.integer:
        if details.resolution.bits < 53:
            low, high = law.fast_bounds(x, details.resolution)
            return np.asarray(np.maximum(high - low, 0))
        # Doubles cannot tell huge integers apart, so there the mass is a mean over many.
        span = np.where(np.abs(x) > 2**50, np.ceil(np.abs(x) / 2**46), 1)
        return np.asarray(np.maximum(law.at_integers(x) - law.at_integers(x - span), 0) / span)
    low, high = law.fast_cdf(np.concatenate(details.resolution.cell(x))).reshape(2, -1)
    return np.asarray(np.maximum(high - low, 0))


def _near_ties(u: Floats, slack: float) -> Tally:
    """Residuals have been through arithmetic, so their ties are only near."""
    width = max(2.0**-_RESIDUAL_BITS, 8 * slack)
    u = u[: int(0.05 / width)]
    if len(u) < MIN_VALUES:
        return {"reason": ["There are too few residuals, or rounding makes their ties common"]}
    pairs = len(u) * (len(u) - 1) / 2
    order = np.argsort(u)
    distances = np.abs(np.diff(order))[np.diff(u[order]) < width]
    tally: Tally = {"ties": len(distances), "allowed": 3 * width * pairs, "pairs": pairs}
    # Copies within a draw would soon drown among the chance ties of all pairs.
    tally["close"] = np.array([(distances <= _CLOSE).sum(), 3 * width * _CLOSE * len(u)])
    return tally | tally_gaps(u) if tally["ties"] > tally["allowed"] else tally
