"""The statistics agree with scipy's on the same draws."""

import numpy as np
import pytest
from scipy import stats

import variatebench as vb
from variatebench.validators._battery.dependence import serial
from variatebench.validators._battery.fit import anderson_darling
from variatebench.validators._battery.fit.anderson_darling import anderson_darling_p_value
from variatebench.validators._battery.fit.ks import ks_p_value
from variatebench.validators._core.sample import Sample
from variatebench.validators._core.validator import VALIDATORS
from variatebench.validators._statistics.cells import Independence, merge_cells
from variatebench.validators._statistics.evidence import Evidence, binomial, poisson, worst

SEED = 11


def checked(law, validator, n=50_000, draw=None):
    """The validator's check on one seed, and the draws that it saw."""
    draw = draw or (lambda rng, n: law.rvs(n, random_state=rng))
    run = vb.check(draw, vb.Distribution(law), n=n, seeds=[SEED], validators=[validator])
    return run.cases[0].checks[0], draw(np.random.default_rng(SEED), n)


@pytest.mark.parametrize("n", [150, 50_000, 1_000_000])
@pytest.mark.parametrize("law", [stats.norm(), stats.gamma(0.3), stats.cauchy()])
def test_ks_is_exact(law, n):
    check, x = checked(law, "ks", n)
    expected = stats.kstest(x, law.cdf, method="asymp" if n > 10**5 else "exact")
    assert check.seeds[0].statistic == pytest.approx(expected.statistic, rel=1e-10)
    assert check.seeds[0].p_value == pytest.approx(expected.pvalue, rel=5e-3)
    place = float(check.seeds[0].note.removeprefix("at x = "))
    assert law.cdf(place) == pytest.approx(law.cdf(expected.statistic_location), abs=0.005)


def test_ks_of_a_discrete_law_compares_at_the_atoms():
    law = stats.poisson(4)
    check, x = checked(law, "ks")
    k = np.arange(30)
    assert check.statistic == pytest.approx(np.abs((x[:, None] <= k).mean(0) - law.cdf(k)).max())


def test_ks_of_a_mixed_law_takes_both_sides_of_the_atom():
    class Censored:
        def cdf(self, x):
            return np.where(x < 0, 0, stats.norm.cdf(x))

    check, x = checked(Censored(), "ks", draw=lambda rng, n: rng.normal(size=n).clip(0))
    above = np.sort(x[x > 0])
    ranks = len(x) - len(above) + np.arange(len(above))
    gaps = [(ranks + side) / len(x) - stats.norm.cdf(above) for side in (0, 1)]
    assert check.statistic == pytest.approx(max(np.abs(gaps).max(), abs((x == 0).mean() - 0.5)))


def test_a_sample_too_large_for_an_exact_d_gets_a_bound_that_holds():
    check, x = checked(stats.uniform(), "ks", 1_200_000, lambda rng, n: rng.random(n))
    row, exact = check.seeds[0], stats.kstest(x, "uniform", method="asymp").statistic
    bound = float(row.note.split("up to ")[1].removesuffix(" larger"))
    assert row.statistic <= exact <= row.statistic + 1.05 * bound < 1.05 * exact


@pytest.mark.parametrize(("d", "n"), [(0.05, 2000), (0.02, 20_000), (0.009, 30_000)])
def test_the_quick_ks_tail_is_scipys(d, n):
    assert ks_p_value(d, n) == pytest.approx(stats.kstwo.sf(d, n), rel=0.02)


def test_chi_square_of_a_die():
    check, x = checked(stats.randint(0, 6), "chi_square")
    expected = stats.chisquare(np.bincount(x))
    assert (check.statistic, check.p_value) == pytest.approx(tuple(expected))


def test_chi_square_of_a_continuous_law():
    law = stats.gamma(2.5)
    check, x = checked(law, "chi_square")
    cells = int(check.seeds[0].note.split()[0].replace(",", ""))
    counts = np.histogram(law.cdf(x), cells, (0, 1))[0]
    assert check.statistic == pytest.approx(stats.chisquare(counts).statistic)


