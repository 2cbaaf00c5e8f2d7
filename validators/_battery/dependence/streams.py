"""Comparing the streams of different seeds."""

import hashlib
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import fft, special

from variatebench.validators._battery.dependence.stretches import (
    Stretches,
    find_stretches,
    overlaps,
)
from variatebench.validators._core.claim import Claim
from variatebench.validators._core.sample import Sample
from variatebench.validators._data.ties import find_ties
from variatebench.validators._data.types import Array, Floats
from variatebench.validators._statistics.evidence import (
    BOUND_RISK,
    BOUND_Z,
    CONSTANT,
    MIN_VALUES,
    RELATED_SEEDS,
    Evidence,
    Family,
    normal,
    worst,
)

_HEAD = 4096
Namer = Callable[[int, int], str]  # two streams' seeds, by the streams' places


class Head(NamedTuple):
    """What is kept of one seed's stream."""

    digest: bytes
    surprise: float  # at most -log P(another stream begins with these very draws)
    scores: Array
    stretches: Stretches


def opens_stream(sample: Sample[Claim]) -> bool:
    """Whether the sample is the start of a stream of independent draws."""
    first = sample.first_claim and sample.first_of_seed
    return first and sample.keys() is not None and sample.uniforms is not None


def head_of(sample: Sample[Claim]) -> Head:
    keys = sample.keys(_HEAD)
    assert keys is not None
    if sample.observation.surprise is None:  # given the values, all their orders are equally likely
        counts = find_ties(keys)[1]
        surprise = special.gammaln(len(keys) + 1) - special.gammaln(counts + 1).sum()
    else:
        surprise = np.resize(sample.observation.surprise, len(keys)).sum()
    scores = sample.scores[0][:_HEAD].astype(np.float16)
    spelled = str(keys.tolist()).encode() if keys.dtype.hasobject else keys.tobytes()
    digest = hashlib.sha256(spelled).digest()
    return Head(digest, float(surprise), scores, sample.shared(find_stretches))


def compare(heads: Sequence[Head], name: Namer) -> tuple[list[Family], str]:
    """Tests that no two streams are equal, overlap or correlate; and what a pass rules out."""
    pairs = len(heads) * (len(heads) - 1) // 2
    seen = Counter(head.digest for head in heads)
    twin = max(heads, key=lambda head: head.surprise * (seen[head.digest] > 1))
    surprise, told = 0.0, ""
    if len(alike := [i for i, head in enumerate(heads) if head.digest == twin.digest]) > 1:
        surprise = twin.surprise
        told = f"{len(alike)} of {len(heads)} different seeds gave the same output"
        told += f", such as {name(*alike[:2])}" if len(alike) < len(heads) else ""
    same = worst(Evidence(np.exp(-surprise), np.sqrt(2 * surprise)), lambda: told, pairs)
    families = [replace(same, precedence=CONSTANT)]
    families += overlaps([head.stretches for head in heads], name)
    ruled_out = []
    if min(head.surprise for head in heads) > -np.log(BOUND_RISK / pairs):
        ruled_out.append("gave the same output")
    if all(len(head.stretches.hashes) for head in heads):
        ruled_out.append("overlap")
    length = min(len(head.scores) for head in heads)
    if length >= MIN_VALUES:
        family, bound = _correlation(np.array([h.scores[:length] for h in heads], float), name)
        families.append(family)
        ruled_out.append(f"are correlated above {bound:.2g}")
    return families, ", or ".join(ruled_out)


def _correlation(scores: Array, name: Namer) -> tuple[Family, float]:
    """By Bartlett's formula, dependence within the streams only widens the standard error."""
    first, second = np.triu_indices(len(scores), 1)
    r = np.nan_to_num(np.corrcoef(scores))[first, second]
    power = np.abs(fft.rfft(scores - scores.mean(axis=1, keepdims=True))) ** 2
    power /= np.maximum(power.mean(axis=1, keepdims=True), 1e-300)
    inflation = np.maximum((power @ power.T)[first, second] / power.shape[1], 1)
    error = np.sqrt(inflation / (scores.shape[1] - 1))
    family = worst(
        normal(r / error),
        lambda i: (
            f"The streams of {name(int(first[i]), int(second[i]))} are correlated: "
            f"r = {r[i]:.3g} ± {error[i]:.2g}"
        ),
    )
    return replace(family, precedence=RELATED_SEEDS), float((np.abs(r) + BOUND_Z * error).max())


def own_ranks(sample: Sample[Claim], positions: Array) -> Floats:
    """The uniforms at `positions`, ranked among the call's first ones, with ties spread.

    Unlike the uniforms themselves, these are uniform even if the claimed law is wrong.
    """
    assert sample.uniforms is not None
    chosen, others = sample.uniforms[positions, None], sample.uniforms[:_HEAD]
    outside = positions % len(sample.uniforms) >= len(others)  # else it is counted among them
    below, tied = (
        np.array([*map(np.count_nonzero, m)]) for m in (others < chosen, others == chosen)
    )
    ranks = below + (tied + outside) * sample.noise.random(len(positions))
    return np.asarray(ranks / (len(others) + outside))


def bunched(ranks: Floats) -> tuple[Evidence, Floats]:
    """By the law of their range, whether the uniforms in each column lie too close together."""
    count, reach = len(ranks), np.ptp(ranks, axis=0)
    return Evidence(count * reach ** (count - 1) - (count - 1) * reach**count, 0), reach
