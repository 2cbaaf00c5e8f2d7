"""Kernels that are started on their target."""

import numpy as np
import pytest
from scipy import stats

import variatebench as vb
from variatebench import generators as g
from variatebench._audit.faults.mcmc import langevin_uncorrected

NORMAL = stats.norm()


def checked(kernel, claim, n=10_000, **options):
    return vb.check(kernel, claim, n=n, seeds=2, **options).cases[0]


def walk(rng, x, scale=2.0):
    return g.random_walk_metropolis(rng, x, lambda x: -(x**2) / 2, scale)


def test_a_pass_gives_the_share_that_moved_and_says_nothing_of_mixing():
    run = vb.check(walk, vb.Invariant(NORMAL, reversible=True), n=20_000, seeds=2)
    assert run.passed
    assert "shows nothing about mixing" in " ".join(repr(run).split())
    checks = {check.validator: check for check in run.cases[0].checks}
    assert checks["invariance"].metrics["moved_in_one_step"] == pytest.approx(0.5, abs=0.01)
    assert checks["ks"].verdict == checks["detailed_balance"].verdict == "pass"


def test_uncorrected_langevin_ends_with_the_variance_of_theory():
    stream = vb.Invariant(NORMAL).open_stream(langevin_uncorrected, {}, seed=1)
    assert stream.draw(500_000).var() == pytest.approx(1.0462328, abs=0.007)


@pytest.mark.parametrize(
    ("kernel", "words"),
    [
        (lambda rng, x: x, "never moved"),
        (lambda rng, x: x.astype(np.float32), "never moved"),
        (lambda rng, x: walk(rng, x, 1e-6), "moved too little"),
        (lambda rng, x: walk(rng, x, 5e4), "moved too little"),
        (lambda rng, x: -x, "to show in the spread of x: 0% of"),
    ],
)
def test_a_kernel_that_hardly_moves_is_inconclusive(kernel, words):
    case = checked(kernel, vb.Invariant(NORMAL))
    assert case.verdict == "inconclusive"
    assert words in case.checks[0].message


def test_a_periodic_kernel_is_judged_by_its_first_step():
    case = checked(lambda rng, x: (x + 1) % 5, vb.Invariant(stats.randint(0, 5)))
    assert case.verdict == "pass"
    assert any("; 0% of 20,000 chains ended away" in check.message for check in case.checks)
    case = checked(lambda rng, x: -x, vb.Invariant(stats.norm(0.1)))
    assert "in one step, the mean of x falls" in case.checks[0].message


def test_a_cycle_keeps_its_target_and_is_not_reversible():
    def cycle(rng, x):
        return (x + (rng.random(len(x)) < 0.5)) % 3

    assert checked(cycle, vb.Invariant(stats.randint(0, 3))).verdict == "pass"
    lead = checked(cycle, vb.Invariant(stats.randint(0, 3), reversible=True)).checks[0]
    assert (lead.validator, lead.verdict) == ("detailed_balance", "fail")


def test_a_bayesian_update_that_ignores_the_data_fails():
    def joint(rng, n):
        theta = rng.normal(size=n)
        return np.column_stack([theta, rng.normal(theta)])

    def update(rng, x, weight, scale):
        x[:, 0] = rng.normal(weight * x[:, 1], scale)
        return x

    claim = vb.Invariant(joint, steps=1)
    assert checked(update, claim, params={"weight": 0.5, "scale": 0.5**0.5}).verdict == "pass"
    case = checked(update, claim, params={"weight": 0, "scale": 1})
    assert "the correlation of x[0] and x[1] falls" in case.checks[0].message


def test_a_slight_widening_of_many_coordinates_adds_up():
    claim = vb.Invariant(lambda rng, n: rng.normal(size=(n, 100)), steps=1)
    case = checked(lambda rng, x: rng.normal(0, 1.02, x.shape), claim, n=100_000)
    assert "the variance of all coordinates together rises" in case.checks[0].message


def test_the_log_density_shows_what_no_pair_of_coordinates_does():
    def start(rng, n):
        x = rng.normal(size=(n, 3))
        return x * np.where((x.prod(axis=1) < 0) & (rng.random(n) < 0.5), -1, 1)[:, None]

    def flip(rng, x):
        return x * rng.choice([-1, 1], x.shape)

    assert checked(flip, vb.Invariant(start)).verdict == "inconclusive"  # no spread ever changes
    claim = vb.Invariant(start, log_density=lambda x: np.log(2 + np.sign(x.prod(axis=1))))
    case = checked(flip, claim)
    assert "the mean log density falls" in case.checks[0].message


