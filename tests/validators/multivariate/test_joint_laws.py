"""Joint laws: their known values, scipy's odd shapes, rounding, and what is refused."""

import re

import numpy as np
import pytest
from scipy import stats

import variatebench as vb
from variatebench._audit import joint_samplers as right
from variatebench._audit.joint_samplers import SCALE
from variatebench.validators._data.recorded import Recorded, Rounding


def lead(generator, claim, n=6000):
    case = vb.check(generator, claim, n=n, seeds=2).cases[0]
    return case.verdict, case.message or case.checks[0].message


def observe(claim, values, rounding=None):
    return claim.observe(values, vb.Context(len(values), np.random.default_rng(0), {}, rounding))


def test_the_angle_of_a_rotation_and_the_variance_of_a_correlation():
    angle, x = vb.Distribution(stats.special_ortho_group(3)).margins()[1].law, np.arange(4.0)
    assert angle.cdf(x) == pytest.approx((x - np.sin(x)) / np.pi, abs=1e-8)
    assert vb.LKJ(5, 2).margins()[0].law.var() == pytest.approx(1 / (2 * 2 + 5 - 1))


@pytest.mark.parametrize("kappa", [1e-3, 7, 1e9])
def test_the_angle_to_mu_has_its_closed_form_in_three_dimensions(kappa):
    law = vb.Distribution(stats.vonmises_fisher([0, 1, 0], kappa)).margins()[0].law
    u = np.array([1e-3, 0.3, 0.999])
    exact = np.expm1(-2 * kappa * np.sin(law.ppf(u) / 2) ** 2) / np.expm1(-2 * kappa)
    assert exact == pytest.approx(u, abs=1e-8)


@pytest.mark.parametrize(
    "law",
    [
        stats.multivariate_normal(1, 2),
        stats.multivariate_t([0, 1], [[1, 1], [1, 1]], df=2, allow_singular=True),
        stats.matrix_normal(np.zeros((1, 3))),
        stats.wishart(3, 2),
        stats.invwishart(3, 2),
        stats.multinomial(10**12, [0.5, 2**-40, 0.5 - 2**-40]),
        stats.multivariate_hypergeom([3, 0, 10, 5], 12),
        stats.multivariate_hypergeom([3, 4], 7),
        stats.uniform_direction(1),
        stats.vonmises_fisher([-1, 0], 2),
    ],
    ids=lambda law: type(law).__name__,
)
def test_scipys_sampler_passes_at_the_edge_of_its_law(law):
    verdict, message = lead(law.rvs, law)
    assert verdict == "pass", message


@pytest.mark.parametrize("alpha", [[0.001] * 5, [0.09, 0.001, 0.02]])
def test_the_grid_that_subtraction_leaves_in_a_sparse_dirichlet_is_no_fault(alpha):
    law = stats.dirichlet(alpha)
    run = vb.check(law.rvs, law, n=100_000, seeds=2, validators=["resolution", "repeated_paths"])
    assert run.cases[0].verdict == "pass"


@pytest.mark.parametrize("trials", [600, 10**7])
def test_a_count_lands_in_its_own_step_of_the_binomial_cdf(trials):
    law = stats.binom(trials, 0.25)
    counts = law.ppf([1e-4, 0.3, 0.999])
    claim = vb.Distribution(stats.multinomial(trials, [0.25, 0.5, 0.25]))
    u = observe(claim, np.column_stack([counts, trials - counts, 0 * counts])).table[:, 0]
    assert (law.cdf(counts - 1) - 1e-7 < u).all() and (u < law.cdf(counts) + 1e-7).all()


def test_copies_of_a_matrix_are_noticed():
    def repeats(rng, n):
        q = right.orthogonal(rng, n, 3)
        q[-1] = q[0]
        return q

    assert "copies" in lead(repeats, stats.ortho_group(3))[1]


def test_the_rotations_of_the_plane_are_not_all_orthogonal_matrices():
    law = stats.special_ortho_group(2)
    assert "claim special_ortho_group" in lead(law.rvs, stats.ortho_group(2), n=400)[1]


