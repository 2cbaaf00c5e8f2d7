"""The bit-level validators: calibrated on numpy's generators, and seeing the old ones' flaws."""

from fractions import Fraction

import numpy as np
import pytest
from scipy import stats

import variatebench as vb
from variatebench import generators as g
from variatebench.validators import Context, Sample, UniformSource
from variatebench.validators._core.validator import VALIDATORS, merge
from variatebench.validators._data.recorded import Rounding
from variatebench.validators._sources.collisions import _mean

NAMES = ("birthday_spacings", "collisions", "low_bits")


def tally_of(name, values, claim, rounding=None):
    context = Context(len(values), np.random.default_rng(0), rounding=rounding)
    return VALIDATORS[name].tally(Sample(claim, claim.observe(values, context)))


def finding(name, values, bits=None):
    claim = UniformSource(bits)
    return VALIDATORS[name].judge(claim, tally_of(name, values, claim))


@pytest.fixture
def rng():
    return np.random.default_rng(0)


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize(
    ("draw", "bits"),
    [
        (lambda rng, n: g.numpy_uniform(rng, n, "MT19937"), None),
        (lambda rng, n: rng.random(n, dtype=np.float32), None),
        (lambda rng, n: rng.random(n).astype(np.float32), None),
        (lambda rng, n: rng.integers(2**52, size=n) / 2**52, None),
        (lambda rng, n: (rng.integers(2**32, size=n) + 0.5) / 2**32, 32),
        (lambda rng, n: rng.integers(2**15, size=n) / 2**15, 15),
        (lambda rng, n: rng.integers(2, size=n) / 2, 1),
        (g.mrg32k3a, 32),
        (g.mcg128, 53),
    ],
)
def test_sound_sources_pass(rng, name, draw, bits):
    assert finding(name, draw(rng, 100_000), bits).p_value > 1e-4


@pytest.mark.parametrize("name", NAMES)
def test_p_values_are_calibrated(rng, name):
    claim = UniformSource(22)  # so few bits that chance repeats are common
    tallies = [tally_of(name, rng.random(50_000), claim) for _ in range(150)]
    p = np.array([VALIDATORS[name].judge(claim, tally).p_value for tally in tallies])
    for level in (0.02, 0.3):
        assert stats.binom.sf(np.sum(p <= level) - 1, p.size, level) > 1e-3
    assert (p <= 0.3).any()
    for grid in tallies[0].get("grids", ()):
        seen, expected = sum(tally["grids"][grid] for tally in tallies)
        assert abs(seen - expected) <= 4 * np.sqrt(expected)


@pytest.mark.parametrize(
    ("name", "draw", "bits", "n", "words"),
    [
        ("birthday_spacings", g.minstd, 31, 20_000, "lie on a lattice"),
        ("birthday_spacings", g.mcg40, 38, 100_000, "lie on a lattice"),
        ("birthday_spacings", g.lcg48, 48, 500_000, "lie on a lattice"),
        ("collisions", g.minstd, 31, 500_000, "Too few collisions: single values on 2^31 cells"),
        ("collisions", lambda rng, n: rng.integers(2**30, size=n) / 2**30, 40, 200_000, "Too many"),
        ("collisions", lambda rng, n: np.tile(rng.random(n // 2), 2), None, 2000, "Too many"),
        ("low_bits", g.lcg48, 48, 1000, "in bit 48, the pattern"),
        ("low_bits", g.mcg40, 38, 200_000, "bits 35 to 38"),
        ("low_bits", lambda rng, n: (rng.integers(2**32, size=n) | 1) / 2**32, 32, 200, "bit 32"),
    ],
)
def test_weak_sources_fail(rng, name, draw, bits, n, words):
    found = finding(name, draw(rng, n), bits)
    assert found.p_value < 1e-9
    assert words in found.problem


def test_the_catalogue_records_what_shows_as_a_known_weakness():
    run = vb.check(g.mcg40, n=50_000, seeds=2, validators=NAMES)
    verdicts = {check.validator: check.verdict for check in run.cases[0].checks}
    assert run.passed
    assert [verdicts[name] for name in NAMES] == ["known_weakness", "pass", "known_weakness"]


@pytest.mark.parametrize(("n", "size"), [(1, 64), (2, 128), (500, 2**15), (1000, 2**48)])
def test_the_mean_of_collisions_is_exact(n, size):
    exact = n - size * (1 - (1 - Fraction(1, size)) ** n)
    assert _mean(n, size) == pytest.approx(float(exact), rel=1e-12, abs=0)


@pytest.mark.parametrize("name", NAMES)
def test_too_few_values_and_decimal_text_decide_nothing(rng, name):
    assert finding(name, rng.random(1)).status == "inconclusive"
    claim = UniformSource()
    tally = tally_of(name, rng.random(1000).round(4), claim, Rounding(decimals=4))
    assert VALIDATORS[name].judge(claim, tally).status == "skipped"


def test_the_lattice_picture_shows_minstds_lines(rng):
    claim, name = UniformSource(31), "birthday_spacings"
    tally = merge(*(tally_of(name, g.minstd(rng, 100_000), claim) for _ in range(2)))
    (dots,) = VALIDATORS[name].exhibits(claim, tally)[0].series
    offsets = 16807 * np.array(dots.x) - dots.y
    assert offsets.size > 50
    np.testing.assert_allclose(offsets, offsets.round(), atol=1e-3)
