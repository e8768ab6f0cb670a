"""What a normal prediction promises, in logarithms so that faint promise still has a slope."""

import numpy as np
from scipy.special import erfcx, log_ndtr, ndtr

from askwell.optimizers.domain import Floats

LOG_ROOT_TWO_PI = 0.5 * np.log(2 * np.pi)


def log_expected_improvement(mean: Floats, std: Floats, target: float) -> Floats:
    """log E[max(target - value, 0)] = log s + log(u Φ(u) + φ(u)), after Ament et al. (2023)."""
    u = (target - mean) / std
    far = np.abs(u)
    # 1 - u Φ(-u) / φ(u), which rounding destroys just where it reaches its asymptote, 1 / u².
    bracket = np.where(
        far < 1e3, 1 - far * np.sqrt(np.pi / 2) * erfcx(far / np.sqrt(2)), 1 / (1 + far * far)
    )
    tail = np.log(bracket) - 0.5 * far * far - LOG_ROOT_TWO_PI
    # E[max(u - Z, 0)] = u + E[max(-u - Z, 0)]
    return np.asarray(np.log(std) + np.where(u > 0, np.log(far + np.exp(tail) + 1e-300), tail))


def expected_improvement(mean: Floats, std: Floats, target: Floats) -> Floats:
    """s (u Φ(u) + φ(u)), after Jones et al. (1998). The arguments broadcast."""
    u = (target - mean) / std
    return np.asarray(std * (u * ndtr(u) + np.exp(-0.5 * u * u - LOG_ROOT_TWO_PI)))


def log_probability_negative(mean: Floats, std: Floats) -> Floats:
    """log Φ(-m / s)."""
    return np.asarray(log_ndtr(-mean / std))


def log_worth_repeating(std: Floats, noise_variance: float) -> Floats:
    """log(1 - √(noise / (noise + s²))), after Huang et al. (2006).

    A noisy run teaches little where the model is surer than the noise.
    """
    return np.asarray(np.log(1 + 1e-12 - np.sqrt(noise_variance / (noise_variance + std * std))))
