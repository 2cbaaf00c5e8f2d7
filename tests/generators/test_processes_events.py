"""Chains, jump processes and arrival processes, used as library functions."""

import numpy as np
import pytest
from scipy import linalg, stats

from variatebench import generators as g

Q = [[-3, 2, 1], [0.5, -1.5, 1], [4, 2, -6]]


def rng():
    return np.random.default_rng(8)


def counts(paths):
    return np.array([len(path) for path in paths])


class Replay:
    def __init__(self, uniforms):
        self.uniforms = uniforms

    def random(self, size):
        return self.uniforms.reshape(size)


@pytest.mark.parametrize("paths", [1, 5, 2000])
@pytest.mark.parametrize("size", [1, 4, 150])
def test_every_search_is_plain_inversion_even_on_the_edges(paths, size):
    source = rng()
    matrix = source.multinomial(64, source.dirichlet(np.full(size, 0.5), size)) / 64
    u = source.choice([0, 0.25, 0.5, 1 - 2**-53, *source.random(60)], (12, paths))
    expected = [np.zeros(paths, int)]
    for row in u[1:]:
        expected.append((matrix.cumsum(axis=1)[expected[-1]] <= row[:, None]).sum(axis=1))
    assert np.array_equal(g.markov_chain(Replay(u), paths, matrix, steps=12).T, expected)


def test_a_row_that_sums_to_just_under_one_never_leads_to_a_forbidden_state():
    matrix = [[0.1] * 10 + [0]] * 11
    assert g.markov_chain(Replay(np.full(3, 1 - 2**-53)), 3, matrix).tolist() == [0, 9, 9]


def test_one_long_path_continues_across_blocks():
    path = g.markov_chain(g.LCG.lcg48(1), 40_000, np.roll(np.eye(7), 1, axis=1), initial=3)
    assert np.array_equal(path, (3 + np.arange(40_000)) % 7)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: g.markov_chain(rng(), 5, [[0.5, 0.2], [0.5, 0.8]]), "its columns do"),
        (lambda: g.markov_chain(rng(), 5, np.eye(2), initial=2), "state from 0 to 1"),
        (lambda: g.markov_chain(rng(), 5, np.eye(2), initial=[1, 0, 0]), "have 2 entries"),
        (lambda: g.markov_jump(rng(), 5, [[-1, 1], [2, -1]], 1), "must sum to 0, but row 1"),
        (lambda: g.poisson_durations(rng(), 5, -1, 1), "rate must not be negative"),
        (lambda: g.poisson_durations(rng(), 5, 1e12, 1), "too many for memory"),
        (lambda: g.poisson_order_statistics(rng(), 5, 1, 0), "horizon must be positive"),
        (lambda: g.nhpp_thinning(rng(), 0, np.exp, 2, 7), r"rate\(2\).*thinning bound 7.*7.389"),
        (lambda: g.nhpp_thinning(rng(), 5, np.cos, 2, 1), r"rate\(2\) must not be negative"),
        (lambda: g.nhpp_inversion(rng(), 5, np.sin, 3), "must not decrease"),
        (lambda: g.nhpp_inversion(rng(), 5, np.square, 3, inverse=np.cbrt), "must undo"),
        (
            lambda: g.cox(rng(), 50, [0, 1, 2], g.brownian_motion),
            "intensity must be finite and not",
        ),
        (lambda: g.cox(rng(), 5, [0, 1, 2], np.ones((5, 2))), r"shape \(5, 3\)"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_a_spike_between_the_probes_is_refused_at_a_candidate():
    def rate(t):
        return np.where(np.abs(t - 0.50012) < 1e-4, 1000, 1)

    with pytest.raises(ValueError, match="thinning bound"):
        g.nhpp_thinning(rng(), 1000, rate, 1, 100)


@pytest.mark.parametrize(
    "simulate",
    [
        lambda n, rate: g.poisson_durations(rng(), n, rate, 2),
        lambda n, rate: g.poisson_order_statistics(rng(), n, rate, 2),
        lambda n, rate: g.nhpp_thinning(rng(), n, rate, 2, 2 * rate + 1).values,
        lambda n, rate: g.nhpp_inversion(rng(), n, lambda t: 5 + rate * t, 2),
        lambda n, rate: g.cox(rng(), n, [0, 0.5, 2], rate),
    ],
)
@pytest.mark.parametrize(("n", "rate"), [(0, 1), (3, 0), (5000, 0.01), (1, 20_000)])
def test_arrivals_from_none_to_very_many(simulate, n, rate):
    paths = simulate(n, rate)
    assert len(paths) == n
    assert all((np.diff(path, prepend=0, append=2) >= 0).all() for path in paths if len(path))
    assert abs(counts(paths).sum() - 2 * n * rate) <= 4.5 * (2 * n * rate) ** 0.5


def test_the_root_search_finds_what_the_inverse_gives_for_an_unbounded_rate():
    searched = g.nhpp_inversion(rng(), 500, np.sqrt, 9)
    direct = g.nhpp_inversion(rng(), 500, np.sqrt, 9, inverse=np.square)
    assert np.allclose(np.concatenate(searched), np.concatenate(direct), rtol=1e-12, atol=0)


def test_cox_arrivals_follow_the_intensity_of_their_own_path():
    intensity = np.tile([[6, 0, 0, 0], [0, 0, 2, 99]], (2000, 1))
    paths = g.cox(rng(), 4000, [0, 1, 2, 5], intensity)
    for own, law in (paths[::2], stats.uniform(0, 1)), (paths[1::2], stats.uniform(2, 3)):
        assert stats.kstest(np.concatenate(own), law.cdf).pvalue > 1e-3
        assert counts(own).mean() == pytest.approx(6, abs=4.5 * (6 / 2000) ** 0.5)


def test_the_state_of_a_jump_process_follows_the_matrix_exponential():
    paths = g.markov_jump(rng(), 10_000, Q, 0.4, initial=2)
    assert all(len(states) == len(times) + 1 and states[0] == 2 for times, states in paths)
    final = np.bincount([states[-1] for _, states in paths])
    assert stats.chisquare(final, 10_000 * linalg.expm(0.4 * np.array(Q))[2]).pvalue > 1e-3


def test_one_long_jump_path_holds_each_state_for_an_exponential_time():
    ((times, states),) = g.markov_jump(rng(), 1, Q, 10_000)
    holds = np.diff(times, prepend=0) * -np.diag(Q)[states[:-1]]
    assert stats.kstest(holds, "expon").pvalue > 1e-3
    assert 9990 < times[-1] < 10_000


def test_an_absorbing_state_is_never_left():
    assert g.markov_jump(rng(), 0, Q, 1) == []
    for times, states in g.markov_jump(rng(), 100, [[-1, 1], [0, 0]], 1e300):
        assert (len(times), states.tolist()) == (1, [0, 1])
