"""Evidence about seeds is looked for, and never thrown away."""

import random

import numpy as np
import pytest
from scipy import stats

import variatebench as vb
from variatebench.validators._sources.linear_complexity import linear_complexity

NORMAL = vb.Distribution(stats.norm())


def test_what_the_users_own_seeds_show_is_not_cleared(judged):
    def pairs_of_seeds(seed, n):
        return np.random.default_rng(seed // 2).normal(size=n)

    verdict, message = judged(
        pairs_of_seeds, NORMAL, seeds=[100, 101, 102], validators=["seed_independence"]
    )
    assert verdict == "fail" and "same output" in message and "other seeds did not" in message


def test_one_plainly_broken_seed_fails_though_fresh_ones_are_sound(judged):
    seen = []

    def sometimes(seed, n):
        seen.extend([seed] if n == 50_000 else [])
        return np.random.default_rng(seed).normal(1 if seen[:1] == [seed] else 0, 1, n)

    assert judged(sometimes, NORMAL)[0] == "fail"


def test_impossible_output_counts_while_something_else_is_confirmed(judged):
    def later_nan(seed, n):
        x = np.random.default_rng(seed).normal(0.02 * (seed == 100), 1, n)
        return np.append(x[1:], np.nan if seed > 10**5 else x[0])

    verdict, message = judged(later_nan, NORMAL, seeds=[100])
    assert verdict == "fail" and "not finite" in message and "on a further seed" in message


@pytest.mark.parametrize(
    "generator",
    [
        lambda seed, n: np.random.RandomState(seed).random(n),
        lambda seed, n: np.random.Generator(np.random.Philox(key=seed)).random(n),
        lambda seed, n: np.random.Generator(np.random.SFC64(seed)).random(n),
        lambda seed, n: [source.random() for source in [random.Random(seed)] * n],
        lambda seed, n: np.random.default_rng(seed - 1).random(n),  # it refuses the seed 0
    ],
)
def test_sound_seeding_passes(judged, generator):
    verdict, message = judged(
        generator, vb.Distribution(stats.uniform()), validators=["near_seeds"]
    )
    assert verdict == "pass" and "to 15 gave the same output, or overlap" in message


def test_the_same_near_seeds_add_no_evidence_from_run_to_run():
    run = vb.check(lambda seed, n: np.random.default_rng(seed).normal(size=n), NORMAL, n=2000)
    (check,) = (c for c in run.cases[0].checks if c.validator == "near_seeds")
    assert (check.verdict, check.p_value, check.signals) == ("pass", None, {})


@pytest.mark.parametrize("values", [10**6, 2])
def test_streams_that_overlap_at_an_offset_are_found(judged, values):
    def window(rng, n):
        start = int(rng.integers(20_000))
        return np.random.default_rng(1).integers(values, size=start + n)[start:]

    verdict, message = judged(window, vb.Distribution(stats.randint(0, values)))
    assert verdict == "fail" and "overlap, at an offset" in message


def test_a_bias_in_one_coordinate_is_not_blamed_on_the_seeds(judged):
    def without_sign_fix(rng, n):
        return np.linalg.qr(rng.normal(size=(n, 3, 3)))[0].reshape(n, 9)

    claim = vb.SameAs(lambda rng, n: stats.ortho_group.rvs(3, n, rng).reshape(n, 9))
    verdict, message = judged(without_sign_fix, claim, n=9000)
    assert verdict == "fail" and "seed" not in message.partition(", confirmed")[0]


def test_a_slow_sampler_is_asked_for_little():
    asked = []

    def slow(seed, n):
        asked.append(n)
        return np.random.default_rng(seed).normal(size=n)

    vb.check(slow, NORMAL, n=100, validators=["ks", "reproducible", "near_seeds"])
    assert max(asked) == 100 and sum(asked) < 1000


def test_linear_complexity_of_known_sequences():
    bits = [1, 0, 0, 0, 0]
    for _ in range(100):
        bits.append(bits[-5] ^ bits[-3])
    assert linear_complexity(np.array(bits)) == 5
    # The worked example of NIST SP 800-22, section 2.10.
    assert linear_complexity(np.array([int(bit) for bit in "1101011110001"])) == 4
    assert linear_complexity(np.array([0] * 9 + [1])) == 10


def counter_xor_seed(seed, n):
    return np.random.default_rng(0).random(n + 16)[np.arange(n) ^ seed % 16]


@pytest.mark.parametrize(
    ("generator", "words"),
    [
        (
            lambda seed, n: np.random.default_rng(seed).random(n) * (1 if seed else 0.5),
            "on the seed 0",
        ),
        (lambda seed, n: np.random.default_rng(seed or None).random(n), "seed 0 gave different"),
        (
            lambda seed, n: (
                counter_xor_seed(seed, n) if seed < 16 else np.random.default_rng(seed).random(n)
            ),
            "same values",
        ),
    ],
)
def test_small_seeds_that_are_treated_apart_fail(judged, generator, words):
    verdict, message = judged(generator, vb.Distribution(stats.uniform()))
    assert verdict == "fail" and words in message


def test_rare_events_that_come_in_pairs_fail(judged):
    verdict, message = judged(
        lambda rng, n: np.repeat(rng.random(n) < 3e-4, 2)[:n], stats.bernoulli(3e-4)
    )
    assert verdict == "fail" and "come in runs" in message


@pytest.mark.parametrize(("seeds", "verdict"), [(1, "skipped"), (2, "fail")])
def test_equal_streams_show_from_two_seeds_on(seeds, verdict):
    def fixed(rng, n):
        return np.random.default_rng(0).random(n)

    run = vb.check(fixed, stats.uniform(), n=2000, seeds=seeds, validators=["seed_independence"])
    assert [check.verdict for check in run.cases[0].checks] == [verdict]
