"""Faults that leave the mean right, or that show on one branch only, fail a registered claim."""

import ast
import importlib
from pathlib import Path

import numpy as np
import pytest

import variatebench as vb
from variatebench import generators as g
from variatebench.generators._registry import CATALOGUE

dir(g)  # loads the catalogue
CASES = {case.name: case for case in CATALOGUE}


def unhedged(rng, n, times, implied, path):
    paths = g.delta_hedge(rng, n, times, implied=implied, path=path)
    payoff = np.maximum(g.gbm(rng, n, times[[0, -1]], volatility=0.3, start=100)[:, 1] - 100, 0)
    paths[:, -1] = 5.6372 - payoff  # the premium at 20%
    return paths


def riskless(rng, n, times, spot, rate, dividend, **_):
    return np.tile(spot * np.exp((rate - dividend) * times), (n, 1))


def transposed(dw, h, drift, diffusion, start):
    return g.euler(dw, h, drift, lambda t, x: diffusion(t, x).swapaxes(1, 2), start)


def frozen(scheme):
    def solve(dw, h, drift, diffusion, **rest):
        return scheme(dw, h, lambda t, x: drift(0, x), lambda t, x: diffusion(0, x), **rest)

    return solve


def without_volume(rng, n, integrand, control, control_integral, low, high):
    return g.control_variate(rng, n, integrand, control, control_integral, law=(low, high))


def without_control(rng, n, **params):
    return g.control_variate(rng, n, **params, coefficient=0)


FAULTS = [
    ("delta_hedge[implied=0.2]", unhedged),
    ("variance_gamma[price,uneven]", riskless),
    ("euler[two_noises]", transposed),
    ("euler[fading,whole_path]", frozen(g.euler)),
    ("milstein[sinh_in_time,no_derivative]", frozen(g.milstein)),
    ("three_point_euler[fading]", frozen(g.three_point_euler)),
    ("richardson[fading,square]", frozen(g.richardson)),
    ("control_variate[wide_box,estimated]", without_volume),
    ("control_variate[wide_box,estimated]", without_control),
    ("erlang[shape=40,rate=3]", lambda rng, n, shape, rate: g.erlang(rng, n, shape - 1, rate)),
]


@pytest.mark.parametrize(("name", "fault"), FAULTS, ids=[name for name, _ in FAULTS])
def test_the_fault_fails(name, fault):
    case = CASES[name]
    n = 100_000 if "hedge" in name else 20_000  # a hedge uses up 1,001 values
    run = vb.check(fault, case.build_claims(), params=case.params, n=n, seeds=2)
    assert run.verdict == "fail"


@pytest.fixture
def benchmark_module(monkeypatch):
    monkeypatch.syspath_prepend(Path(__file__).parents[2] / "benchmarks")
    return importlib.import_module


def test_mutants_are_planted_in_what_computes_and_not_in_checks(benchmark_module):
    source = 'def f(x: A | B = 1):\n    require(x > 0, "é")\n    return "é", np.exp(x - 2) * x\n'
    mutants = benchmark_module("mutation_rules").mutants_of("", ast.parse(source).body[0])
    returned = [ast.parse(m.planted_in(source)).body[0].body[1].value.elts[1] for m in mutants]
    assert set(map(ast.unparse, returned)) == {
        *("np.exp(x - 2) / x", "np.exp(x - 2)", "x", "np.expm1(x - 2) * x"),
        *("np.exp(x + 2) * x", "np.exp(x) * x", "np.exp(2) * x", "np.exp(x - 3) * x"),
    }


def test_the_benchmark_tells_another_law_from_another_stream(benchmark_module):
    differ, rng = benchmark_module("mutations").laws_differ, np.random.default_rng(2)
    x, y = rng.normal(size=(2, 10_000, 2))
    assert not differ(x, -y)
    assert differ(x, 1.3 * y)
    assert differ(x, y[:, [0, 0]])
