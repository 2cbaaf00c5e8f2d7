"""For each validator of MCMC: a right and a wrong specimen."""

CHAIN = "autoregressive_chain[rho=-0.95]"
PAIRS = {
    "chain_moments": (CHAIN, "uncorrected_langevin_chain"),
    "chain_quantiles": (CHAIN, "chain_of_the_wrong_shape"),
    "chain_tails": (CHAIN, "chain_with_a_heavy_tail"),
    "data_use": ("skewed_rate_from_ragged_data", "prior_returned"),
    "detailed_balance": ("walk_on_a_ring", "sweep_claimed_reversible"),
    "invariance": ("stretch_move", "gibbs_on_stale_values"),
    "posterior_ranks": ("skewed_rate_from_ragged_data", "posterior_too_narrow"),
}