def test_sparse_cells_are_merged_and_the_tails_kept():
    edges = np.concatenate([[0], stats.poisson.cdf(np.arange(40), 9), [1]])
    counts = np.bincount(np.random.default_rng(0).poisson(9, 1000), minlength=41)
    merged, totals = merge_cells(edges, counts, 50)
    assert (merged[0], merged[-1], totals.sum()) == (0, 1, 1000)
    assert np.diff(merged).min() * 1000 >= 10
    assert len(totals) >= 12


def test_moments():
    check, x = checked(stats.beta(4, 3), "moments")
    expected = [x.mean(), x.var(), stats.skew(x), stats.kurtosis(x)]
    assert list(check.metrics.values()) == pytest.approx(expected)
    rows = check.exhibits[0].rows
    assert [row[1] for row in rows] == pytest.approx(stats.beta(4, 3).stats("mvsk"), rel=1e-6)


def test_standard_errors_of_a_normal_sample():
    check, x = checked(stats.norm(), "moments")
    errors = [row[3] for row in check.exhibits[0].rows]
    assert errors == pytest.approx(np.sqrt(np.array([1, 2, 6, 24]) / len(x)), rel=1e-4)


def test_moments_that_do_not_exist_are_skipped_with_the_reason():
    check, _ = checked(stats.cauchy(), "moments")
    assert check.verdict == "skipped" and "tails are too heavy" in check.message
    check, _ = checked(stats.t(5), "moments")
    assert check.verdict == "pass" and set(check.metrics) == {"mean"}


def test_anderson_darling():
    check, x = checked(stats.norm(), "anderson_darling")
    known = {"loc": 0, "scale": 1}
    expected = stats.goodness_of_fit(stats.norm, x, known_params=known, n_mc_samples=1).statistic
    assert check.statistic == pytest.approx(expected, abs=0.01)
    # The limit law's published upper 10%, 5% and 1% points.
    tails = [anderson_darling_p_value(a) for a in (1.933, 2.492, 3.878)]
    assert tails == pytest.approx([0.1, 0.05, 0.01], rel=1e-3)


@pytest.mark.parametrize("a2", [0.02, 0.1, 0.5, 2, 20, 200])
def test_the_terms_left_out_of_the_anderson_darling_series_do_not_count(a2):
    whole = anderson_darling._WEIGHTS @ np.exp(anderson_darling._NODES * (-a2 / 2))
    assert anderson_darling_p_value(a2) == pytest.approx(min(whole, 1), rel=1e-12, abs=0)


@pytest.mark.parametrize("slack", [0, 0.05])
@pytest.mark.parametrize(("n", "p"), [(1, 0.5), (7, 0), (7, 1), (20, 0.3), (40, 0.97), (900, 1e-3)])
def test_every_count_has_twice_its_smaller_binomial_tail(n, p, slack):
    k = np.arange(n + 1)
    tails = stats.binom.cdf(k, n, max(p - slack, 0)), stats.binom.sf(k - 1, n, min(p + slack, 1))
    expected = np.minimum(2 * np.minimum(*tails), 1)
    assert binomial(k, n, p, slack).p == pytest.approx(expected, rel=1e-9, abs=1e-280)


def test_the_acceptance_rate_has_the_exact_binomial_interval():
    def sampler(rng, n):
        return vb.Draws(rng.random(n), int(rng.geometric(0.25, n).sum()))

    check = vb.check(sampler, vb.AcceptanceRate(0.25), n=500, seeds=[SEED]).cases[0].checks[0]
    proposals = sampler(np.random.default_rng(SEED), 500).proposals
    tails = (stats.binomtest(500, proposals, 0.25, side).pvalue for side in ("less", "greater"))
    assert check.p_value == pytest.approx(2 * min(tails))
    assert check.interval == pytest.approx(tuple(stats.binomtest(500, proposals).proportion_ci()))


