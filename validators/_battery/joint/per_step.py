"""The residuals of each time step or coordinate on their own."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from variatebench.validators._battery.joint.base import (
    JointValidator,
    blocks,
    conclude_normals,
    name_block,
    tally_normals,
)
from variatebench.validators._core.claim import Claim
from variatebench.validators._core.sample import Sample
from variatebench.validators._core.validator import Finding, Tally, register_validator
from variatebench.validators._data.exhibits import Exhibit
from variatebench.validators._data.types import Floats

_MAX_BLOCKS = 1024


@register_validator
class PerStep(JointValidator):
    """Mean, variance and shape of the residuals at each step; a long path is cut into blocks.

    Guarantee: exact for mean and variance and asymptotic for the shape, under Bonferroni's rule.
    Blind to a small error that all steps share, which the pooled tests see.
    """

    name = "per_step"
    min_rows = 1
    headline_weight = 1.1

    def count(self, sample: Sample[Claim], scores: Floats) -> Tally:
        starts = blocks(scores.shape[1], _MAX_BLOCKS)
        normals = {k: np.add.reduceat(v, starts) for k, v in tally_normals(scores).items()}
        return {"normals": normals, "pictures": sample.pictures()}

    def test(self, claim: Claim, tally: Tally, rows: int, slack: float) -> Finding:
        columns = tally["columns"][0]
        starts = blocks(columns, _MAX_BLOCKS)
        name = partial(name_block, claim, starts, columns)
        return conclude_normals(tally["normals"], slack, name, "step or coordinate")

    def exhibits(self, claim: Claim, tally: Tally) -> Sequence[Exhibit]:
        return tuple(tally["pictures"])
