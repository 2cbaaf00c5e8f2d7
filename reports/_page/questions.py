"""The questions that the validators answer, and a sentence on what each of them tests."""

import inspect

from variatebench.validators._core.validator import VALIDATORS

SEEDS = "Seeds?"
OF_THE_WHOLE_LAW = ("anderson_darling", "ks")  # their pictures show a misfit of any kind
QUESTIONS: dict[str, dict[str, str]] = {
    "Valid values?": {
        "support": "Every value must be finite, and one that the claim allows.",
    },
    "Right law?": {
        "ks": "The largest distance D between the values' CDF and the claimed one must be small.",
        "chi_square": "The counts in coarse and in fine cells must be those that the law gives.",
        "anderson_darling": "The CDF must be right on average, with more weight on the tails.",
        "moments": "The mean, variance, skewness and kurtosis must be those of the claim.",
        "normal_scores": "Mapped to a normal law by the claim, the values must have its moments.",
        "dents": "No narrow stretch may hold too few values or too many.",
        "seed_uniformity": "Single seeds must fit neither worse nor better than chance has it.",
        "per_step": "Each step or coordinate must have the right mean, variance and shape.",
        "projections": "A whole vector or path must have the right law along several directions.",
        "radius": "The distance of a whole vector or path from its mean must have the right law.",
        "mean_function": "The mean must be right at each of up to twelve times or coordinates.",
        "covariance_surface": "The covariances of up to twelve times or coordinates must be right.",
        "entries": "Each entry of a vector or matrix must have its own law.",
        "metropolis_drift": "Metropolis steps for the claimed density must leave the law as it is.",
        "label_counts": "Each label must come as often as its weight says.",
        "item_positions": "Each item must be as likely in one position as in another.",
        "whole_draws": "Each possible order or subset must have its probability.",
        "inclusion": "Each item must be in as many subsets as its probability says.",
        "pick_weights": "Each pick must go by the weights of the items that are left.",
        "bias": "The mean of an estimator's values must be the true value.",
        "estimator_variance": "An estimator's values must have the claimed variance.",
        "chain_moments": "A chain's mean and variance must be right, allowing for its dependence.",
        "chain_quantiles": "A chain must spend the right share of its time below each decile.",
        "posterior_ranks": "The true parameter must have a uniform rank among the posterior draws.",
        "two_sample_ks": "The CDF must be close to that of the reference generator.",
        "two_sample_chi_square": "The counts in cells must agree with the reference generator's.",
        "two_sample_moments": "Location and spread must agree with the reference generator's.",
        "two_sample_labels": "Each label must come as often as from the reference generator.",
        "evidence_across_runs": "Small errors must not lean the same way in run after run.",
    },
    "Tails?": {
        "tails": "The far tails must hold as many values as the law gives, and reach as far.",
        "chain_tails": "A chain must spend the right share of its time in each tail.",
        "two_sample_tails": "The extreme values must come as often as from the reference.",
    },
    "Resolution?": {
        "resolution": "Values must not repeat too often, or lie on a coarse grid.",
        "low_digits": "The last digits of large whole numbers must be evenly spread.",
        "low_bits": "The last four bits that a uniform source promises must be fair.",
        "two_sample_ties": "Values must not repeat much more often than the reference's do.",
    },
    "Independent?": {
        "serial_correlation": "Values, and their sizes, must not correlate with earlier ones.",
        "pairs": "A value must tell nothing about the next one.",
        "triples": "A value must tell nothing about the next but one, whatever lies between.",
        "windows": "Seven successive values must follow no short recurrence.",
        "stationarity": "Level and spread must not depend on a value's position in the call.",
        "too_regular": "The fit must not be too good for chance, as that of stratified draws is.",
        "repeats": "No draw may copy the one before, and the stream must not repeat itself.",
        "repeated_paths": "No vector or path may occur twice, unless chance allows it.",
        "between_paths": "Different vectors or paths must not correlate.",
        "covariance": "Steps or coordinates must have no correlation beyond the claimed one.",
        "coordinate_pairs": "Two steps or coordinates must have no dependence beyond the claimed.",
        "birthday_spacings": "Successive pairs and triples of uniforms must not lie on a lattice.",
        "collisions": "Uniforms must fall into the same tiny cell as often as chance has it.",
        "linear_complexity": "No bit of a uniform source may follow a short linear recurrence.",
    },
    SEEDS: {
        "reproducible": "The same seed must give the same output.",
        "seed_independence": "Streams of different seeds must not be equal, overlap or correlate.",
        "near_seeds": "The seeds 0 to 15 must give unrelated streams and first values.",
    },
    "Its own laws?": {
        "quadratic_variation": "A path's squared increments must add up to what its law says.",
        "martingale": "The mean must stay level, and the past must not predict an increment.",
        "transition_matrix": "The moves out of each state must follow the claimed matrix.",
        "initial_state": "The paths must start from the claimed state or law.",
        "memory": "Given the present state, the next must not depend on earlier ones.",
        "holding_times": "Each state must be left at its claimed rate.",
        "state_law": "The last state must have the law that the rates give for the whole time.",
        "arrival_counts": "The numbers of arrivals must be Poisson, with the claimed intensity.",
        "strong_order": "A scheme's error on each path must shrink with the step as claimed.",
        "mean_square_order": "A scheme's root mean square error must shrink as claimed.",
        "weak_order": "The error of a scheme's mean must shrink with the step as claimed.",
        "acceptance_rate": "A rejection method must accept the claimed share of its proposals.",
        "trial_counts": "The number of trials for each draw must be geometric.",
        "interval_coverage": "An estimator's 95% intervals must hold the true value that often.",
        "error_rate": "An estimator's error must fall like 1/√n.",
        "invariance": "Chains that start on a kernel's target must stay on it.",
        "detailed_balance": "A step of the kernel must look the same when played backwards.",
        "data_use": "A posterior must use the data, and use them only once.",
        "neighbours": "Items that were close before a shuffle must not stay close.",
        "rising_sequences": "A shuffle must have as many rising sequences as a uniform one.",
        "cycles": "A shuffle must have as many cycles and fixed points as a uniform one.",
        "parity": "Half of the shuffles must be even permutations.",
        "pair_inclusion": "Two items must be in a subset together as often as chance has it.",
    },
    # Every validator that is named nowhere above belongs here too.
    "Other checks": {"generator": "The generator must return, without an error or a crash."},
}
_QUESTION_OF = {name: question for question, names in QUESTIONS.items() for name in names}


def question_of(validator: str) -> str:
    return _QUESTION_OF.get(validator, "Other checks")


def sentence_on(validator: str) -> str:
    """A plugin's validator is described by its docstring, if the plugin is loaded."""
    if validator in _QUESTION_OF:
        return QUESTIONS[_QUESTION_OF[validator]][validator]
    docstring = type(VALIDATORS[validator]).__doc__ if validator in VALIDATORS else None
    opening = inspect.cleandoc(docstring or "").partition("\n\n")[0]
    return " ".join(opening.split()) or "A plugin's validator. Its findings say what it tests."
