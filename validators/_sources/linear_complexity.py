"""Bits that follow a short linear recurrence, as those of xorshift and other shift registers do."""

import numpy as np

from variatebench.validators._core.sample import Sample
from variatebench.validators._core.validator import Finding, Tally, register_validator
from variatebench.validators._data.types import Array
from variatebench.validators._sources.digits import Digits, SourceValidator
from variatebench.validators._sources.uniform_source import UniformSource
from variatebench.validators._statistics.evidence import Evidence, conclude, worst

_BITS = 4096  # a recurrence of up to half as many terms shows; the Mersenne Twister's has 19,937


def linear_complexity(bits: Array) -> int:
    """The length of the shortest recurrence modulo 2 that yields `bits` (Berlekamp and Massey)."""
    connection, earlier, length, since, window = 1, 1, 0, 1, 0
    for index, bit in enumerate(bits.tolist()):
        window = window << 1 | bit
        if (connection & window).bit_count() & 1:
            corrected = connection ^ earlier << since
            if 2 * length <= index:
                earlier, length, since = connection, index + 1 - length, 0
            connection = corrected
        since += 1
    return length


@register_validator
class LinearComplexity(SourceValidator):
    """The first, the middle and the last promised bit of 4,096 successive values, on each seed.

    Guarantee: exact. Of all sequences of N bits, at most 2^(2L+1) have a recurrence of L terms.
    Blind to recurrences of more than 2,048 terms, and to output that scrambles them.
    """

    name = "linear_complexity"

    def count(self, sample: Sample[UniformSource], digits: Digits) -> Tally:
        words = digits.words[: _BITS if sample.first_of_seed else 0]
        places = sorted({1, (digits.bits + 1) // 2, digits.bits}) if len(words) else []
        found = ((linear_complexity(words >> (digits.bits - place) & 1), place) for place in places)
        return {"found": [(length, place, len(words)) for length, place in found]}

    def test(self, tally: Tally) -> Finding:
        length, place, count = np.transpose(tally["found"])
        saved = np.maximum(count - 2 * length - 1, 0)  # bits, by which the recurrence is shorter
        family = worst(
            Evidence(np.exp2(-saved.astype(float)), np.sqrt(2 * np.log(2) * saved)),
            lambda i: (
                f"Bit {place[i]} of successive values follows a linear recurrence of "
                f"{length[i]:,} terms, where {count[i]:,} random bits need about {count[i] // 2:,}"
            ),
        )
        places = ", ".join(map(str, np.unique(place)))
        return conclude(
            [family], f"Bits {places} follow no linear recurrence of under {length.min():,} terms"
        )
