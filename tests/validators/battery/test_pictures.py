"""A scalar case has its histogram, and a failure has the picture that shows it."""

import numpy as np
import pytest
from scipy import special, stats

import variatebench as vb
from variatebench.validators._data.exhibits import Plot

N = 50_000


def plots(generator, law, validator, verdict="fail"):
    run = vb.check(generator, law, n=N, seeds=1, validators=[validator])
    (check,) = (check for check in run.cases[0].checks if check.validator == validator)
    assert check.verdict == verdict
    return check.exhibits


def layer(plot, label):
    (found,) = (series for series in plot.series if label in series.label)
    return np.array(found.x, dtype=float), np.array(found.y, dtype=float)


def kept(condition):
    def generator(rng, n):
        x = rng.normal(size=2 * n)
        return x[condition(x)][:n]

    return generator


@pytest.mark.parametrize(
    ("law", "density"),
    [
        (stats.expon(), stats.expon.pdf),
        (stats.cauchy(), stats.cauchy.pdf),
        (stats.poisson(4), stats.poisson(4).pmf),
        (stats.poisson(1e6), stats.norm(1e6, 1e3).pdf),
        (stats.lognorm(10), stats.norm(0, 10 / np.log(10)).pdf),  # of the logarithm
    ],
)
def test_the_histogram_follows_the_density(law, density):
    plot = plots(law.rvs, law, "chi_square", "pass")[-1]
    (x, observed), (_, claimed) = layer(plot, "values"), layer(plot, "claimed")
    assert plot.title == "Histogram"
    assert 10 < len(x) <= 60
    assert claimed == pytest.approx(density(x), rel=0.03)
    assert observed == pytest.approx(claimed, abs=0.08 * claimed.max())


def test_the_histogram_follows_draws_that_miss_their_law():
    (plot,) = plots(lambda rng, n: rng.normal(20, 1, n), stats.norm(), "chi_square")
    for label, mode in ("values", 20), ("claimed", 0):
        x, y = layer(plot, label)
        assert x[y.argmax()] == pytest.approx(mode, abs=0.6)


@pytest.mark.parametrize(("sign", "title"), [(1, "The upper tail"), (-1, "The lower tail")])
def test_a_cut_tail_falls_to_none(sign, title):
    plot = plots(kept(lambda x: sign * x < 3), stats.norm(), "tails")[0]
    x, counts = layer(plot, "observed")
    assert (plot.title, plot.log_y) == (title, True)
    beyond_the_cut = 10 ** (-sign * x) < special.ndtr(-3)
    assert (counts < 1).tolist() == beyond_the_cut.tolist()
    assert counts.min() == pytest.approx(plot.y_ticks["none"], rel=1e-4)


@pytest.mark.parametrize("validator", ["dents", "chi_square"])
def test_a_dent_is_shown_where_it_is(validator):
    plot = plots(kept(lambda x: np.abs(x - 0.8) > 0.01), stats.norm(), validator)[0]
    x, percent = layer(plot, "observed")
    ticks = [float(label.replace("−", "-")) for label in plot.x_ticks]
    level = np.interp(x[percent.argmin()], list(plot.x_ticks.values()), special.ndtr(ticks))
    assert special.ndtri(level) == pytest.approx(0.8, abs=0.03)
    assert percent.min() < -25


def test_rounded_values_are_shown_with_their_repeats():
    (plot,) = plots(lambda rng, n: rng.normal(size=n).round(3), stats.norm(), "resolution")
    x, times = layer(plot, "observed")
    assert np.diff(x) == pytest.approx(0.001)
    assert times.mean() == pytest.approx(N * 0.001 * stats.norm.pdf(x.mean()), rel=0.2)


def test_rare_ties_are_shown_among_the_gaps():
    def coarse(rng, n):
        return special.ndtri((rng.integers(2**24, size=n) + 0.5) / 2**24)

    (plot,) = plots(coarse, stats.norm(), "resolution")
    x, pairs = layer(plot, "observed")
    assert x[0] == plot.x_ticks["equal"]
    assert pairs[0] == pytest.approx(N**2 / 2 / 2**24, rel=0.4)
    assert not pairs[1:][x[1:] < -7.5].any()  # no gap is below 2^-24


def test_a_grid_without_ties_is_shown_by_its_last_bits():
    (plot,) = plots(
        lambda rng, n: rng.integers(2**40, size=n) / 2**40, stats.uniform(), "resolution"
    )
    power, share = layer(plot, "observed")
    assert power[share > 0].min() == -40
    assert share.max() == pytest.approx(0.5, abs=0.03)


def test_antithetic_draws_show_no_scatter_between_mirrored_cells():
    def antithetic(rng, n):
        return np.outer(rng.normal(size=n // 2), [1, -1]).ravel()

    (plot,) = plots(antithetic, stats.norm(), "too_regular")
    assert layer(plot, "observed")[1][int(plot.x_ticks["mirrored"])] < 1


def test_a_shifted_law_leaves_the_band_of_the_cdf():
    (plot,) = plots(lambda rng, n: rng.normal(0.05, 1, n), stats.norm(), "anderson_darling")
    expected = -0.05 * stats.norm.pdf(0) * np.sqrt(N) / 0.5
    assert layer(plot, "observed")[1].min() == pytest.approx(expected, abs=3)


def test_only_suspicious_checks_keep_close_ups():
    run = vb.check(stats.norm().rvs, stats.norm(), n=5000, seeds=1)
    calm = [check for check in run.cases[0].checks if (check.p_value or 0) > 0.05]
    titles = {e.title for check in calm for e in check.exhibits if isinstance(e, Plot)}
    assert titles == {"Histogram", "Difference function", "Q-Q plot"}