def test_leaving_the_support_is_impossible():
    claim = vb.Invariant(lambda rng, n: rng.random(n), log_density=stats.uniform.logpdf)
    case = checked(lambda rng, x: x + rng.normal(0, 0.01, len(x)), claim)
    assert "ended where the target has no density" in case.checks[0].message
    case = checked(lambda rng, x: np.where(x > 3, np.nan, x), vb.Invariant(NORMAL))
    assert (case.verdict, case.checks[0].validator) == ("fail", "support")


def test_ensembles_are_whole_and_a_kernel_may_take_a_seed():
    def kernel(seed, x):
        assert len(x) % 7 == 0
        return np.random.default_rng(seed).normal(3, 2, len(x))

    assert checked(kernel, vb.Invariant(stats.Normal(mu=3, sigma=2), group=7)).verdict == "pass"


@pytest.mark.parametrize(
    ("kernel", "claim", "words"),
    [
        (walk, vb.Invariant(lambda rng, n: np.zeros(n)), "start gives one point"),
        (walk, vb.Invariant(stats.norm(0, 2), NORMAL), "start does not draw from norm"),
        (walk, vb.Invariant(lambda rng, n: rng.normal()), "states as an array of numbers"),
        (walk, vb.Invariant(NORMAL, log_density=np.sum), "one number for each state"),
        (lambda rng, x: x[1:], vb.Invariant(NORMAL), "returned shape"),
    ],
)
def test_a_wrong_setup_is_an_error_and_no_failure(kernel, claim, words):
    case = checked(kernel, claim)
    assert case.verdict == "error"
    assert words in case.message


@pytest.mark.parametrize(
    "arguments",
    [{"start": [0, 1]}, {"steps": 0}, {"group": 1.5}, {"log_density": 3}, {"claim": "norm"}],
)
def test_a_bad_argument_is_named(arguments):
    with pytest.raises(vb.UsageError, match=f"{next(iter(arguments))} must"):
        vb.Invariant(**{"start": NORMAL, **arguments})


def test_the_slowest_coordinate_that_moves_decides():
    def kernel(rng, x):
        return np.column_stack([rng.normal(size=len(x)), rng.normal(x[:, 1], 0.002)])

    case = checked(kernel, vb.Invariant(stats.multivariate_normal([0, 0])))
    assert case.verdict == "inconclusive"
    assert "to show in x[1]:" in case.checks[0].message


@pytest.mark.parametrize(
    ("law", "dtype"),
    [
        (stats.gamma(0.02), np.float32),
        (stats.beta(2, 0.2), np.float32),
        (stats.beta(0.1, 0.1), float),
    ],
)
def test_rounding_onto_a_pole_is_no_fault(law, dtype):
    def kernel(rng, x):
        return law.rvs(len(x), random_state=rng).astype(dtype)

    for log_density in law.logpdf, lambda x: np.where(x > 0, law.logpdf(x), -np.inf):
        assert (
            checked(kernel, vb.Invariant(law, steps=2, log_density=log_density)).verdict == "pass"
        )


def five_states(rng, n):
    return rng.integers(5, size=n)


@pytest.mark.parametrize(
    "claim",
    [
        vb.Invariant(stats.randint(0, 5), steps=2),
        vb.Invariant(five_states, vb.Categorical([1] * 5), steps=2),
        vb.Invariant(five_states, steps=2, log_density=stats.randint(0, 5).logpmf),
    ],
)
def test_an_impossible_state_counts_though_the_next_step_leaves_it(claim):
    def kernel(rng, x):
        return np.append(five_states(rng, 1) if x[0] == 7 else 7, five_states(rng, len(x) - 1))

    lead = checked(kernel, claim).checks[0]
    assert (lead.validator, lead.verdict) == ("support", "fail")


def test_a_value_that_no_start_has_is_named():
    def kernel(rng, x, strays):
        return np.append([7] * strays, five_states(rng, len(x) - strays))

    case = checked(kernel, vb.Invariant(five_states), params={"strays": 8})
    assert case.verdict == "fail"
    assert "such as x = 7, where none began" in case.checks[0].message
    case = checked(kernel, vb.Invariant(five_states), params={"strays": 1})
    assert any("none began: give log_density" in check.message for check in case.checks)
