"""Functions of scipy, numpy and `random`, and signatures other than `fn(rng, n)`."""

import random
from functools import partial, wraps

import numpy as np
import pytest
from scipy import stats
from scipy.stats import sampling

import variatebench as vb

SMALL = {"n": 3000, "seeds": 2, "validators": ["ks", "reproducible", "seed_independence"]}
GAMMA, NORMAL = stats.gamma(2.5), stats.norm()


def first_draws(function, seed=7, n=5, **params):
    return np.asarray(vb.Stream(function, params, seed).draw(n))


@pytest.mark.parametrize(
    ("function", "params", "law"),
    [
        (GAMMA.rvs, None, GAMMA),
        (stats.gamma.rvs, {"a": 2.5}, stats.gamma),
        (stats.Normal(mu=3, sigma=2).sample, None, stats.Normal(mu=3, sigma=2)),
        (np.random.Generator.gamma, {"shape": 2.5}, lambda shape: stats.gamma(shape)),
        (np.random.RandomState.gamma, {"shape": 2.5}, GAMMA),
        (np.random.Generator(np.random.Philox(1)).normal, None, NORMAL),
        (np.random.RandomState(np.random.PCG64(1)).normal, None, NORMAL),
        (np.random.laplace, None, stats.laplace),
        (np.random.randn, None, [NORMAL]),
        (np.random.ranf, None, stats.uniform()),
        (partial(np.random.gamma, 2.5), None, GAMMA),
        (random.gauss, None, NORMAL),
        (random.random, None, stats.uniform()),
        (random.Random.gauss, None, NORMAL),
        (random.expovariate, {"lambd": 4}, stats.expon(scale=0.25)),
        (lambda: random.gauss() + np.random.normal(), None, stats.norm(0, 2**0.5)),
        (lambda mu=0, sigma=1: random.gauss(mu, sigma), None, NORMAL),
        (lambda rng: rng.normal(), None, NORMAL),
        (lambda rng, scale=1, size=None: rng.normal(0, scale, size), None, NORMAL),
        (lambda a, size, random_state: random_state.gamma(a, size=size), {"a": 2.5}, GAMMA),
        (lambda size, seed=None: np.random.default_rng(seed).normal(size=size), None, NORMAL),
        (lambda r, m, size=2: r.normal(0, size, m), None, stats.norm(0, 2)),
    ],
)
def test_a_function_passes_against_its_law_and_fails_against_another(function, params, law):
    run = vb.check(function, law, params=params, **SMALL)
    assert run.passed, run
    assert vb.check(function, stats.t(2), params=params, **SMALL).verdict == "fail"


def test_anyone_can_repeat_the_first_call():
    assert (first_draws(np.random.laplace) == np.random.RandomState(7).laplace(size=5)).all()
    assert (first_draws(GAMMA.rvs) == GAMMA.rvs(5, np.random.default_rng(7))).all()
    assert first_draws(random.random)[0] == random.Random(7).random()


def test_one_draw_keeps_its_axis_and_a_given_size_is_one_draw():
    assert first_draws(stats.wishart(3, np.eye(2)).rvs, n=1).shape == (1, 2, 2)
    assert first_draws(np.random.Generator.choice, a=9, size=3, replace=False).shape == (5, 3)
    assert first_draws(np.random.permutation, x=4).shape == (5, 4)


def test_the_users_states_are_left_as_they_were_even_after_an_error():
    own = np.random.default_rng(1)
    np.random.seed(1)
    random.seed(1)
    for function in np.random.normal, random.gauss, own.normal, lambda: random.random() / 0:
        vb.check(function, NORMAL, **SMALL)
    assert np.random.random() == np.random.RandomState(1).random()
    assert random.random() == random.Random(1).random()
    assert own.random() == np.random.default_rng(1).random()


@pytest.mark.parametrize(
    ("function", "advice"),
    [
        (lambda n: 0, "def seeded(seed, n): np.random.seed(seed); return f(n)"),
        (lambda n, rng: 0, "lambda rng, n: f(n, rng)"),
        (lambda n, scale=1, rng=None: 0, "lambda rng, n: f(n, rng=rng)"),
        (lambda key, n: 0, "lambda seed, n: f(jax.random.key(seed), n)"),
        (lambda a, size, rng: 0, "Give a value to a in `params`"),
        (lambda rng, *, n: 0, "lambda rng, n: f(rng, n=n)"),
        (lambda n_draws, rng: 0, "lambda rng, n: f(n, rng)"),
        (lambda k: 0, "return f(n)"),
        (lambda mu, sigma: random.gauss(mu, sigma), "partial(f, mu=..., sigma=...)"),
        (lambda mu, size: np.random.normal(mu, 1, size), "partial(f, mu=...)"),
        (lambda g, n: g.normal(size=n) + None, "TypeError: unsupported operand"),
        (random.gammavariate, "'alpha' and 'beta'"),
    ],
)
def test_a_signature_that_would_be_a_guess_gets_the_wrapper_to_write(function, advice):
    (case,) = vb.check(function, NORMAL, **SMALL).cases
    assert case.verdict == "error" and advice in case.message


def test_derived_seeds_fit_a_signed_integer_and_given_ones_stay():
    seen = []

    def legacy(seed, n):
        seen.append(seed)
        return np.random.RandomState(seed).normal(size=n)

    vb.check(legacy, NORMAL, n=50, seeds=40, validators=["ks"])
    stream = vb.Stream(legacy, {}, 1)
    for _ in range(40):
        stream.draw(1)
    assert 2**30 < max(seen) < 2**31
    vb.check(legacy, NORMAL, n=50, seeds=[2**32 - 1], validators=["ks"])
    assert 2**32 - 1 in seen


def test_a_random_root_seed_is_fresh_and_recorded():
    runs = [vb.check(NORMAL.rvs, NORMAL, seed="random", n=9, seeds=1) for _ in range(2)]
    assert runs[0].settings.root_seed != runs[1].settings.root_seed
    assert runs[0].cases[0].name == "norm.rvs"


class Subclass(random.Random):
    def sample(self, rng, n):
        return rng.random(n)


@pytest.mark.parametrize(
    "function",
    [
        wraps(lambda u: u)(lambda rng, n: rng.random(n)),
        wraps(lambda rng: 0)(lambda rng, n, **options: rng.random(n)),
        wraps(lambda rng, size: 0)(lambda *given, **named: given[0].random(given[1])),
        lambda rng, draws, size=10: rng.random(draws),
        lambda rng, n_draws=1000, size=4: rng.random(n_draws),
        lambda gen, size, seed=None: gen.random(size),
        lambda gen=None, size=1, seed=None: (gen or np.random.default_rng(seed + 1)).random(size),
        lambda s=0, m=10: np.random.default_rng(s).random(m),
        Subclass().sample,
    ],
)
def test_whatever_works_as_fn_of_rng_and_n_is_called_so(function):
    assert (first_draws(function) == np.random.default_rng(7).random(5)).all()


def test_samplers_with_ways_of_their_own():
    ratio = sampling.RatioUniforms(NORMAL.pdf, umax=0.64, vmin=-0.55, vmax=0.55)
    assert vb.check(ratio.rvs, NORMAL, **SMALL).passed
    kde = stats.gaussian_kde([0.0, 1, 3])
    assert (first_draws(kde.resample) == kde.resample(5, np.random.default_rng(7)).T).all()
    picks = first_draws(random.choices, population="ab")
    assert picks.tolist() == random.Random(7).choices("ab", k=5)
