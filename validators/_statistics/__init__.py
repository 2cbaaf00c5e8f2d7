"""P-values, counts in cells and means: the statistics that all validators share."""