@pytest.mark.parametrize(
    ("law", "draw", "words"),
    [
        (stats.multinomial(3, [0.5, 0, 0.5]), [1, 1, 1], "category 1 is 1, not 0"),
        (stats.multinomial(3, [0.5, 0.5]), [1.5, 1.5], "category 0 is 1.5"),
        (stats.multivariate_hypergeom([1, 5], 3), [2, 1], "not one of 0 to 1"),
        (stats.dirichlet_multinomial([1, 5], 3), [2, 2], "sums to 4, not 3"),
        (stats.dirichlet([1, 1]), [0.5, 0.500001], "sums to 1.000001"),
        (stats.dirichlet([1, 1]), [-0.5, 1.5], "coordinate 0 is -0.5"),
        (stats.dirichlet([1, 1]), [np.nan, 1], "not finite"),
        (stats.vonmises_fisher([0, 1], 1), [0.6, 0.81], "off the unit sphere"),
        (stats.special_ortho_group(2), [[0, 1], [1, 0]], "claim ortho_group"),
        (stats.unitary_group(2), [[1, 1j], [0, 1]], "not unitary"),
        (stats.wishart(3, np.eye(2)), [[1, 2], [2, 1]], "least eigenvalue is -1"),
        (stats.invwishart(3, np.eye(2)), [[1, 0], [0.5, 1]], "not symmetric"),
        (stats.multivariate_t([0, 0], np.ones((2, 2)), allow_singular=True), [1, 2], "no freedom"),
        (vb.LKJ(2), [[1, 0], [0.6, 0.8]], "claim cholesky=True"),
        (vb.LKJ(2, cholesky=True), [[1, 0.6], [0.6, 1]], "leave out cholesky=True"),
        (vb.LKJ(2, cholesky=True), [[1, 0.6], [0, 0.8]], "transpose them"),
        (vb.LKJ(2, cholesky=True), [[1, 0], [0.6, -0.8]], r"entry \[1, 1\] is -0.8"),
        (vb.JointDensity(lambda x: np.log(x[:, 0]), 2), [-1, 2], r"draw 0, \[-1.  2.\]"),
    ],
)
def test_an_impossible_draw_is_named(law, draw, words):
    claim = law if isinstance(law, vb.Claim) else vb.Distribution(law)
    with np.errstate(all="ignore"):
        assert re.search(words, observe(claim, np.array([draw])).impossible)


def test_rounding_is_forgiven_only_where_the_values_show_it():
    claim = vb.Distribution(stats.ortho_group(4))
    q = right.orthogonal(np.random.default_rng(1), 50, 4)
    assert not observe(claim, q.astype(np.float32).tolist()).impossible
    assert not observe(claim, q.round(3), Rounding(decimals=3)).impossible
    assert observe(claim, q.round(3)).impossible


def test_singular_matrices_do_not_hide_behind_rounding():
    def sometimes_singular(rng, n):
        factors = right.triangles(rng, n, [6, 5, 4])
        factors[rng.random(n) < 0.01, 2, 2] = 0
        return right.gram(factors)

    verdict, message = lead(sometimes_singular, stats.wishart(6, np.eye(3)))
    assert verdict == "fail" and "singular" in message


def test_too_few_digits_earn_no_pass():
    def coarse(rng, n):
        return Recorded(rng.dirichlet([1e4, 1e4], n).round(1), Rounding(decimals=1))

    assert lead(coarse, stats.dirichlet([1e4, 1e4]))[0] == "inconclusive"


def test_a_tolerance_forgives_an_approximate_method():
    def near(rng, n):
        return rng.dirichlet([2.2, 2], n)

    law = stats.dirichlet([2, 2])
    assert lead(near, law, n=20_000)[0] == "fail"
    assert lead(near, vb.Distribution(law, tolerance=0.05), n=20_000)[0] == "pass"


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: vb.Distribution(stats.random_correlation([0.5, 1.5])), "JointDensity.*SameAs"),
        (lambda: vb.Distribution(stats.dirichlet), r"give stats.dirichlet\(...\)"),
        (lambda: vb.Distribution(stats.multinomial([3, 4], [0.5, 0.5])), "n must be one number"),
        (lambda: vb.Distribution(stats.wishart(3, SCALE), tolerance=2), "tolerance"),
        (lambda: vb.LKJ(1), "dim must be at least 2"),
        (lambda: vb.LKJ(3, 0), "eta must be positive"),
        (lambda: vb.JointDensity(3, 2), "be a function"),
    ],
)
def test_a_bad_claim_is_refused(make, words):
    with pytest.raises(vb.UsageError, match=words):
        make()


def normals(rng, n):
    return rng.normal(size=(n, 2))


def bell(x):
    return -(x * x).sum(axis=1) / 2