def test_the_transition_matrix_sums_the_rows_chi_squares():
    matrix = np.full((3, 3), 1 / 3)
    run = vb.check(
        lambda rng, n: rng.integers(3, size=n), vb.MarkovChain(matrix), seeds=[SEED], n=9000
    )
    check = next(c for c in run.cases[0].checks if c.validator == "transition_matrix")
    x = np.random.default_rng(SEED).integers(3, size=9000)
    counts = stats.contingency.crosstab(x[:-1], x[1:]).count
    assert check.statistic == pytest.approx(stats.chisquare(counts, axis=1).statistic.sum())
    observed = check.exhibits[0].panels["observed"]
    assert np.array(observed) == pytest.approx(counts / counts.sum(1, keepdims=True), abs=1e-4)


def test_quadratic_variation_has_the_chi_square_law():
    def path(rng, n):
        return np.insert(rng.normal(0, 0.1, (n, 200)).cumsum(axis=1), 0, 0, axis=1)

    claim = vb.BrownianMotion(np.linspace(0, 2, 201))
    run = vb.check(path, claim, n=200, seeds=[SEED], validators=["quadratic_variation"])
    check = run.cases[0].checks[0]
    total = (np.diff(path(np.random.default_rng(SEED), 1)) ** 2).sum()
    assert check.statistic == pytest.approx(total)
    assert check.signals["mean"] == pytest.approx((100 * total - 200) / 20)


def test_independence_is_scipys_contingency_test():
    table = np.random.default_rng(0).poisson(200, (4, 5))
    expected = stats.chi2_contingency(table)
    assert float(Independence(table).pooled().p) == pytest.approx(expected.pvalue)


def test_exact_tails():
    assert binomial(3, 100, 0.1).p == pytest.approx(2 * stats.binom.cdf(3, 100, 0.1))
    assert poisson(30, 15.0).p == pytest.approx(2 * stats.poisson.sf(29, 15))
    assert poisson(1e10 + 5e5, 1e10).p == pytest.approx(2 * stats.norm.sf(5), rel=0.01)


def test_a_nan_p_value_cannot_pass():
    with pytest.raises(FloatingPointError):
        worst(Evidence(np.array([0.5, np.nan]), 0), str)


@pytest.mark.parametrize("n", [20_000, 150_001])
def test_work_in_blocks_gives_the_sums_over_the_whole_call(n):
    u = np.random.default_rng(n).random(n)
    sample = Sample(vb.Claim(), vb.Observation(u, uniforms=u))
    coarse = (u * 64).astype(int)
    pairs = np.histogram2d(coarse[:-2], coarse[1:-1], np.arange(65))[0]
    assert (VALIDATORS["pairs"].tally(sample)["table"] == pairs).all()
    tally = VALIDATORS["serial_correlation"].tally(sample)
    x, size = (stats.zscore(s[: tally["transformed"]].astype(float)) for s in sample.scores)
    for lag in 1, 1000, 4096:
        sums = [x @ np.roll(x, -lag) + 1, size @ np.roll(size, -lag) + 1, x @ np.roll(size, -lag)]
        assert tally["far"][:, lag - 1] == pytest.approx(sums, abs=0.01)


@pytest.mark.parametrize("wrong", [1.5, -0.5, np.nan])
def test_uniforms_that_are_none_are_refused(wrong):
    sample = Sample(vb.Claim(), vb.Observation(uniforms=np.array([0.5, wrong])))
    with np.errstate(invalid="ignore"), pytest.raises(ValueError, match="between 0 and 1"):
        _ = sample.histogram


@pytest.mark.parametrize("n", [1, 5, 33, 8224, 8225, 30_000])
def test_lagged_products_are_those_of_the_plain_sums(n):
    x = np.random.default_rng(n).normal(size=n).astype(np.float32)
    plain = [x[lag:].astype(float) @ x[: max(n - lag, 0)] for lag in (*range(33), n // 2)]
    assert serial._lagged_products(x) == pytest.approx(plain, rel=1e-5, abs=1e-3)
