"""The low digits of large integers."""

from dataclasses import replace
from functools import lru_cache

import numpy as np

from variatebench.validators._battery.fit.base import between
from variatebench.validators._core.sample import Sample
from variatebench.validators._core.validator import Finding, Tally, Validator, register_validator
from variatebench.validators._data.types import Array
from variatebench.validators._scalars.distribution import Distribution
from variatebench.validators._statistics.cells import MIN_EXPECTED, pearson
from variatebench.validators._statistics.evidence import (
    BOUND_Z,
    MIN_VALUES,
    SYMPTOM,
    Evidence,
    Family,
    binomial,
    chi_square,
    conclude,
    normal,
    worst,
)

_MODULI = {256: (2, 4, 16, 256), 1575: (3, 9, 5, 25, 7), 143: (11, 13), 323: (17, 19)}
_BITS_OF_OCTETS = np.arange(256)[:, None] >> np.arange(8) & 1
_PARTS = 16
_MAX_PHASES = 1 << 16


@register_validator
class LowDigits(Validator[Distribution]):
    """Residues of a wide integer law must be even, overall and in each sixteenth of its range.

    So must each of its low bits. For a uniform law on m values it also looks for the comb that
    floor(m·u) leaves when u has only a few more bits than m.
    Guarantee: asymptotic; the law's own unevenness, at most the variation of its probabilities,
    is forgiven. Narrow laws are left to `chi_square`, which sees their every value.
    """

    name = "low_digits"
    claims = (Distribution,)
    headline_weight = 2.0

    def tally(self, sample: Sample[Distribution]) -> Tally | None:
        claim, values = sample.claim, sample.observation.values
        if values is None or claim.tolerance or _unevenness(claim) > 0.005:
            return None
        # Floats have no low digits beyond the whole numbers that they can all hold.
        law, bits = claim.scalar_law, sample.observation.details.resolution.bits
        beyond = np.abs(law.landmarks).max() + abs(law.origin) > 2.0**bits
        if (values.dtype.kind == "f" and beyond) or sample.observation.impossible:
            return None
        part = sample.cells // (sample.bins // _PARTS)
        tally: Tally = {}
        for modulus in _MODULI:
            cells = part * modulus + _residues(values, modulus)
            tally[str(modulus)] = np.bincount(cells, minlength=_PARTS * modulus).reshape(_PARTS, -1)
        if (digits := _even_bits(claim)) > 8:
            octets = _residues(values, 1 << 62).astype("<i8").view(np.uint8).reshape(-1, 8)
            counts = [np.bincount(octets[:, k], minlength=256) for k in range((digits + 7) // 8)]
            tally["ones"] = (np.array(counts) @ _BITS_OF_OCTETS).ravel()[:digits]
        if steps := _comb_steps(claim):
            x = values[:_MAX_PHASES].astype(np.int64).view(np.uint64)
            turns = (np.array(list(steps.values()), np.uint64)[:, None] * x) >> 40
            angles = turns.astype(np.float32) * np.float32(2 * np.pi / 2**24)
            tally["comb"] = np.cos(angles).sum(axis=1) + 1j * np.sin(angles).sum(axis=1)
            tally["phases"] = len(x)
        return tally

    def judge(self, claim: Distribution, tally: Tally) -> Finding:
        n = int(tally["256"].sum())
        if n < MIN_VALUES:
            return Finding.too_few(n, MIN_VALUES)
        tables = {
            modulus: tally[str(multiple)].reshape(_PARTS, -1, modulus).sum(axis=1)
            for multiple, moduli in _MODULI.items()
            for modulus in moduli
        }
        overall = {m: table.sum(axis=0, keepdims=True) for m, table in tables.items()}
        families = [
            _uneven(claim, usable, n)
            for group in (overall, tables)
            if (usable := [t for t in group.values() if n >= MIN_EXPECTED * t.size])
        ]
        if "ones" in tally:
            ones, slack = tally["ones"], _unevenness(claim) * 2.0 ** np.arange(len(tally["ones"]))
            told = "Bit {} is set in {:.2%} of the values, not in half".format
            families.append(worst(binomial(ones, n, 0.5, slack), lambda i: told(i, ones[i] / n)))
        if "comb" in tally:
            comb = _comb(claim, tally["comb"], tally["phases"])
            families.append(replace(comb, precedence=SYMPTOM))  # far fewer bits leave it too
        odd = overall[2][0, 1] / n
        bound = abs(odd - 0.5) + BOUND_Z / 2 / np.sqrt(n)
        return conclude(families, f"The share of odd values is within {bound:.2g} of a half")


@lru_cache(maxsize=8)
def _unevenness(claim: Distribution) -> float:
    """A bound on how far the law's own residues are from even; 1 if the test does not apply."""
    law, lattice = claim.scalar_law, claim.scalar_law.lattice
    if lattice:
        variation, typical = (
            np.abs(np.diff(lattice.probabilities)).sum(),
            lattice.probabilities.max(),
        )
    elif law.integer:
        x = law.landmarks[20:-20]
        here, beside = np.diff([law.cdf(x - 1), law.cdf(x), law.cdf(x + 1)], axis=0)
        typical = 1 / (2 * law.spread + 1)
        if np.abs(x).max() > 2**50:  # doubles no longer show the mass of one value
            here = beside = np.where(np.abs(x) > 2**50, 2 * typical, here)
        smooth = (np.abs(here - beside) <= here / 10 + 1e-15).all()
        variation = 4 * max(here.max(), typical) if smooth else 1.0
    else:
        return 1.0
    # Uniforms with few bits cannot help favouring some values.
    return float(variation + (2.0**-claim.bits / typical if claim.bits else 0))


def _even_bits(claim: Distribution) -> int:
    """How many low bits the law leaves nearly as often set as not."""
    return int(min(np.log2(0.01 / _unevenness(claim)), 62))


def _residues(values: Array, modulus: int) -> Array:
    wide = values.astype(np.int64) if values.dtype.itemsize < 8 else values
    return np.asarray((wide % modulus).astype(np.int64))


def _uneven(claim: Distribution, tables: list[Array], n: int) -> Family:
    statistics = []
    for table in tables:
        shares = table.sum(axis=1) / n
        slack = _unevenness(claim) / 2 / np.maximum(shares, 1e-12)[:, None]
        statistics.append(pearson(table, np.array(1 / table.shape[1]), slack).sum())

    def describe(i: int) -> str:
        table = tables[i]
        modulus, totals = table.shape[1], np.maximum(table.sum(axis=1, keepdims=True), 1)
        off = np.abs(table - totals / modulus) / np.sqrt(totals)
        part, residue = np.unravel_index(np.argmax(off), table.shape)
        where = f" {between(claim, part / _PARTS, (part + 1) / _PARTS)}" if len(table) > 1 else ""
        return (
            f"The low digits are biased: {table[part, residue] / totals[part, 0]:.2%} of the "
            f"values{where} are {residue} modulo {modulus}, not {1 / modulus:.2%}"
        )

    df = [table.size - len(table) for table in tables]
    return worst(chi_square(np.array(statistics), np.array(df)), describe)


@lru_cache(maxsize=8)
def _comb_steps(claim: Distribution) -> dict[int, int]:
    """For a uniform law: by the source's bits, the comb's turn per value, in units of 2**-64."""
    low, high = claim.scalar_law.support
    if not 0 < high - low < 2**56 or max(-low, high) > 2**56:
        return {}
    size = int(high - low) + 1
    x = claim.scalar_law.landmarks
    if np.abs(claim.scalar_law.cdf(x) - (x - low + 1) / size).max() > 1e-12:
        return {}
    sources = range(size.bit_length(), size.bit_length() + 8)
    return {bits: (2**bits % size << 64) // size for bits in sources if 2**bits % size}


def _comb(claim: Distribution, sums: Array, n: int) -> Family:
    """Rayleigh's test; at half a turn per value the sum is real, hence the normal tail too."""
    z = np.abs(sums) / np.sqrt(n)
    bits = list(_comb_steps(claim))
    return worst(
        Evidence(np.maximum(np.exp(-(z**2)), normal(z).p), z),
        lambda i: (
            f"Some values are {4 * abs(sums[i]) / n:.1%} likelier than their neighbours, in the "
            f"pattern that floor(m·u) leaves when u has {bits[i]} bits"
        ),
    )
