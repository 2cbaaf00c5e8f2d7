"""Correct samplers of kernels, posteriors and chains."""
