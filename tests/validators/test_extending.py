"""What a plugin can do through the public interface: all that a built-in does."""

import numpy as np
import pytest
from scipy import stats

import variatebench as vb


class Starts(vb.Stream):
    def draw(self, n):
        return self.generator(self.rng, self.rng.normal(size=n))


class KeepsNormal(vb.Distribution):
    """The generator `fn(rng, x)` moves standard normals, and keeps their law."""

    def __init__(self):
        super().__init__(stats.norm())

    def open_stream(self, generator, params, seed):
        return Starts(generator, params, seed)


def shrink(rng, x, keep):
    return keep * x + 0.8 * rng.normal(size=len(x))


def test_a_claim_can_drive_its_generator():
    run = vb.check(shrink, KeepsNormal(), params=[{"keep": 0.6}, {"keep": 0.65}], n=20_000)
    assert [case.verdict for case in run.cases] == ["pass", "fail"]
    with pytest.raises(vb.UsageError, match="KeepsNormal drives its generator"):
        vb.check(shrink, [vb.Moments(0), KeepsNormal()])


def test_the_sample_shows_what_built_in_validators_read():
    claim, rng = vb.Distribution(stats.expon()), np.random.default_rng(0)
    x = rng.exponential(size=1000)
    sample = vb.Sample(claim, claim.observe(x, vb.Context(1000, rng)), bins=4096)
    assert sample.uniforms == pytest.approx(stats.expon.cdf(x))
    assert sample.histogram["counts"].tolist() == np.bincount(sample.cells, None, 4096).tolist()
    assert claim.scalar_law.quantile(np.array([0.5])) == pytest.approx(np.log(2))
    calls = []
    assert [sample.shared(calls.append) for _ in range(2)] == [None, None] and len(calls) == 1


def test_both_names_of_the_headline_weight_work():
    old = type("Old", (vb.Validator,), {"telling": 3})
    new = type("New", (old,), {"headline_weight": 5})
    assert (old.headline_weight, new.telling, new.headline_weight) == (3, 5, 5)
