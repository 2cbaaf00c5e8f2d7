"""The seeds that people use: 0, 1, 2 and so on."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np
from scipy import stats

from variatebench.validators._battery.dependence.streams import (
    bunched,
    compare,
    head_of,
    opens_stream,
)
from variatebench.validators._core.claim import Claim
from variatebench.validators._core.sample import Sample
from variatebench.validators._core.validator import Finding, Tally, Validator, register_validator
from variatebench.validators._data.types import Array, Floats
from variatebench.validators._statistics.evidence import (
    BOUND_COUNT,
    BOUND_Z,
    CONSTANT,
    RELATED_SEEDS,
    TOO_REGULAR,
    Evidence,
    Family,
    conclude,
    normal,
    poisson_excess,
    worst,
)

_SEEDS, _LENGTH = 16, 4096
_LONGEST = 1 << 18
_FIRST = 4  # positions whose values are compared one by one


def near_seed_sizes(n: int) -> dict[int, int]:
    """By seed, the values to draw: about 2n in all. One stream is long, to show far overlaps."""
    short = max(min(n // _SEEDS, _LENGTH), 1)
    return {seed: min(n, _LONGEST) if seed == 1 else short for seed in range(_SEEDS)}


@register_validator
class NearSeeds(Validator[Claim]):
    """The seeds 0 to 15 must give unrelated streams, and unrelated first values.

    It applies to generators and programs that take an integer seed, and are thus in charge of
    turning it into a state. A seed that the generator refuses is left out.
    Guarantee: as for `seed_independence`, but in one stage, since no other seeds can stand in for
    these. Blind to relations among seeds that are further apart.
    """

    name = "near_seeds"

    def tally(self, sample: Sample[Claim]) -> Tally | None:
        if not opens_stream(sample):
            return None
        head, keys = head_of(sample), sample.keys(_LENGTH)
        assert keys is not None and sample.uniforms is not None
        return {"streams": [(sample.seed, head, sample.uniforms[:_LENGTH].copy(), keys.copy())]}

    def judge(self, claim: Claim, tally: Tally) -> Finding:
        seeds, heads, uniforms, keys = zip(*tally["streams"], strict=True)
        length = min(map(len, uniforms))
        if len(seeds) < 3 or not length:
            return Finding.skipped("It needs draws from three of the seeds 0 to 15")
        families, ruled_out = compare(heads, lambda i, j: f"the seeds {seeds[i]} and {seeds[j]}")
        # Ranks among all the streams are uniform even if the claimed law is wrong.
        pooled = np.array([u[:length] for u in uniforms])
        order = np.lexsort([np.random.default_rng(0).random(pooled.size), pooled.ravel()])
        ranks = (np.argsort(order).reshape(pooled.shape) + 0.5) / pooled.size
        families += [
            _first_values(ranks, seeds),
            _steps(ranks),
            _constant(keys, seeds),
            _odd_one(ranks, seeds),
            _shared(keys, seeds),
        ]
        first = "have first values that bunch or rise in equal steps"
        return conclude(
            families,
            f"None of {len(seeds)} seeds from {seeds[0]} to {seeds[-1]} "
            + ", or ".join(filter(None, [ruled_out, first])),
        )


def _first_values(ranks: Floats, seeds: Sequence[int]) -> Family:
    evidence, reach = bunched(ranks[:, :_FIRST])
    family = worst(
        evidence,
        lambda i: (
            f"Near seeds give near values at index {i}: those of the seeds {seeds[0]} to "
            f"{seeds[-1]} all lie within {100 * reach[i]:.2g}% of the law's mass"
        ),
    )
    return replace(family, precedence=TOO_REGULAR)


def _steps(ranks: Floats) -> Family:
    """Where the state is linear in the seed, second differences across seeds vanish modulo 1.

    For independent streams they are independent uniforms, which are judged by their largest
    at the first position, and by Hoeffding's bound on the sum of all their cosines.
    """
    cosines = np.cos(2 * np.pi * np.diff(ranks, 2, axis=0))
    widest = np.arccos(cosines[:, 0].min()) / np.pi + 4 / ranks.size  # ranks come in steps
    first = min(widest, 1) ** len(cosines)
    z = max(cosines.sum(), 0) / np.sqrt(cosines.size)
    told = (
        "From seed to seed, the {} rises in equal steps modulo 1: the state is linear in the seed"
    )
    family = worst(
        Evidence(np.array([first, np.exp(-(z**2) / 2)]), np.array([0, z])),
        lambda i: told.format(("first value", "value at each position")[i]),
    )
    return replace(family, precedence=RELATED_SEEDS)


def _constant(keys: Sequence[Array], seeds: Sequence[int]) -> Family:
    """A state of zero often stays zero. The other seeds tell how common that value is."""
    p = np.ones(len(keys))
    for i, own in enumerate(keys):
        if (own == own[0]).all():
            others = np.concatenate([*keys[:i], *keys[i + 1 :]])
            count = np.count_nonzero(others == own[0])
            # If all draws are exchangeable, this stream holds copies alone with this probability.
            p[i] = stats.hypergeom.pmf(len(own), len(others) + len(own), count + len(own), len(own))
            p[i] *= len(others) / (count + len(own)) + 1  # any value that is as common would do
    family = worst(Evidence(p.clip(0, 1), 0), lambda i: f"The seed {seeds[i]} gives one value only")
    return replace(family, precedence=CONSTANT)


def _odd_one(ranks: Floats, seeds: Sequence[int]) -> Family:
    """One seed's level or spread, against chance and against the scatter of the other seeds."""
    means = np.array([ranks, 2 * np.abs(ranks - 0.5)]).mean(axis=2)  # both of uniforms
    count = len(seeds)
    off = (means - means.mean(axis=1, keepdims=True)) * count / (count - 1)
    others = np.array([np.delete(means, i, axis=1).std(axis=1, ddof=1) for i in range(count)]).T
    # Dependence within every stream widens that scatter, and is not the seeds' fault.
    error = np.maximum(others * 2, (12 * ranks.shape[1]) ** -0.5) * np.sqrt(count / (count - 1))
    told = "The {} of the values on the seed {} is unlike that on the others".format
    family = worst(normal(off / error), lambda kind, i: told(("level", "spread")[kind], seeds[i]))
    return replace(family, precedence=RELATED_SEEDS)


def _shared(keys: Sequence[Array], seeds: Sequence[int]) -> Family:
    """Two streams must not have more values in common than the repeats within each suggest."""
    distinct, counts = zip(*(np.unique(own, return_counts=True) for own in keys), strict=True)
    ties = sum(float(c @ (c - 1.0)) for c in counts) / 2
    pairs = max(sum(len(own) * (len(own) - 1) for own in keys) / 2, 1)
    chance = 2 * (ties + BOUND_Z * np.sqrt(ties) + BOUND_COUNT) / pairs  # that two draws are equal
    compared = list(pairwise(range(len(keys))))
    common = np.array([np.intersect1d(distinct[i], distinct[j], True).size for i, j in compared])
    family = worst(
        poisson_excess(
            common, chance * np.array([len(keys[i]) * len(keys[j]) for i, j in compared])
        ),
        lambda i: f"The seeds {seeds[i]} and {seeds[i + 1]} give {common[i]:,} of the same values",
    )
    return replace(family, precedence=RELATED_SEEDS)
