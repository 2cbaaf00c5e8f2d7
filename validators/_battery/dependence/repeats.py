"""Draws that are copies of earlier ones in the same call."""

from dataclasses import replace

import numpy as np

from variatebench.validators._battery.dependence.streams import opens_stream
from variatebench.validators._battery.dependence.stretches import (
    SURPRISE_P,
    find_stretches,
    period_of,
    value_counts,
)
from variatebench.validators._core.claim import Claim
from variatebench.validators._core.sample import Sample
from variatebench.validators._core.validator import Finding, Tally, Validator, register_validator
from variatebench.validators._data.ties import count_repeats
from variatebench.validators._data.types import Floats
from variatebench.validators._statistics.evidence import (
    BOUND_COUNT,
    BOUND_Z,
    COPIES,
    Evidence,
    conclude,
    poisson_excess,
    too_wide,
    worst,
)

_HEAD = 1 << 14
CHAIN_ADVICE = (
    "If these are the states of a Markov chain, claim Stationary(...); for a file, give --chain"
)


@register_validator
class Repeats(Validator[Claim]):
    """A draw must equal the one before no more often than any other, and no stretch may recur.

    Guarantee: conservative, whatever the law, since both are judged by the call's own values.
    It reads the first 16,384 draws of a seed for the first, and 262,144 for the second. Blind
    to copies that are scattered, which `resolution` and `repeated_paths` count.
    """

    name = "repeats"

    def tally(self, sample: Sample[Claim]) -> Tally | None:
        keys = sample.keys(_HEAD)
        if not opens_stream(sample) or keys is None or len(keys) < 2:
            return None
        counts = sample.shared(value_counts)
        stretches = sample.shared(find_stretches)
        return {
            "rare": _rare_pairs(sample) if 2 * counts.max(initial=1) > len(keys) else np.zeros(2),
            "draws": len(keys) - 1,
            "repeats": int(np.count_nonzero(keys[1:] == keys[:-1])),
            "expected": float(counts @ (counts - 1.0)) / len(keys),
            "periods": [period] if (period := period_of(stretches)) else [],
            "stretches": len(stretches.hashes),
        }

    def judge(self, claim: Claim, tally: Tally) -> Finding:
        draws, repeats, expected = tally["draws"], tally["repeats"], tally["expected"]
        told = (
            f"Draws are repeated: {100 * repeats / draws:.3g}% are copies of the one before, where "
            f"chance gives {100 * expected / draws:.3g}%"
        )
        copies = worst(poisson_excess(repeats, expected), lambda: told)
        families = [replace(copies, precedence=COPIES, advice=CHAIN_ADVICE)]
        pairs, due = tally["rare"]
        clumps = (
            f"Rare values come in runs: {pairs:,.0f} follow another, where chance gives "
            f"{due:,.{0 if due >= 10 else 2}f}"
        )
        families.append(
            replace(worst(poisson_excess(pairs, due), lambda: clumps), precedence=COPIES)
        )
        if tally["periods"] and copies.p > SURPRISE_P:
            cycle = f"The stream repeats itself after {min(tally['periods']):,} draws"
            recurs = worst(Evidence(SURPRISE_P, 0), lambda: cycle, tally["stretches"] ** 2)
            families.append(replace(recurs, precedence=COPIES))
        bound = (max(repeats - expected, 0) + BOUND_Z * np.sqrt(repeats) + BOUND_COUNT) / draws
        return conclude(
            families,
            f"Beyond chance, a share below {bound:.2g} of the draws copy the one before",
            empty=too_wide(bound, (1 - expected / draws) / 2),
        )


def _rare_pairs(sample: Sample[Claim]) -> Floats:
    """Where one value makes up most of the draws: how often two others adjoin, and should."""
    keys = sample.keys()
    assert keys is not None
    rare = keys != np.sort(keys[:_HEAD])[min(len(keys), _HEAD) // 2]
    count = float(np.count_nonzero(rare))
    return np.array([np.count_nonzero(rare[1:] & rare[:-1]), count * (count - 1) / len(keys)])


@register_validator
class RepeatedPaths(Validator[Claim]):
    """No vector or path may occur twice in a call, unless it is likely enough to recur by chance.

    Guarantee: conservative, from the probability of each path under the claim.
    Blind to paths that share only a part.
    """

    name = "repeated_paths"

    def tally(self, sample: Sample[Claim]) -> Tally | None:
        surprise = sample.observation.surprise
        keys = None if surprise is None else sample.keys()
        if surprise is None or keys is None or len(keys) < 2:
            return None
        pairs = len(keys) * (len(keys) - 1) / 2
        surprise = np.broadcast_to(surprise, len(keys))
        rare = surprise > np.log(100 * pairs)
        return {
            "paths": int(rare.sum()),
            "repeats": count_repeats(keys[rare]),
            "expected": pairs * float(np.exp(-surprise[rare]).sum()) / len(keys),
        }

    def judge(self, claim: Claim, tally: Tally) -> Finding:
        paths, repeats = tally["paths"], tally["repeats"]
        if not paths:
            return Finding.skipped("The draws are so short or so coarse that they recur by chance")
        family = worst(
            poisson_excess(repeats, tally["expected"]),
            lambda: f"{repeats:,} of {paths:,} paths or vectors are exact copies of another",
        )
        share = min((repeats + BOUND_COUNT) / paths, 1)
        return conclude(
            [replace(family, precedence=COPIES)],
            f"Of the paths or vectors, a share below {share:.2g} are copies",
            empty=too_wide(share, 0.5),
        )