@pytest.mark.parametrize(
    ("generator", "log_density", "verdict", "words"),
    [
        (normals, bell, "pass", "right to about"),
        (
            lambda rng, n: normals(rng, n) * [1, 1.2],
            bell,
            "fail",
            "spread of coordinate 1 is too h",
        ),
        (lambda rng, n: normals(rng, n)[:, [0, 0]], bell, "fail", "correlation of .* too high"),
        (normals, lambda x: float(x), "error", "log_density must take any array"),
        (normals, lambda x: -(x * x).sum() / 2, "error", r"returned shape \(\)"),
    ],
)
def test_a_joint_density(generator, log_density, verdict, words):
    found, message = lead(generator, vb.JointDensity(log_density, 2))
    assert found == verdict and re.search(words, message), message


def test_a_joint_density_in_too_many_dimensions_is_inconclusive():
    verdict, message = lead(lambda rng, n: rng.normal(size=(n, 60)), vb.JointDensity(bell, 60))
    assert verdict == "inconclusive" and "needs more draws" in message


def without(hole):
    def generator(rng, n):
        x = normals(rng, 2 * n)
        return x[~hole(x)][:n]

    return generator


@pytest.mark.parametrize(
    ("generator", "words"),
    [
        (without(lambda x: np.abs(x).max(axis=1) > 3.3), "Too few draws lie in the far tails"),
        (without(lambda x: np.abs(x[:, 0] - 0.5) < 0.02), r"few .* coordinate 0 between 0\.[45]"),
        (lambda rng, n: normals(rng, n).clip(max=2.9), "repeats values such as 2.9,"),
        (lambda rng, n: rng.poisson(3, (n, 2)), "needs a continuous law"),
    ],
)
def test_fine_faults_of_a_joint_density(generator, words):
    verdict, message = lead(generator, vb.JointDensity(bell, 2), n=40_000)
    assert verdict == "fail" and re.search(words, message), message


def test_rounding_at_the_poles_of_a_joint_density_is_no_fault():
    claim = vb.JointDensity(lambda x: -np.log(x * (1 - x)).sum(axis=1) / 2, 2)

    def rounded(rng, n):
        return Recorded(rng.beta(0.5, 0.5, (n, 2)).round(3), Rounding(decimals=3))

    assert lead(rounded, claim, n=100_000)[0] == "pass"


@pytest.mark.parametrize("dtype", [float, np.float32])
@pytest.mark.parametrize(("factor", "verdict"), [(1, "pass"), (2, "fail"), (0, "fail")])
def test_the_verdict_does_not_depend_on_the_units_of_a_coordinate(factor, verdict, dtype):
    law = stats.multivariate_normal([0, 0], stats.Covariance.from_diagonal([1e-12, 1e12]))
    scales = [factor * 1e-6, 1e6]
    assert lead(lambda rng, n: (normals(rng, n) * scales).astype(dtype), law)[0] == verdict


def test_a_tiny_coordinate_counts_if_it_is_correlated():
    root = np.array([[1e-4, 0], [6e3, 8e3]])
    claim = vb.MultivariateNormal([0, 0], root @ root.T)
    assert lead(lambda rng, n: normals(rng, n) @ root.T, claim)[0] == "pass"
    assert lead(lambda rng, n: normals(rng, n) @ root.T * [2, 1], claim)[0] == "fail"


def test_a_pinned_end_whose_variance_is_rounding_noise_passes():
    t = np.array([0.25, 0.5, 1 - 2**-53])
    claim = vb.MultivariateNormal([0] * 3, np.minimum.outer(t, t) - np.outer(t, t))
    assert 0 < claim.cov[2, 2] < 1e-15

    def bridge(rng, n):
        walk = np.cumsum(rng.normal(size=(n, 3)) * np.sqrt([0.25, 0.25, 0.5]), axis=1)
        return walk - walk[:, 2:] * [0.25, 0.5, 1]

    case = vb.check(bridge, claim, n=6000, seeds=2).cases[0]
    assert case.verdict == "pass"
    assert any("but for coordinate 2" in check.message for check in case.checks)


@pytest.mark.parametrize("alpha", [[1e10] * 3, [1e-100] * 3, [1e-300, 1, 1e20]])
def test_a_dirichlet_law_is_judged_as_far_as_the_beta_cdf_is_sound(alpha):
    assert lead(lambda rng, n: rng.dirichlet(alpha, n), stats.dirichlet(alpha))[0] == "pass"


@pytest.mark.parametrize("weight", [1e13, 1e-200])
def test_a_dirichlet_law_beyond_the_beta_cdf_is_refused(weight):
    with pytest.raises(vb.UsageError, match="beta CDF is unsound"):
        vb.Distribution(stats.dirichlet([weight] * 3))
