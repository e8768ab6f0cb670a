"""Gaussian processes: kernels, likelihood, priors and warps."""
