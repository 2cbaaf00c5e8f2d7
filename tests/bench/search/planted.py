"""A cheap sampler with faults planted at chosen parameters, and small searches of it."""

import numpy as np

import variatebench as vb

SMALL = {"n": 1000, "seeds": 2, "validators": ["ks"], "probes": 40}


class Uniform(vb.Claim):
    """It has no tables to build, so a probe costs a millisecond."""

    def observe(self, values, context):
        impossible = "" if np.isfinite(values).all() else "A value is not finite"
        return vb.Observation(values, uniforms=np.nan_to_num(values), impossible=impossible)


class Planted:
    """Wrong where `faulty(**params)`. As an attribute, that hides its constants from the search."""

    def __init__(self, faulty):
        self.faulty, self.asked = faulty, []

    def __call__(self, rng, n, **params):
        self.asked.append(params)
        return rng.random(n) ** (1 + float(self.faulty(**params)))


def search(generator, claim=None, *, options=None, **ranges):
    options = {**SMALL, **(options or {})}
    return vb.check(generator, claim or Uniform(), params=ranges, **options).cases[0]
