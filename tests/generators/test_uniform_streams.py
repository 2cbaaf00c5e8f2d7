"""The streams against published values, and against their recurrences taken step by step."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from variatebench import generators as g
from variatebench.generators._uniform.primes import prime_factors
from variatebench.validators._data.errors import UsageError

seeded = settings(max_examples=40, derandomize=True, deadline=None, database=None)
MODULI = [16, 1000, 2**31 - 1, 2**32, 2**48, 2**53, 2**61 - 1, 2**64, 2**100, 2**128, 2**130]


def stepped(a, c, m, x, n):
    return [x := (a * x + c) % m for _ in range(n)]


@st.composite
def constants(draw, moduli):
    m = draw(moduli)
    a, c, seed = (draw(st.integers(low, m - 1)) for low in (1, 0, 0))
    return a, c, m, 1 if c == 0 and math.gcd(seed, m) > 1 else seed


def test_small_lcg_has_period_eight():
    stream = g.LCG(a=11, c=5, m=16, seed=0)
    assert stream.states(9).tolist() == [5, 12, 9, 8, 13, 4, 1, 0, 5]
    assert stream.period() == 8
    assert not stream.has_full_period()


def test_minstd_reaches_park_and_millers_check_value():
    assert g.LCG.minstd(1).states(10_000)[-1] == 1043618065
    assert g.LCG.minstd(1).jumped(10_000).state == 1043618065
    assert g.minstd(None, 10_000, seed=1)[-1] == 1043618065 / (2**31 - 1)


@pytest.mark.parametrize(
    ("name", "a", "c", "m", "period"),
    [
        ("lcg48", 25214903917, 11, 2**48, 2**48),
        ("minstd", 16807, 0, 2**31 - 1, 2**31 - 2),
        ("mcg40", 5**17, 0, 2**40, 2**38),
        ("mcg128", pow(5, 100109, 2**128), 0, 2**128, 2**126),
    ],
)
def test_named_generators_follow_their_recurrence_across_blocks(name, a, c, m, period):
    expected = [x / m for x in stepped(a, c, m, 1234567, 40_000)]
    drawn = getattr(g, name)(None, 40_000, seed=1234567)
    np.testing.assert_allclose(drawn, expected, rtol=0, atol=2**-53 if m > 2**53 else 0)
    assert getattr(g.LCG, name)(1234567).period() == period


@seeded
@given(constants(st.sampled_from(MODULI)), st.integers(1, 300), st.integers(0, 300))
def test_blocks_and_jumps_agree_with_single_steps(setting, first, second):
    expected = stepped(*setting, first + second)
    stream, m = g.LCG(*setting), setting[2]
    assert stream.jumped(first).state == expected[first - 1]
    assert stream.states(first).tolist() == expected[:first]
    rest = stream.random(second)
    np.testing.assert_allclose(rest, [x / m for x in expected[first:]], rtol=0, atol=2**-52)
    assert (rest < 1).all()


@seeded
@given(st.integers(-(2**70), 2**70), st.integers(-(2**70), 2**70))
def test_jumps_add_up_in_both_directions(first, second):
    stream = g.LCG.lcg48(7)
    assert stream.jumped(first).jumped(second).state == stream.jumped(first + second).state
    assert stream.state == 7


@settings(seeded, max_examples=200)
@given(constants(st.integers(2, 200)))
def test_period_and_hull_dobell_agree_with_counting(setting):
    m = setting[2]
    period = len(set(stepped(*setting, 2 * m)[m:]))
    assert g.LCG(*setting).period() == period
    assert g.LCG(*setting).has_full_period() == (period == m)


def test_prime_factors_of_fermat_and_mersenne_numbers():
    assert prime_factors(2**64 + 1) == {274177, 67280421310721}
    assert prime_factors(2**61 - 1) == {2**61 - 1}
    assert prime_factors(12 * 1009**2) == {2, 3, 1009}


@pytest.mark.parametrize("m", [2**64, 2**61 - 1, 2**130])
def test_the_largest_state_stays_below_one(m):
    assert g.LCG(1, 1, m, m - 2).random() < 1


def test_random_takes_numpys_sizes():
    flat = g.LCG.lcg48(1).random(7)
    stream = g.LCG.lcg48(1)
    assert stream.random() == flat[0]
    assert stream.random(0).shape == (0,)
    np.testing.assert_array_equal(stream.random((2, 3)), flat[1:].reshape(2, 3))


@settings(seeded, max_examples=15)
@given(st.sampled_from([7, 2**32 - 209, 2**40, 2**61 - 1]), st.data())
def test_mrg_follows_its_recurrence(m, data):
    coefficients = data.draw(st.lists(st.integers(1, m - 1), min_size=1, max_size=3))
    x = [data.draw(st.integers(1, m - 1)) for _ in coefficients]
    stream = g.MRG(coefficients, m, x)
    for _ in range(60):
        x.append(sum(a * x[-1 - i] for i, a in enumerate(coefficients)) % m)
    assert stream.jumped(60).state == tuple(x[-len(coefficients) :])
    assert stream.states(30).tolist() == x[-60:-30]
    np.testing.assert_allclose(stream.random(30), [value / m for value in x[-30:]], atol=2**-52)


def test_mrg32k3a_gives_lecuyers_numbers():
    drawn = g.mrg32k3a(None, 20_000, seed=[12345] * 6)
    np.testing.assert_allclose(drawn[:3], [0.1270111220, 0.3185275654, 0.3091860156], atol=1e-10)
    start = g.MRG32k3a([12345] * 6)
    assert start.jumped(19_999).random() == drawn[-1]
    second_stream = (3692455944, 1366884236, 2968912127, 335948734, 4161675175, 475798818)
    assert start.jumped(2**127).state == second_stream


def test_combined_lcg_is_the_sum_modulo_one():
    parts, seed = [(171, 0, 30269), (172, 0, 30307), (170, 0, 30323)], (1, 2, 3)
    total = sum(np.divide(stepped(*p, s, 500), p[2]) for p, s in zip(parts, seed, strict=True))
    np.testing.assert_allclose(g.combined_lcg(None, 500, parts, seed), total % 1, atol=1e-15)
    stream = g.CombinedLCG([g.LCG(*p, s) for p, s in zip(parts, seed, strict=True)])
    assert stream.jumped(499).random() == stream.random(500)[-1]


@seeded
@given(st.integers(1, 6), st.integers(1, 50))
def test_leapfrog_equals_the_plain_stream_at_its_offsets(streams, length):
    plain = g.mcg128(None, streams * length, seed=5)
    dealt = g.leapfrog(None, streams * length, streams, length, seed=5)
    np.testing.assert_array_equal(dealt.reshape(length, streams).T.ravel(), plain)


def test_numpy_uniform_is_numpys_stream():
    expected = np.random.Generator(np.random.Philox(3)).random(5)
    np.testing.assert_array_equal(g.numpy_uniform(None, 5, "Philox", seed=3), expected)


def test_random_states_cover_the_whole_state_space():
    rng = np.random.default_rng(0)
    states = [g.LCG.mcg128(rng).state for _ in range(400)]
    shares = [np.mean([state >> bit & 1 for state in states]) for bit in range(128)]
    assert shares[0] == 1
    assert 0.35 < min(shares[1:]) < max(shares[1:]) < 0.65


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: g.mcg40(None, 1, seed=2), "seed must be odd when c = 0, but is 2"),
        (lambda: g.mcg128(None, 1, seed=10), "seed must be odd"),
        (lambda: g.minstd(None, 1, seed=0), "seed must be at least 1, but is 0"),
        (lambda: g.lcg48(None, 1, seed=2**48), "seed must be below m"),
        (lambda: g.exponential(42, 1), "rng must have a method random"),
        (lambda: g.LCG(3, 0, 10, 5), "seed must share no factor with m = 10"),
        (lambda: g.LCG(2, 1, 16, 0).jumped(-1), "steps must not be negative"),
        (lambda: g.LCG.lcg48(1).random(-1), "size must be at least 0"),
        (lambda: g.LCG(11, 5, 16, 0).substreams(3, 3), "length must be at most 2 .* period 8"),
        (lambda: g.leapfrog(None, 7, 2, 3, seed=1), "n must be at most .* overlap"),
        (lambda: g.mrg32k3a(None, 1, seed=[0, 0, 0, 1, 1, 1]), "not all zero"),
        (lambda: g.mrg32k3a(None, 1, seed=5), "seed must be a list"),
        (lambda: g.MRG([1, 7], 7, [1, 1]), "coefficients must not end in a multiple of m"),
        (lambda: g.combined_lcg(None, 1, [(3, 7)]), "components must be a list of triples"),
        (lambda: g.combined_lcg(None, 1, seed=[1]), "seed must hold one state"),
        (lambda: g.numpy_uniform(None, 1, "pcg"), "bit_generator must be 'PCG64'"),
    ],
)
def test_bad_parameters_are_named(call, message):
    with pytest.raises(UsageError, match=message):
        call()
