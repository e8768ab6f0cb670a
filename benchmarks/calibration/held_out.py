"""Curve models that took no part in any choice about the search."""

import numpy as np
from scipy.special import erfc, erfcx, wrightomega

from askwell.optimizers.domain import Floats
from benchmarks.calibration.case import Family, Range

SPAN = np.linspace(0.01, 1, 60)


def quench(start: float, bath: float, diffusivity: float, film: float, depth: float) -> Floats:
    """Two thermocouples under the cooled face of a thick block, in mm and s."""
    reach = np.sqrt(diffusivity * 60 * SPAN)
    scaled = (depth + np.array([[0.0], [8.0]])) / (2 * reach)
    cooled = erfc(scaled) - np.exp(-(scaled**2)) * erfcx(scaled + film * reach)
    return np.asarray((start + (bath - start) * cooled).ravel())


def two_modes(
    a: float, first: float, loss_a: float, b: float, second: float, loss_b: float
) -> Floats:
    """The size of a frequency response."""
    square = (100 * SPAN) ** 2
    modes = a / (1 - square / first**2 + 1j * loss_a) + b / (1 - square / second**2 + 1j * loss_b)
    return np.asarray(np.abs(modes))


def reactions(feed: float, first: float, second: float, side: float, gain: float) -> Floats:
    """A to B to C, with a side reaction of A. A and B are measured, B with an unknown gain."""
    time, leaving = 10 * SPAN, first + side
    a = np.exp(-leaving * time)
    b = first * (a - np.exp(-second * time)) / (second - leaving)
    return np.asarray(feed * np.concatenate([a, gain * b]))


def creep(primary: float, settles: float, tertiary: float, runs_away: float) -> Floats:
    """The theta projection."""
    return -primary * np.expm1(-settles * SPAN) + tertiary * np.expm1(runs_away * SPAN)


def solar_cell(light: float, dark: float, ideality: float, series: float, shunt: float) -> Floats:
    """The current of the single-diode model."""
    volts, thermal, share = 0.7 * SPAN, 0.0257 * ideality, shunt / (series + shunt)
    exponent = share * (series * (light + dark) + volts) / thermal
    diode = wrightomega(np.log(share * series * dark / thermal) + exponent)
    return np.asarray(share * (light + dark - volts / shunt) - thermal / series * diode)


def rubber(first: float, soft: float, second: float, stiff: float) -> Floats:
    """Ogden's law with two terms, in tension along one axis and along two."""
    stretch, across = 1 + 2 * SPAN, np.array([[0.5], [2.0]])
    terms = (
        modulus * (stretch ** (power - 1) - stretch ** (-across * power - 1))
        for modulus, power in ((first, soft), (second, stiff))
    )
    return np.asarray(np.ravel(sum(terms, np.zeros(1))))


def tracer(mass: float, speed: float, dispersion: float, decay: float) -> Floats:
    """A pulse that passes two wells."""
    time, wells = 30 * SPAN, np.array([[4.0], [9.0]])
    spread = 4 * dispersion * time
    plume = np.exp(-((wells - speed * time) ** 2) / spread - decay * time) / np.sqrt(spread)
    return np.asarray(mass * plume.ravel())


def battery(
    ohmic: float,
    film: float,
    film_time: float,
    transfer: float,
    transfer_time: float,
    depression: float,
    diffusion: float,
) -> Floats:
    """An impedance spectrum: two arcs and Warburg's tail."""
    s = 1j * 10 ** (6 * SPAN - 1)
    arcs = film / (1 + s * film_time) + transfer / (1 + (s * transfer_time) ** depression)
    impedance = ohmic + arcs + diffusion / np.sqrt(s)
    return np.concatenate([impedance.real, -impedance.imag])


def servo(gain: float, frequency: float, damping: float, delay: float) -> Floats:
    """The step response of a second-order system with dead time."""
    angle, rings = frequency * np.maximum(5 * SPAN - delay, 0), np.sqrt(1 - damping**2)
    swing = np.cos(rings * angle) + damping / rings * np.sin(rings * angle)
    return np.asarray(gain * (1 - np.exp(-damping * angle) * swing))


def tyre(
    stiffness: float, shape: float, peak: float, bend: float, shift: float, lift: float
) -> Floats:
    """Pacejka's formula for the force against the slip."""
    slip = stiffness * (SPAN - 0.3 + shift)
    return peak * np.sin(shape * np.arctan(slip - bend * (slip - np.arctan(slip)))) + lift


R = Range
FAMILIES = [
    Family(quench, (R(750, 950), R(15, 80), R(3, 15), R(0.02, 1, True), R(1, 5))),
    Family(two_modes, (R(0.5, 2), R(20, 45), R(0.1, 0.4), R(0.2, 1.5), R(55, 85), R(0.08, 0.3))),
    Family(reactions, (R(0.5, 2), R(0.2, 3, True), R(0.05, 1, True), R(0, 0.5), R(0.7, 2))),
    Family(creep, (R(0.5, 3), R(4, 40, True), R(0.01, 0.3, True), R(2, 5))),
    Family(solar_cell, (R(2, 5), R(1e-9, 1e-6, True), R(1.1, 1.7), R(0.01, 0.08), R(1, 30, True))),
    Family(rubber, (R(0.2, 1.5), R(1, 2.5), R(1e-3, 0.05, True), R(3.5, 6))),
    Family(tracer, (R(1, 6), R(0.4, 1.5), R(0.05, 1, True), R(0, 0.1))),
    Family(
        battery,
        (
            *(R(5, 30), R(3, 20), R(1e-4, 2e-3, True), R(10, 60), R(5e-3, 0.2, True)),
            *(R(0.6, 1), R(1, 10)),
        ),
    ),
    Family(servo, (R(0.5, 3), R(2, 9), R(0.1, 0.7), R(0, 1))),
    Family(tyre, (R(5, 25), R(1.2, 2), R(2, 6), R(-1.5, 0.8), R(-0.04, 0.04), R(-0.4, 0.4))),
]
