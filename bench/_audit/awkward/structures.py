"""Correct samplers of labels, shuffles and subsets."""
