import math

import pytest

from askwell_common.units import UnitError, conversion, is_unit

SPELLINGS = [
    ["mm/s", "mm s^-1", "mm·s⁻¹", "mm*s**-1", "mms-1", "mm/sec", "MM/S", "mm per s", "mm_s"],
    ["µm", "μm", "um", "microns", "micrometre", "10^-6 m", "[um]", "ｕｍ"],
    ["MPa", "N/mm²", "N/mm2", "N mm^(-2)", "MPA", "Mpa", "mpa"],
    ["W/(m·K)", "W/mK", "W/m/K", "W m-1 K-1", "W/(m °C)"],
    ["W/m2K", "W/(m^2*K)"],
    ["°C", "degC", "deg C", "℃", "ºC", "degrees Celsius", "C"],
    ["K/s", "°C/s"],
    ["N m", "Nm", "N·m", "N-m", "N.m"],
    ["rpm", "1/min", "min^-1", "rev/min", "U/min"],
    ["A", "amps", "a"],
    ["HV10", "hv10"],
    ["MPa√m", "MPa √m"],
]


@pytest.mark.parametrize("spellings", SPELLINGS, ids=lambda spellings: spellings[0])
def test_equal_units_match_however_they_are_spelt(spellings):
    usual, *others = spellings
    assert [text for text in others if conversion(text, usual).changes] == []
    assert [text for text in others if conversion(usual, text).changes] == []


@pytest.mark.parametrize(
    ("value", "written", "wanted", "expected"),
    [
        (420, "µm", "mm", 0.42),
        (0.00042, "m", "mm", 0.42),
        (0.36, "m/min", "mm/s", 6),
        (1.1, "kJ/mm", "J/mm", 1100),
        (0.07, "1", "%", 7),
        (3, "in", "mm", 76.2),
        (2.1e11, "Pa", "GPa", 210),
        (7.85e-9, "t/mm^3", "kg/m³", 7850),
        (5, "mW", "MW", 5e-9),
        (180, "deg", "rad", math.pi),
        (30, "rpm", "rad/s", math.pi),
        (3000, "rpm", "Hz", 50),
        (9, "°F/s", "K/s", 5),
        (2, "kWh", "MJ", 7.2),
        (250, "MS", "s", 0.25),
        (58, "MS/m", "S/m", 58e6),
        (3, "spatter/cm", "spatter/m", 300),
        (1e308, "km", "mm", math.inf),
    ],
)
def test_known_factors_convert_to_the_last_bit(value, written, wanted, expected):
    assert conversion(written, wanted)(value) == expected


@pytest.mark.parametrize(
    ("written", "wanted"),
    [
        *[("°C", "K"), ("K", "°C"), ("°F", "°C"), ("C", "K"), ("°C h", "K h"), ("°", "°C")],
        *[("Hz", "rad/s"), ("1/s", "rad/s"), ("1/s", "rpm")],
        *[("Mm", "mm"), ("mpa", "Pa"), ("mN", "Nm"), ("mm", "m2"), ("kg", "N"), ("m", "s")],
        *[("HV", "HRC"), ("HV10", "HV1"), ("dBm", "dB"), ("ton", "kg"), ("psig", "psi")],
        *[("wt%", "at%"), ("-", "%"), ("furlong", "mm"), ("((m", "m")],
    ],
)
def test_what_could_give_a_wrong_number_is_refused_naming_both(written, wanted):
    with pytest.raises(UnitError) as refusal:
        conversion(written, wanted)
    assert f"{written!r} cannot be converted to {wanted!r}" in str(refusal.value)


def test_a_unit_that_is_not_stated_changes_nothing():
    assert not any(conversion(*pair).changes for pair in [(None, "mm"), ("m", None), ("-", "mm")])


def test_capitals_may_stand_for_the_wanted_unit():
    assert not conversion("MW", "mW", case_is_lost=True).changes


def test_a_conversion_describes_itself():
    assert str(conversion("µm", "mm")) == "converted from µm to mm (× 0.001)"


def test_units_are_told_from_words_and_numbers():
    assert all(map(is_unit, ["m", "mm/s", "1/s", "N/mm²", "UM", "Nmm", "%", "°C", "kg m^-3"]))
    assert not any(map(is_unit, ["", "-", "1", "100", "ok", "converged", "sin", "DATA", "at t"]))
