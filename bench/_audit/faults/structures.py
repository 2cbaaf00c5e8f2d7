"""Faults of labels, shuffles and subsets."""
