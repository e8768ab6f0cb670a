"""The curve models on which the search's constants were chosen."""

import numpy as np

from askwell.optimizers.domain import Floats
from benchmarks.calibration.case import Family, Range

SPAN = np.linspace(0, 1, 80)


def moving_source(
    power: float, diffusivity: float, offset: float, loss: float, delay: float
) -> Floats:
    """Rosenthal's point source passing two thermocouples, in mm and s."""
    time, speed = 40 * SPAN, 3.0
    along = speed * (delay - time)
    radius = np.hypot(along, np.array([[5.0], [9.0]]) + offset)
    rise = power / radius * np.exp(-speed * (along + radius) / (2 * diffusivity) - loss * time)
    return np.asarray(rise.ravel())


def two_decays(first: float, fast: float, second: float, slow: float, level: float) -> Floats:
    return first * np.exp(-fast * SPAN) + second * np.exp(-slow * SPAN) + level


def ringing(size: float, cycles: float, damping: float, phase: float, level: float) -> Floats:
    return size * np.exp(-damping * SPAN) * np.sin(2 * np.pi * cycles * SPAN + phase) + level


def two_peaks(
    a: float, at_a: float, width_a: float, b: float, at_b: float, width_b: float
) -> Floats:
    return a * np.exp(-(((SPAN - at_a) / width_a) ** 2)) + b / (1 + ((SPAN - at_b) / width_b) ** 2)


def hardening(modulus: float, yields: float, rise: float, rate: float, slope: float) -> Floats:
    """A tensile test with Voce's law, which has a kink."""
    strain = 0.1 * SPAN**2
    plastic = np.maximum(strain - yields / modulus, 0)
    return np.minimum(modulus * strain, yields) - rise * np.expm1(-rate * plastic) + slope * plastic


def transformation(log_rate: float, activation: float, order: float, total: float) -> Floats:
    """Avrami's kinetics at three temperatures: a narrow, bent valley."""
    rate = np.exp(log_rate - activation * (1000 / np.array([[850.0], [900.0], [950.0]]) - 1))
    return np.asarray(-total * np.expm1(-((rate * 10 * SPAN) ** order)).ravel())


def inhibition(top: float, half: float, inhibits: float) -> Floats:
    dose = 20 * SPAN
    return top * dose / (half + dose + dose**2 / inhibits)


def fatigue(scale: float, exponent: float) -> Floats:
    """A power law on linear ranges, whose values span many decades."""
    return np.asarray(scale * (5 + 25 * SPAN) ** exponent)


def pade(a: float, b: float, c: float, d: float, e: float, f: float) -> Floats:
    x = 4 * SPAN
    return (a + b * x + c * x**2) / (1 + d * x + e * x**2 + f * x**3)


def edge_on_slope(
    height: float, at: float, width: float, skew: float, level: float, decay: float, drift: float
) -> Floats:
    edge = height / (1 + np.exp((at - SPAN) / width)) ** skew
    return np.asarray(edge + level * np.exp(-decay * SPAN) + drift * SPAN)


def sine(size: float, cycles: float, phase: float) -> Floats:
    return size * np.sin(2 * np.pi * cycles * SPAN + phase)


def beat(a: float, slow: float, b: float, fast: float) -> Floats:
    return a * np.sin(2 * np.pi * slow * SPAN) + b * np.cos(2 * np.pi * fast * SPAN)


def echo(size: float, at: float, width: float, drift: float) -> Floats:
    return size * np.exp(-(((SPAN - at) / width) ** 2)) * np.cos(40 * (SPAN - at)) + drift * SPAN


R = Range
FAMILIES = [
    Family(moving_source, (R(2e3, 8e3), R(3, 14), R(-2, 2), R(1e-3, 0.05, True), R(4, 10))),
    Family(two_decays, (R(0.5, 5), R(8, 80, True), R(0.5, 5), R(0.5, 8, True), R(-1, 1))),
    Family(ringing, (R(0.5, 3), R(1, 6), R(0.5, 5), R(-3, 3), R(-1, 1))),
    Family(two_peaks, (R(1, 4), R(0.2, 0.5), R(0.04, 0.2), R(1, 4), R(0.5, 0.8), R(0.03, 0.2))),
    Family(hardening, (R(6e4, 2e5), R(150, 600), R(50, 400), R(10, 200, True), R(0, 2000))),
    Family(transformation, (R(0, 3), R(10, 30), R(1, 3.5), R(0.5, 1.2))),
    Family(inhibition, (R(1, 10), R(0.3, 8), R(2, 40))),
    Family(fatigue, (R(0.2, 3), R(1.5, 4))),
    Family(pade, (R(0, 2), R(1, 6), R(0.5, 4), R(-0.8, 1), R(0.3, 2), R(0, 0.5))),
    Family(
        edge_on_slope,
        (R(1, 5), R(0.3, 0.7), R(0.02, 0.12), R(0.5, 2), R(0.5, 4), R(2, 15), R(-2, 2)),
    ),
]

SEVERAL_FITS = [
    Family(sine, (R(0.2, 3), R(1, 14), R(-3.2, 3.2))),
    Family(beat, (R(0.5, 2), R(1, 6), R(0.5, 2), R(5, 11))),
    Family(echo, (R(0.5, 3), R(0, 1), R(0.05, 0.2), R(-1, 1))),
    Family(ringing, (R(0.5, 3), R(1, 12), R(0.2, 3), R(-3, 3), R(-1, 1))),
]
"""Each has many local fits, and the centre of the box rarely leads to the best."""
