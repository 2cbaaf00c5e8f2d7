"""Every validator accepts a right generator, and rejects one that is subtly wrong."""

import re
from dataclasses import replace

import pairs_mcmc
import pairs_structures
import pytest

from variatebench._audit import awkward, faults  # noqa: F401
from variatebench._audit.specimens import AWKWARD, FAULTS, UNDECIDABLE
from variatebench._execution.runner import run_cases
from variatebench._suites.settings import Settings
from variatebench.validators._core.validator import VALIDATORS

NORMAL, PATHS, CHAIN = "smooth[law=norm()]", "ragged_grid", "chain[matrix=ordinary]"
VECTORS, JUMPS = "rank_two_in_four_dimensions", "jump_process[last=1]"
REFERENCE = "cauchy_beside_reference"
PAIRS = {
    "acceptance_rate": ("rejection", "acceptance_rate_off"),
    "anderson_darling": (NORMAL, "sum_of_uniforms[terms=12]"),
    "arrival_counts": ("poisson_arrivals[rate=10]", "rate_one_percent_off"),
    "between_paths": (PATHS, "antithetic_paths"),
    "bias": ("estimator", "biased_estimator"),
    "birthday_spacings": ("pcg64", "randu"),
    "chi_square": ("discrete[law=poisson(4)]", "count_capped"),
    "collisions": ("pcg64", "randu"),
    "coordinate_pairs": (VECTORS, "uncorrelated_but_dependent[share=0.02]"),
    "covariance": (VECTORS, "transposed_cholesky"),
    "covariance_surface": ("bridge", "component_correlation_off"),
    "dents": (NORMAL, "hole[mass=0.0001]"),
    "error_rate": ("estimator", "autocorrelated_estimator"),
    "estimator_variance": ("estimator", "noisier_estimator"),
    "holding_times": (JUMPS, "one_holding_time_off"),
    "initial_state": (CHAIN, "first_state_after_one_move"),
    "interval_coverage": ("estimator", "autocorrelated_estimator"),
    "ks": (NORMAL, "envelope_too_low[bound=2.0]"),
    "linear_complexity": ("pcg64", "xorshift64"),
    "near_seeds": ("standard_library", "seed_is_the_state"),
    "repeats": (NORMAL, "value_held_over[share=0.001]"),
    "low_bits": ("pcg64", "randu"),
    "low_digits": ("discrete[law=randint(0,1717986918)]", "floor_of_32_bit_uniform[m=1717986918]"),
    "martingale": ("skewed_martingale", "ito_correction_forgotten"),
    "mean_function": (PATHS, "drift_ignores_horizon"),
    "mean_square_order": ("euler", "euler_claims_mean_square_one"),
    "memory": (CHAIN, "chain_with_memory[lag=3]"),
    "moments": (NORMAL, "variance_off[excess=0.015]"),
    "normal_scores": ("smooth[law=cauchy()]", "heavy_tailed_variance_off"),
    "pairs": (NORMAL, "next_value_doubled"),
    "per_step": (PATHS, "one_step_too_long"),
    "projections": (PATHS, "each_path_has_its_own_drift"),
    "quadratic_variation": (PATHS, "step_is_horizon_over_points[points=100]"),
    "radius": (PATHS, "each_path_has_its_own_volatility"),
    "repeated_paths": (PATHS, "repeated_paths[share=0.002]"),
    "reproducible": (NORMAL, "rng_ignored"),
    "resolution": ("single_precision_uniform", "normal_from_coarse_uniforms[bits=32]"),
    "seed_independence": (NORMAL, "half_of_the_noise_fixed"),
    "seed_uniformity": (NORMAL, "mean_differs_by_seed"),
    "serial_correlation": (NORMAL, "lag_one[r=0.012]"),
    "state_law": (JUMPS, "absorbed_too_soon"),
    "stationarity": (NORMAL, "one_lane_wider"),
    "strong_order": ("euler", "heun_on_an_ito_equation"),
    "support": (NORMAL, "rare_nan[rate=1e-05]"),
    "tails": (NORMAL, "upper_tail_cut[mass=0.0001]"),
    "too_regular": (NORMAL, "mirrored_and_shuffled"),
    "transition_matrix": (CHAIN, "transition_probability_off[by=0.005]"),
    "trial_counts": ("rejection", "trials_not_geometric"),
    "triples": (NORMAL, "only_pairwise_independent"),
    "two_sample_chi_square": (REFERENCE, "shape_off_beside_reference"),
    "two_sample_ks": (REFERENCE, "shape_off_beside_reference"),
    "two_sample_moments": ("paths_beside_reference", "smoothed_beside_reference"),
    "two_sample_tails": (REFERENCE, "tail_cut_beside_reference"),
    "two_sample_ties": (REFERENCE, "tail_cut_beside_reference"),
    "weak_order": ("euler", "euler_claims_weak_two"),
    "windows": (NORMAL, "lagged_fibonacci_sums"),
    **pairs_structures.PAIRS,
    **pairs_mcmc.PAIRS,
}
SETTINGS = Settings(jobs=0)


