"""The processes under the bench: their claims hold, and are sharp enough to fail."""

import re
from pathlib import Path

import numpy as np
import pytest

import variatebench as vb
from variatebench import generators as g
from variatebench.generators._registry import CATALOGUE

NAMES = """
    brownian_motion brownian_dyadic brownian_refine brownian_bridge correlated_brownian gbm
    correlated_gbm gaussian_process ito_gaussian fractional_brownian ornstein_uhlenbeck
    squared_bessel squared_bessel_absorbed cir cev poisson_durations poisson_order_statistics
    nhpp_thinning nhpp_inversion cox compound_poisson gamma_process variance_gamma markov_chain
    markov_jump euler milstein three_point_euler richardson delta_hedge markov_process
    compound_poisson_jumps
"""
TIMES = [0, 0.2, 0.3, 1.5]


def registered():
    g._families()
    return {case.name: case for case in CATALOGUE if case.family == "processes"}


def test_the_names_are_registered_and_public():
    assert {case.generator for case in registered().values()} == set(NAMES.split())
    assert all(case.function is getattr(g, case.generator) for case in registered().values())


@pytest.mark.parametrize("name", NAMES.split())
def test_the_claims_hold(name):
    vb.assert_valid(
        getattr(g, name), n=100_000 if name == "delta_hedge" else 30_000, seeds=2, alpha=1e-5
    )


@pytest.mark.parametrize(
    ("name", "change"),
    [
        ("cev[absorbed,uneven]", {"elasticity": 0.45}),
        ("cev[elasticity=1.5]", {"drift": 0}),
        ("cir[no_feller,uneven]", {"level": 0.044}),
        ("squared_bessel_absorbed[index=-0.5]", {"index": -0.6}),
        ("compound_poisson[exponential_jumps,uneven]", {"rate": 1.6}),
        ("cox[cir,uneven]", {"intensity": 8}),
        ("gamma_process[tiny_shapes,uneven]", {"variance_rate": 0.45}),
        ("variance_gamma[short_steps]", {"variance_rate": 0.75}),
        ("variance_gamma[price,uneven]", {"dividend": 0}),
        ("nhpp_thinning[seasonal]", {"bound": 11.5}),
        ("delta_hedge[implied=0.2]", {"volatility": 0.33}),
        ("milstein[gbm]", {"derivative": 0.4}),
        ("three_point_euler[gbm,square]", {"diffusion": lambda t, x: 0.2 * x}),
    ],
)
def test_a_case_fails_its_claims_when_one_parameter_is_off(name, change):
    case = registered()[name]
    n = 200_000 if case.generator == "delta_hedge" else 50_000  # a hedge uses up 1,001 values
    params = {**case.params, **change}
    run = vb.check(case.function, case.build_claims(), params=params, n=n, seeds=3)
    assert run.verdict == "fail"


@pytest.mark.parametrize(
    ("name", "params"),
    [
        ("gbm", {"times": TIMES, "volatility": 0.2}),
        ("correlated_gbm", {"times": TIMES, "cov": [[0.04, 0], [0, 0.01]]}),
        ("brownian_refine", {"times": [0.1, 0.25], "known_times": TIMES, "known": [1, 2, 0, 4]}),
        ("ornstein_uhlenbeck", {"times": TIMES, "reversion": 0}),
        ("cev", {"times": TIMES, "elasticity": -0.5, "volatility": 0.5}),
        ("variance_gamma", {"times": TIMES}),
        ("nhpp_thinning", {"rate": np.exp, "horizon": 3, "bound": 25}),
        ("delta_hedge", {"times": TIMES, "implied": 0.25, "rate": 0.1}),
    ],
)
def test_the_claims_follow_a_users_own_parameters(name, params):
    vb.assert_valid(getattr(g, name), params=params, n=20_000, seeds=2, alpha=1e-5)


@pytest.mark.parametrize(
    ("name", "params"),
    [
        ("euler", {"drift": 0, "diffusion": 1, "start": 0}),
        ("cox", {"times": TIMES, "intensity": g.gbm}),
        ("compound_poisson", {"times": TIMES, "rate": 1, "jumps": lambda rng, k: np.ones(k)}),
        ("ito_gaussian", {"times": TIMES, "volatility": np.exp}),
    ],
)
def test_no_claim_is_made_up_for_a_users_own_functions(name, params):
    with pytest.raises(ValueError, match="pass a claim of your own"):
        vb.check(getattr(g, name), params=params)


def test_the_examples_in_the_manual_run():
    page = (Path(__file__).parents[2] / "docs" / "processes.md").read_text(encoding="utf-8")
    names = {}
    exec("".join(re.findall(r"```python\n(.*?)```", page, re.DOTALL)), names)
    assert names["prices"].shape == (1000, 5)
    assert names["paths"].shape == (10_000, 65)
