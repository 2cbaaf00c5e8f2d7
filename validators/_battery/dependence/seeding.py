"""The output must depend on the seed, and on nothing else."""

from collections import Counter

import numpy as np
from scipy import special

from variatebench.validators._core.claim import Claim
from variatebench.validators._core.sample import Sample
from variatebench.validators._core.validator import Finding, Tally, Validator, register_validator
from variatebench.validators._data.types import Array
from variatebench.validators._statistics.evidence import (
    BOUND_COUNT,
    BOUND_Z,
    MIN_VALUES,
    Evidence,
    Family,
    conclude,
    normal,
    poisson_excess,
    worst,
)

_HEAD = 4096
_MAX_SEEDS = 200
_ENDS = np.r_[:8, -8:0]


@register_validator
class Reproducible(Validator[Claim]):
    """Two calls with the same seed must give the same output, up to the last few bits.

    Guarantee: never a false alarm. It is tried once, with a small call.
    """

    name = "reproducible"

    def tally(self, sample: Sample[Claim]) -> Tally | None:
        tried = sample.first_claim and sample.reproducible is not None
        return {"repeats": [sample.reproducible]} if tried else None

    def judge(self, claim: Claim, tally: Tally) -> Finding:
        if all(tally["repeats"]):
            return Finding(0, 1.0, ruled_out="The same seed gave the same output twice")
        return Finding.impossible(
            "The same seed gave different output: the generator ignores its rng or seed, at "
            "least in part, or keeps state between calls"
        )


@register_validator
class SeedIndependence(Validator[Claim]):
    """The first draws of different seeds must be neither equal nor correlated, nor the last equal.

    Guarantee: equality counts only as far as it is unlikely, so a law with one point passes;
    the correlations are asymptotic. Blind to streams that overlap at an offset.
    """

    name = "seed_independence"
    headline_weight = 1e3

    def tally(self, sample: Sample[Claim]) -> Tally | None:
        keys = sample.keys(_HEAD)
        if (
            not (sample.first_claim and sample.first_of_seed)
            or keys is None
            or sample.uniforms is None
        ):
            return None
        surprise = sample.observation.surprise
        if surprise is None:  # given the values, all their orders are equally likely
            counts = np.unique(keys, return_counts=True)[1]
            unlikely = special.gammaln(len(keys) + 1) - special.gammaln(counts + 1).sum()
        else:
            unlikely = np.resize(surprise, len(keys)).sum()
        scores = sample.scores[0][:_HEAD].astype(np.float16)
        tally: Tally = {"heads": [(hash(tuple(keys.tolist())), float(unlikely), scores)]}
        if len(sample.uniforms) >= MIN_VALUES:
            tally["ends"] = [np.append(sample.uniforms[_ENDS], sample.observation.slack + 1e-5)]
        return tally

    def judge(self, claim: Claim, tally: Tally) -> Finding:
        heads = tally["heads"][:_MAX_SEEDS]
        if len(heads) < 2:
            return Finding.skipped("It needs two seeds")
        pairs = len(heads) * (len(heads) - 1) // 2
        seen = Counter(key for key, _, _ in heads)
        unlikely, times = max((u * (seen[key] > 1), seen[key]) for key, u, _ in heads)
        same = Evidence(np.exp(-unlikely), np.sqrt(2 * unlikely))
        told = f"{times} of {len(heads)} different seeds gave the same output"
        families = [worst(same, lambda: told, pairs)]
        ruled_out = f"No two of {len(heads)} seeds gave the same output beyond chance"
        length = min(len(scores) for _, _, scores in heads)
        if length >= MIN_VALUES:
            family, bound = _correlation(np.array([s[:length] for _, _, s in heads], dtype=float))
            families.append(family)
            ruled_out += f", or are correlated above {bound:.2g}"
        if len(tally.get("ends", ())) > 1:
            families.append(_stuck(np.array(tally["ends"][:_MAX_SEEDS])))
        return conclude(families, ruled_out)


def _stuck(ends: Array) -> Family:
    """A position that a loop never fills has the same value on every seed."""
    seeds, reach = len(ends), np.minimum(np.ptp(ends[:, :-1], axis=0) + 2 * ends[:, -1].max(), 1)
    p = seeds * reach ** (seeds - 1) - (seeds - 1) * reach**seeds  # the law of the uniforms' range
    told = "The value at index {} of a call is all but the same on every seed".format
    return worst(Evidence(p, 0), lambda i: told(_ENDS[i]))


def _correlation(scores: Array) -> tuple[Family, float]:
    first, second = np.triu_indices(len(scores), 1)
    r = np.nan_to_num(np.corrcoef(scores))[first, second]
    root = np.sqrt(scores.shape[1] - 1)
    family = worst(
        normal(r * root),
        lambda i: (
            f"The outputs of seeds number {first[i] + 1} and {second[i] + 1} are correlated: "
            f"r = {r[i]:.3g} ± {1 / root:.2g}"
        ),
    )
    return family, float(np.abs(r).max() + BOUND_Z / root)


@register_validator
class RepeatedPaths(Validator[Claim]):
    """No vector or path may occur twice in a call, unless it is likely enough to recur by chance.

    Guarantee: conservative, from the probability of each path under the claim.
    Blind to paths that share only a part.
    """

    name = "repeated_paths"
    headline_weight = 1e2

    def tally(self, sample: Sample[Claim]) -> Tally | None:
        surprise = sample.observation.surprise
        keys = None if surprise is None else sample.keys()
        if surprise is None or keys is None or len(keys) < 2:
            return None
        pairs = len(keys) * (len(keys) - 1) / 2
        surprise = np.broadcast_to(surprise, len(keys))
        rare = surprise > np.log(100 * pairs)
        ordered = np.sort(keys[rare])
        return {
            "paths": int(rare.sum()),
            "repeats": int(np.count_nonzero(ordered[1:] == ordered[:-1])),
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
        return conclude([family], f"Of the paths or vectors, a share below {share:.2g} are copies")
