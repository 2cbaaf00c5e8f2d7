"""For each validator of structures and joint laws: a right and a wrong specimen."""

PAIRS = {
    "entries": ("scipy_joint[law=multinomial]", "multinomial_moves_one_category"),
    "metropolis_drift": ("clayton_copula", "copula_slightly_too_weak"),
}
