"""Gaussian processes: kernels, likelihood, priors and warps. No search policy is here.

Notation, used throughout this package:

    n, a    how many results, and how many axes (features) a point has
    x       (a,)    a point's features, less those of the model's centre
    F       (a, a)  the frame, a learned linear map; z = x F
    h       (n,)    heights: the values above the lowest, in units of a typical one
    y       (n,)    the heights after the warp, scaled to a mean square of 1
    K       (n, n)  the kernel between the results, with their noise on the diagonal
    W       (n, n)  the inverse of K's Cholesky factor, so that K⁻¹ = Wᵀ W
    1       (n,)    ones

The model is y = μ + f(x) + noise, with f ~ GP(0, σ² k) and a flat prior on the level μ.
Section and equation numbers marked RW are from Rasmussen and Williams (2006), Gaussian Processes
for Machine Learning.
"""
