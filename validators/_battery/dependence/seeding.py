"""The output must depend on the seed, and on nothing else."""

from dataclasses import replace

import numpy as np

from variatebench.validators._battery.dependence.streams import (
    bunched,
    compare,
    head_of,
    opens_stream,
    own_ranks,
)
from variatebench.validators._core.claim import Claim
from variatebench.validators._core.sample import Sample
from variatebench.validators._core.validator import Finding, Tally, Validator, register_validator
from variatebench.validators._statistics.evidence import (
    MIN_VALUES,
    SYMPTOM,
    conclude,
    worst,
)

_MAX_SEEDS = 200
_ENDS = np.r_[:8, -8:0]


@register_validator
class Reproducible(Validator[Claim]):
    """Two calls with the same seed must give the same output, up to the last few bits.

    Guarantee: never a false alarm. It is tried with a small call, on a fixed seed and on 0.
    """

    name = "reproducible"
    every_stage = True

    def tally(self, sample: Sample[Claim]) -> Tally | None:
        tried = sample.first_claim and sample.first_of_seed and sample.reproducible is not None
        problem = "zero" if sample.seed == 0 and not sample.first_of_case else "any"
        return {"unlike": [] if sample.reproducible else [problem]} if tried else None

    def judge(self, claim: Claim, tally: Tally) -> Finding:
        if set(tally["unlike"]) == {"zero"}:
            return Finding.impossible(
                "The seed 0 gave different output twice: it is taken for none"
            )
        if not tally["unlike"]:
            return Finding(0, 1.0, ruled_out="The same seed gave the same output twice")
        return Finding.impossible(
            "The same seed gave different output: the generator ignores its rng or seed, at "
            "least in part, or keeps state between calls. If it cannot be seeded, check it with "
            "seeded=False"
        )


@register_validator
class SeedIndependence(Validator[Claim]):
    """The streams of different seeds must not be equal, overlap or correlate, nor their ends agree.

    Guarantee: equality counts only as far as it is unlikely, and the correlations are asymptotic;
    neither depends on the law. Blind to an overlap beyond a seed's first 262,144 draws.
    """

    name = "seed_independence"

    def tally(self, sample: Sample[Claim]) -> Tally | None:
        if not opens_stream(sample):
            return None
        if sample.only_seed:
            return {"heads": [], "ends": []}
        head = head_of(sample)
        long = len(head.scores) >= MIN_VALUES
        return {"heads": [head], "ends": [own_ranks(sample, _ENDS)] if long else []}

    def judge(self, claim: Claim, tally: Tally) -> Finding:
        heads, ends = tally["heads"][:_MAX_SEEDS], tally["ends"][:_MAX_SEEDS]
        if len(heads) < 2:
            return Finding.skipped("It needs two seeds")
        families, ruled_out = compare(heads, lambda i, j: f"seeds number {i + 1} and {j + 1}")
        if len(ends) > 1:  # a position that a loop never fills has the same value on every seed
            evidence, reach = bunched(np.array(ends))
            told = "The value at index {} of a call is all but the same on every seed".format
            stuck = worst(evidence, lambda i: told(_ENDS[i]))
            families.append(replace(stuck, precedence=0 if reach[stuck.at] < 0.1 else SYMPTOM))
        return conclude(
            families,
            f"No two of {len(heads)} seeds {ruled_out}",
            empty="" if ruled_out else "The draws are so few or so alike that they may agree",
        )
