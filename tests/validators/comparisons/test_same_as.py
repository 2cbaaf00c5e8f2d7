"""`SameAs` on labels, matrices, complex numbers and lists of events."""

import re

import numpy as np
import pytest
from scipy import stats

import variatebench as vb
from variatebench._audit import joint_samplers as right

RATES = [[-1, 1], [2, -2]]


def case_of(generator, reference, n=4000, **options):
    return vb.check(generator, vb.SameAs(reference), n=n, seeds=2, **options).cases[0]


def words(rng, n, p=0.5):
    return [list("ab"[: rng.integers(2)]) + ["x"] * (rng.random() < p) for _ in range(n)]


def jumps(rng, n, rates=RATES):
    return vb.generators.markov_jump(rng, n, rates, horizon=2)


def letters(rng, n):
    return rng.permuted(np.tile(list("abcde"), (n, 1)), axis=1)


def rotated_letters(rng, n):
    return np.array(list("abcde"))[(rng.integers(5, size=(n, 1)) + np.arange(5)) % 5]


def orthogonal(rng, n):
    return right.orthogonal(rng, n, 3)


def phases(rng, n, turn=1.0):
    return np.exp(2j * np.pi * turn * rng.random(n))


def rare_events(rng, n):
    return [np.sort(rng.random(k)) for k in rng.poisson(1e-3, n)]


@pytest.mark.parametrize(
    ("generator", "reference"),
    [
        (words, words),
        (jumps, jumps),
        (letters, letters),
        (rare_events, rare_events),
        (phases, lambda rng, n: phases(rng, n).conj()),
        (orthogonal, stats.ortho_group(3).rvs),
        (lambda rng, n: orthogonal(rng, n).astype(np.float32), orthogonal),
    ],
)
def test_equal_laws_pass(generator, reference):
    case = case_of(generator, reference)
    assert case.verdict == "pass", case.message or case.checks[0]


@pytest.mark.parametrize(
    ("generator", "reference", "told"),
    [
        (lambda rng, n: words(rng, n, 0.7), words, "holds 'x'|number of events"),
        (lambda rng, n: jumps(rng, n, [[-2, 2], [2, -2]]), jumps, "number of events"),
        (rotated_letters, letters, r"Positions \d and \d hold '.' and '.'|repeats"),
        (
            lambda rng, n: rng.choice(list("abc"), (n, 2))[:, [0, 1, 0]],
            lambda rng, n: rng.choice(list("abc"), (n, 3)),
            "Positions 0 and 2 hold '.' and '.' in",
        ),
        (lambda rng, n: phases(rng, n, 0.9), phases, "(real|imaginary) part"),
        (stats.special_ortho_group(3).rvs, orthogonal, "sign of the determinant"),
        (
            lambda rng, n: rng.zipf(1.5, n) % 300,
            lambda rng, n: rng.zipf(1.5, n) % 9999,
            "Rare|highest",
        ),
    ],
)
def test_a_difference_is_named(generator, reference, told):
    case = case_of(generator, reference)
    assert case.verdict == "fail" and re.search(told, case.checks[0].message), case.checks[
        0
    ].message


@pytest.mark.parametrize(
    ("generator", "reference", "told"),
    [
        (lambda rng, n: rng.random((n, 5)), letters, "numbers, and the reference labels"),
        (letters, lambda rng, n: rng.random((n, 5)), "not real numbers"),
        (lambda rng, n: rng.random((n, 9)), orthogonal, r"the claim needs \(\d+, 3, 3\)"),
        (lambda rng, n: [rng.random(k + 1) for k in range(n)], jumps, "have 1 parts"),
    ],
)
def test_output_of_another_kind_is_an_error(generator, reference, told):
    case = case_of(generator, reference, n=200)
    assert case.verdict == "error" and re.search(told, case.message)


def test_single_lists_of_different_lengths_are_no_error():
    assert case_of(jumps, jumps, n=1).verdict == "inconclusive"


def test_a_reference_of_numpys_gets_its_parameters():
    def gamma(rng, n, shape):
        return rng.gamma(shape, size=n)

    assert case_of(gamma, np.random.gamma, params={"shape": 3}).verdict == "pass"


def test_checks_that_could_not_have_failed_are_skipped():
    def coin(rng, n):
        return rng.integers(2, size=n)

    verdicts = {check.validator: check.verdict for check in case_of(coin, coin, n=60).checks}
    assert verdicts["two_sample_tails"] == verdicts["two_sample_ties"] == "skipped"


def test_labels_that_never_recur_are_inconclusive():
    def unique(rng, n):
        return rng.integers(2**60, size=n).astype(str)

    assert case_of(unique, unique, n=500).verdict == "inconclusive"
