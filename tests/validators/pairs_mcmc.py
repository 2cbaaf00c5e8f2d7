"""For each validator of MCMC: a right and a wrong specimen."""

PAIRS = {}
