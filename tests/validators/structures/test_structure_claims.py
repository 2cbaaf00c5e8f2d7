"""Labels, shuffles and subsets as users give them: other people's samplers, and mistakes."""

import random
import re

import numpy as np
import pandas as pd
import pytest

import variatebench as vb
from variatebench.validators._data.recorded import Recorded, Rounding

CARDS = [(rank, suit) for rank in (1, 2, "K") for suit in "♠♥"]
MIXED = {None: 1, 1: 2, "1": 1, (2, 3): 4}


def lead(generator, claim, n=3000, alpha=None):
    case = vb.check(generator, claim, n=n, seeds=2, alpha=alpha).cases[0]
    return case.verdict, case.message or case.checks[0].message


def sampled(items, k):
    def generator(seed, n):
        source = random.Random(seed)
        return [source.sample(items, k) for _ in range(n)]

    return generator


def chosen(weights):
    return lambda seed, n: random.Random(seed).choices(list(weights), weights.values(), k=n)


def tenths(rng, n):
    return rng.choice([0.1, 1 / 3], n)


@pytest.mark.parametrize(
    ("generator", "claim"),
    [
        (sampled(CARDS, 6), vb.Permutation(CARDS)),
        (sampled(range(1, 50), 6), vb.Subset(range(1, 50), 6, ordered=True)),
        (lambda rng, n: np.array(sampled(range(5), 5)(rng.random(), n), float), vb.Permutation(5)),
        (chosen(MIXED), vb.Categorical(MIXED)),
        (chosen({"b": 3, "a": 1}), vb.Categorical(pd.Series({"a": 1, "b": 3}))),
        (lambda rng, n: rng.random((n, 1)) < 0.2, vb.Categorical([4, 1])),
        (lambda rng, n: tenths(rng, n).astype(np.float32), vb.Categorical({0.1: 1, 1 / 3: 1})),
        (
            lambda rng, n: Recorded(tenths(rng, n).round(2), Rounding(decimals=2)),
            vb.Categorical({0.1: 1e308, 1 / 3: 1e308}),
        ),
        (
            lambda rng, n: [rng.choice(list("abc"), 2, False, [0.1, 0.2, 0.7]) for _ in range(n)],
            vb.Subset("abc", 2, weights={"c": 7, "a": 1, "b": 2}, ordered=True),
        ),
        (sampled(range(4), 4), vb.Subset(4, 4)),
    ],
)
def test_correct_samplers_pass_whatever_holds_their_labels(generator, claim):
    verdict, message = lead(generator, claim, alpha=1e-4)  # ten cases share the usual budget
    assert verdict == "pass", message


@pytest.mark.parametrize(
    ("generator", "claim", "words"),
    [
        (sampled(range(1, 6), 5), vb.Permutation(5), r"count from 1.*range\(1, 6\)"),
        (chosen({"a": 1, "z": 1}), vb.Categorical({"a": 1, "b": 1}), "the first is 'z', in draw"),
        (lambda rng, n: np.full(n, np.nan), vb.Categorical([1, 1]), "the first is nan"),
        (lambda rng, n: rng.integers(4, size=n) / 2, vb.Categorical([1, 1]), "no label"),
        (lambda rng, n: rng.integers(99, size=(n, 3)), vb.Subset(99, 3), "hold a duplicate"),
        (sampled(range(3), 2), vb.Subset(3, 2, weights=[1, 0, 1]), "Item 1 has weight 0"),
        (sampled(range(3), 2), vb.Subset(3, 2, inclusion=[0.5, 1, 0.5]), "Item 1 .* lacks it"),
        (sampled(range(3), 1), vb.Subset(3, 1, inclusion=[0.5, 0.5, 0]), "probability 0"),
    ],
)
def test_impossible_output_fails_at_once_with_its_row(generator, claim, words):
    verdict, message = lead(generator, claim)
    assert verdict == "fail" and re.search(words, message) and "confirmed" not in message


