"""Faults of kernels, posteriors and chains."""
