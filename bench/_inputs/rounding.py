"""Infer how numbers were rounded when they were written as text.

The values are asked, not their spelling, so it makes no difference whether a spreadsheet dropped
the trailing zeros or a script wrote four-decimal numbers again with eighteen digits.
"""

import numpy as np

from variatebench.validators._data.recorded import Recorded, Rounding
from variatebench.validators._data.types import Array, Floats, Integers

_SAMPLE = 4_000
_FULL = 16  # digits: as many as a double has
_FEW = 8  # fewer distinct values than this look like a stuck generator, not like rounding


def infer_rounding(values: Array) -> Recorded:
    """The values with the rounding that explains them; as float32 if that is what they were."""
    sample = values.flat[:: max(1, values.size // _SAMPLE) | 1].astype(float)
    sample = np.unique(sample[np.isfinite(sample) & (sample != 0)])
    if sample.size < _FEW:
        sample = np.unique(values[np.isfinite(values) & (values != 0)])[:_SAMPLE].astype(float)
    if sample.size < _FEW:
        return Recorded(values)
    digits, exponents = _shortest(sample)
    # A power of ten may have been rounded up from the decade below, so it tells nothing.
    informative = ~np.isclose(np.abs(sample), 10.0**exponents, rtol=1e-15, atol=0) | (digits > 1)
    informative |= not informative.any()
    rounding = _best_fit(np.minimum(digits, _FULL)[informative], exponents[informative])
    if values.dtype.kind == "f" and _were_float32(sample, digits, exponents):
        with np.errstate(over="ignore"):
            single = values.astype(np.float32)
        if np.array_equal(np.isfinite(single), np.isfinite(values)):
            return Recorded(single, _beyond_float32(rounding, sample, digits - 1 - exponents))
    return Recorded(values, rounding)


def _shortest(sample: Floats) -> tuple[Integers, Integers]:
    """The significant digits and the decimal exponent of each value's shortest spelling."""
    parts = [np.format_float_scientific(x, trim="-").split("e") for x in np.abs(sample)]
    digits = [len(mantissa.replace(".", "")) for mantissa, _ in parts]
    return np.array(digits), np.array([int(exponent) for _, exponent in parts])


def _best_fit(digits: Integers, exponents: Integers) -> Rounding | None:
    """The limits on decimals and digits that are likeliest to have produced these spellings.

    Costs are in powers of ten of likelihood. Each digit that a value leaves unused costs 1, since
    a digit is zero one time in ten. A value with too many digits costs 3, so that a few of them
    (Excel turns to scientific notation below 1e-4) do not hide the rounding of the rest. A limit
    has to earn its own cost.
    """
    (used, exponent), counts = np.unique([digits, exponents], axis=1, return_counts=True)

    def cost(limits: tuple[int | None, int]) -> float:
        decimals, most = limits
        allowed = most if decimals is None else np.minimum(most, decimals + 1 + exponent)
        unused = allowed - used
        fit = float(counts @ np.where(unused < 0, 3, unused))
        return fit + 2.5 * (decimals is not None) + 3 * (most < _FULL)

    seen = np.unique(np.clip(used - 1 - exponent, 0, 40)).tolist()
    candidates = [(d, most) for d in (None, *seen) for most in {*used.tolist(), _FULL}]
    decimals, most = min(candidates, key=cost)
    if decimals is None and most == _FULL:
        return None
    return Rounding(decimals=decimals, digits=most if most < _FULL else None)


def _were_float32(sample: Floats, digits: Integers, exponents: Integers) -> bool:
    """Whether every value is a float32 to its last digit, and enough of them not by chance."""
    with np.errstate(all="ignore"):
        single = sample.astype(np.float32)
        last_digit = 10.0 ** (exponents - digits + 1)
        agree = np.abs(single - sample) <= 0.5001 * last_digit
        chance = np.minimum(1, last_digit / np.spacing(np.abs(single)))
        return bool(agree.all() and np.log10(chance).sum() < -6)


def _beyond_float32(rounding: Rounding | None, sample: Floats, places: Integers) -> Rounding | None:
    """What rounding is left to tell of float32 values: fixed decimals, which cut the small ones."""
    if rounding is None or rounding.decimals is None or places.max() > rounding.decimals:
        return None
    finest = np.spacing(np.abs(sample).min().astype(np.float32))
    return Rounding(decimals=rounding.decimals) if 10.0**-rounding.decimals > finest else None


def describe_precision(recorded: Recorded, inferred: bool) -> list[str]:
    """Notes on the precision at which the values are judged."""
    notes = []
    if inferred and recorded.values.dtype == np.float32:
        notes.append("The numbers are float32 values, and are judged at that precision.")
    if rounding := recorded.rounding:
        limits = [f"{rounding.decimals} decimals"] if rounding.decimals is not None else []
        limits += [f"{rounding.digits} significant digits"] if rounding.digits else []
        other = "; --decimals or --digits sets another rounding" if inferred else ""
        notes.append(f"The numbers are taken as rounded to {' and '.join(limits)}{other}.")
    return notes