@pytest.mark.parametrize(
    ("generator", "claim", "words"),
    [
        (sampled(range(5), 4), vb.Permutation(5), r"shape \(\d+, 4\); the claim needs \(\d+, 5\)"),
        (sampled(CARDS, 5), vb.Permutation(CARDS), "Draw 0 has 5 items; the claim needs 6"),
        (lambda rng, n: None, vb.Permutation(5), "returned NoneType"),
        (lambda rng, n: [{}] * n, vb.Categorical({"a": 1}), "cannot be a label"),
    ],
)
def test_output_of_the_wrong_kind_is_an_error(generator, claim, words):
    verdict, message = lead(generator, claim)
    assert verdict == "error" and re.search(words, message)


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: vb.Categorical([0, 0]), "have a positive entry"),
        (lambda: vb.Categorical({"a": -1, "b": 2}), "no negative entry"),
        (lambda: vb.Categorical({}), "not be empty"),
        (lambda: vb.Categorical(["a", "b"]), "weights must be a vector"),
        (lambda: vb.Permutation(0), "at least 1"),
        (lambda: vb.Permutation("abca"), "'a' is there 2 times"),
        (lambda: vb.Permutation({1, 2}), "fixed order"),
        (lambda: vb.Permutation([[1], [2]]), "hashable"),
        (lambda: vb.Subset(3, 4), "at most 3"),
        (lambda: vb.Subset(3, 2, weights=[1, 0, 0]), "number of positive weights"),
        (lambda: vb.Subset(3, 2, weights=[1, 1]), "have 3 entries"),
        (lambda: vb.Subset("ab", 1, weights={"a": 1, "c": 1}), "items as its keys"),
        (lambda: vb.Subset(3, 2, inclusion=[0.2, 0.3, 0.5]), "sum to k = 2.*give weights"),
        (lambda: vb.Subset(3, 2, inclusion=[1.5, 0.3, 0.2]), "no entry above 1"),
        (lambda: vb.Subset(2, 1, weights=[1, 1], inclusion=[0.5, 0.5]), "not both"),
    ],
)
def test_a_bad_claim_is_refused(make, words):
    with pytest.raises(vb.UsageError, match=words):
        make()


def successive(weights, k):
    return lambda rng, n: np.argsort(rng.exponential(size=(n, len(weights))) / weights)[:, :k]


def test_the_other_meaning_is_named_only_where_it_fits():
    weights = np.array([1.0, 2, 3, 4])
    claim = vb.Subset(4, 2, inclusion=weights / 5)
    assert "claim weights instead" in lead(successive(weights, 2), claim)[1]
    certain = vb.Subset(4, 2, inclusion=[0.2, 0.3, 0.5, 1])
    assert re.search("lacks it.*claim weights", lead(successive([2, 3, 5, 10], 2), certain)[1])
    verdict, message = lead(successive(weights**3, 2), claim)
    assert verdict == "fail" and "other meaning" not in message


def test_right_inclusion_with_wrong_pairs_names_a_pair():
    def systematic(rng, n):
        return vb.generators.systematic_sample(rng, n, [197 / 840, 139 / 315, 73 / 120, 451 / 630])

    claim, chosen = vb.Subset(4, 2, weights=[1, 2, 3, 4]), ["inclusion", "pair_inclusion"]
    pairs, items = vb.check(systematic, claim, n=3000, seeds=2, validators=chosen).cases[0].checks
    assert (pairs.verdict, items.verdict) == ("fail", "pass")
    assert re.match(r"Items \d and \d are together", pairs.message)


def test_weights_too_many_for_inclusion_probabilities_still_name_the_item():
    weights = np.append(np.ones(4999), 500)
    wrong = np.append(np.ones(4999), 50)
    verdict, message = lead(successive(wrong, 10), vb.Subset(5000, 10, weights=weights), n=500)
    assert verdict == "fail" and message.startswith("Item 4999 is picked")


@pytest.mark.parametrize(
    ("generator", "words"),
    [
        (lambda rng, n: (rng.integers(20, size=(n, 1)) + np.arange(20)) % 20, "rising sequences"),
        (lambda rng, n: np.tile(rng.permutation(20), (n, 1)), "exact copies"),
    ],
)
def test_copies_are_the_headline_only_where_they_are_the_cause(generator, words):
    assert words in lead(generator, vb.Permutation(20), n=10_000)[1]


def test_too_few_draws_earn_no_pass():
    claim = vb.Subset(4, 2, inclusion=[0.5] * 4)
    (check,) = (
        vb.check(sampled(range(4), 2), claim, n=8, seeds=2, validators=["inclusion"])
        .cases[0]
        .checks
    )
    assert check.verdict == "inconclusive"


def test_a_biased_shuffle_is_pictured_by_item_and_position():
    def first_two_sorted(rng, n):
        rows = rng.permuted(np.tile(list("abcd"), (n, 1)), axis=1)
        rows[:, :2].sort(axis=1)
        return rows

    run = vb.check(first_two_sorted, vb.Permutation("abcd"), n=2000, validators=["item_positions"])
    (picture,) = run.cases[0].checks[0].exhibits
    (z,) = picture.panels.values()
    assert picture.row_ticks == ("'a'", "'b'", "'c'", "'d'") and z[0][0] > 20 and z[3][0] < -20


DAYS = np.array(["2020-01-01", "2020-01-02"], "M8[D]")


@pytest.mark.parametrize("times", [DAYS.astype("M8[ns]"), (DAYS - DAYS[0]).astype("m8[ns]")])
def test_times_are_labels_in_any_unit(times):
    coarse = times.astype(f"{times.dtype.kind}8[D]").tolist()
    for labels in times, pd.Index(times), coarse:
        claim = vb.Categorical(dict.fromkeys(labels, 1))
        assert lead(lambda rng, n: rng.choice(times, n), claim, n=500)[0] == "pass"
        assert "no label" in lead(lambda rng, n: rng.choice(times + 1, n), claim, n=500)[1]