def result_of(specimen, *validators):
    return run_cases([specimen.case], replace(SETTINGS, validators=validators)).cases[0]


def test_every_built_in_validator_is_covered():
    built_in = {n for n, v in VALIDATORS.items() if type(v).__module__.startswith("variatebench.")}
    assert set(PAIRS) == built_in


@pytest.mark.parametrize("validator", PAIRS)
def test_it_accepts_the_right_generator_and_says_what_it_rules_out(validator):
    (check,) = result_of(AWKWARD[PAIRS[validator][0]], validator).checks
    assert (check.validator, check.verdict) == (validator, "pass")
    assert check.message.endswith(".") and "Nothing was found" not in check.message
    assert len(check.seeds) == (0 if validator == "near_seeds" else SETTINGS.seeds)


@pytest.mark.parametrize("validator", PAIRS)
def test_it_rejects_the_wrong_generator(validator):
    (check,) = result_of(FAULTS[PAIRS[validator][1]], validator).checks
    assert (check.validator, check.verdict) == (validator, "fail")
    assert check.confirmations or validator in ("support", "reproducible", "near_seeds")


@pytest.mark.parametrize("name", AWKWARD)
def test_an_awkward_generator_passes_the_whole_battery(name):
    # A smaller run sees too few rare events to bound their rate.
    smaller = SETTINGS if name == "rare_event_estimator" else replace(SETTINGS, n=100_000, seeds=2)
    result = run_cases([AWKWARD[name].case], smaller).cases[0]
    right = "inconclusive" if AWKWARD[name].kind == UNDECIDABLE else "pass"
    assert result.verdict == right, result.checks[:1] or result.message


@pytest.mark.parametrize(
    ("fault", "validator", "words"),
    [
        ("variance_off[excess=0.015]", "moments", "The variance is 1.01"),
        ("heavy_tailed_variance_off", "normal_scores", "the CDF is furthest off at x = "),
        ("lag_one[r=0.012]", "serial_correlation", "Values 1 apart are correlated: r = 0.01"),
        ("longer_lag[lag=607]", "serial_correlation", "Values 607 apart"),
        ("upper_tail_cut[mass=0.0001]", "tails", "no value lies above x = 3.71"),
        ("transition_probability_off[by=0.005]", "transition_matrix", "from 0 to "),
        ("forbidden_move", "transition_matrix", "from 0 to 2 is forbidden"),
        ("step_is_horizon_over_points[points=100]", "quadratic_variation", "is 0.99"),
        ("drift_ignores_horizon", "mean_function", "not 0.2"),
        ("fixed_seed", "seed_independence", "different seeds gave the same output"),
        ("last_value_never_filled", "seed_independence", "index -1"),
        ("binomial_never_odd", "low_digits", "low digits are biased"),
        ("one_bit_stuck", "low_digits", "Bit 12 is set in 0.00%"),
        ("coarse_uniform[bits=40]", "resolution", "40 bits"),
        ("without_replacement", "resolution", "repeat too rarely"),
        ("drift_coefficient_off[error=0.01]", "weak_order", "wrong limit"),
    ],
)
def test_the_right_failure_leads_and_says_what_is_wrong(fault, validator, words):
    lead = result_of(FAULTS[fault]).checks[0]
    assert (lead.verdict, lead.validator) == ("fail", validator)
    assert words in lead.message


@pytest.mark.parametrize(
    "name",
    [
        *(
            "each_integer_four_times",
            "value_held_over[share=0.75]",
            "autoregression",
            "never_filled",
        ),
        *(
            "scrambled_sobol_points",
            "short_period",
            "rate_taken_as_scale",
            "failures_counted_for_trials",
        ),
        *("variance_taken_as_deviation", "seed_is_an_offset[stride=1000]", "zero_state_stays_zero"),
        *("first_value_follows_the_seed", "last_bit_of_the_seed_dropped"),
    ],
)
def test_the_headline_is_the_cause(name):
    lead = run_cases([FAULTS[name].case], replace(SETTINGS, n=30_000, seeds=2)).cases[0].checks[0]
    assert lead.verdict == "fail" and re.search(FAULTS[name].headline, lead.message)


def test_every_fault_has_its_expected_headline():
    assert [name for name, fault in FAULTS.items() if not fault.headline] == []
