"""Comparing units, and converting between those that differ by a known factor.

A spelling may have several readings: `MM` has lost its letter case, and `W/mK` a space. The
reading that is taken is the one of the wanted kind, and only if there is no other.
"""

import re
import unicodedata
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache, reduce
from itertools import islice, product
from math import copysign, inf, isfinite
from operator import mul

from askwell_common.unit_names import SYMBOLS, WORDS, Unit, base_unit

UNSTATED = "", "-", "–", "—"
"""What a table writes in place of a unit."""

_LONGEST = 80
_MOST_READINGS = 64
_RESPELLINGS = [
    (re.compile(pattern, re.I), usual)
    for pattern, usual in {
        r"^\[(.*)\]$": r"\1",
        r"μ": "u",
        r"[−–]": "-",
        r"(?:°|deg(?:rees?)?)[ _.]?(?:(c)(?:elsius)?|(f)(?:ahrenheit)?)\b": r"°\1\2",
        r"(?:°|deg(?:rees?)?)[ _.]?k(elvin)?\b": "K",
        r"(^|[\s_])per[\s_]|_|[∕⁄]": "/",
        r"\*\*": "^",
        r"\^\s*[({]\s*([-+]?[\d.]+)\s*[)}]": r"^\1",
    }.items()
]
_SCALE = re.compile(r"[x×*]?\s*(?:10\^([-+]?\d\d?)|1e([-+]?\d\d?)|(10*))(?![\d.^-])", re.I)
_TOKEN = re.compile(
    r"(?P<name>°?[^\W\d_]+|[°%‰$€£¥]|\))(?:\s*\^\s*)?(?P<power>[-+]?\d\d?(?:\.\d+)?(?!\d))?"
    r"|(?P<sign>[/(])|[\s*·⋅∙×.-]"
)
_SUPERSCRIPT = re.compile("[⁻⁺]?[⁰¹²³⁴-⁹]+")
_BY_LOWER_CASE: dict[str, list[Unit]] = {"c": [SYMBOLS["°C"]], "f": [SYMBOLS["°F"]]}
for _symbol, _unit in SYMBOLS.items():
    _BY_LOWER_CASE.setdefault(_symbol.lower(), []).append(_unit)
_ZEROS = {"°c": "°C", "c": "°C", "celsius": "°C", "°f": "°F", "f": "°F", "fahrenheit": "°F"}

_Factors = list[tuple[str, Fraction]]


class UnitError(ValueError):
    """Its message names both units, and says why one does not convert to the other."""


@dataclass(frozen=True)
class Conversion:
    written: str
    wanted: str
    factor: Fraction = Fraction(1)

    @property
    def changes(self) -> bool:
        return self.factor != 1

    def __call__(self, value: float) -> float:
        """In decimal arithmetic, rounded once, so that 420 µm is 0.42 mm to the last bit."""
        if not self.changes or not isfinite(value):
            return value
        try:
            return float(Fraction(str(value)) * self.factor)
        except OverflowError:
            return copysign(inf, value)

    def __str__(self) -> str:
        return f"converted from {self.written} to {self.wanted} (× {float(self.factor):.10g})"


@lru_cache(maxsize=1024)
def conversion(written: str | None, wanted: str | None, case_is_lost: bool = False) -> Conversion:
    """Changes nothing if either is not stated. In a text of capitals, `MW` may be a wanted `mW`."""
    written, wanted = (written or "").strip(), (wanted or "").strip()
    if not written or not wanted or (case_is_lost and written.lower() == wanted.lower()):
        return Conversion(written, wanted)
    try:
        return Conversion(written, wanted, _factor(written, wanted))
    except UnitError as why:
        raise UnitError(f"{written!r} cannot be converted to {wanted!r}: {why}") from None


def converts(written: str, wanted: str | None) -> bool:
    """Whether both are stated, and are units of one kind."""
    try:
        conversion(written, wanted)
    except UnitError:
        return False
    return bool(wanted) and written not in UNSTATED


def same(written: str, wanted: str) -> bool:
    try:
        return not conversion(written, wanted).changes
    except UnitError:
        return False


@lru_cache(maxsize=1024)
def is_unit(text: str) -> bool:
    """Whether text is recognisably a unit, where it might also be a word or a number."""
    _, factors = _parse(text)
    if re.fullmatch(r"[A-Za-z]+([015-9]|\d\d+)|[A-Z]\d", text.strip()):
        return False  # T1 and V2 are names
    return bool(factors) and all(
        name in SYMBOLS
        or name.lower() in WORDS
        or (name.lower() in _BY_LOWER_CASE and len(name) > 1)
        or (bool(_joined(name, power)) and not (name.islower() and power == 1))
        for name, power in factors
    )


def _factor(written: str, wanted: str) -> Fraction:
    if written in UNSTATED or wanted in UNSTATED:
        if any(not u.powers and u.size != 1 for u in _readings(written) + _readings(wanted)):
            raise UnitError("a dash may mean a fraction, or no unit at all; write 1 for a fraction")
        return Fraction(1)
    ours, theirs = _readings(written), _readings(wanted)
    pairs = [(one, other) for one in ours for other in theirs if one.powers == other.powers]
    pairs = [pair for pair in pairs if pair[1] == theirs[0] and _is_exact(wanted)] or pairs
    factors = [one.size / other.size for one, other in pairs]
    if not pairs:
        alike = _folded(_usual(written)) == _folded(_usual(wanted))
        return Fraction(1) if alike else _factor_of_speeds(written, wanted)
    if _is_thermal(pairs[0][0]) and _zero_of(written) != _zero_of(wanted):
        raise UnitError("a temperature and a difference of temperatures convert differently")
    if (pairs[0] == (ours[0], theirs[0]) and _is_exact(written, wanted)) or len(set(factors)) == 1:
        return factors[0]
    if 1 in factors:
        return Fraction(1)
    raise UnitError("the letter case leaves open whether milli or mega is meant")


def _factor_of_speeds(written: str, wanted: str) -> Fraction:
    """`Hz` and `1/min` count revolutions, whereas `1/s` may count radians."""
    counted = [
        unit if "rpm" in text.lower() else unit * SYMBOLS["rev"]
        for text in (written, wanted)
        for unit in _readings(text)[:1]
        if re.search("rpm|hz|min", text, re.I)
    ]
    if [unit.powers for unit in counted] == 2 * [SYMBOLS["rpm"].powers]:
        return counted[0].size / counted[1].size
    raise UnitError("no factor between them is known")


def _is_thermal(unit: Unit) -> bool:
    """A temperature, as opposed to a rate or a coefficient, in which only differences occur."""
    return dict(unit.powers).get("K") == 1 and all(power > 0 for _, power in unit.powers)


def _zero_of(text: str) -> set[str]:
    return {_ZEROS[name.lower()] for name, _ in _parse(text)[1] if name.lower() in _ZEROS}


def _is_exact(*texts: str) -> bool:
    names = [name for text in texts for name, _ in _parse(text)[1]]
    return all(name in SYMBOLS or name.lower() in WORDS for name in names)


def _readings(text: str) -> list[Unit]:
    """The literal one first."""
    size, factors = _parse(text)
    if size is None:
        return []
    choices = product(*(_readings_of_name(name, power) for name, power in factors))
    return [reduce(mul, units, Unit(size)) for units in islice(choices, _MOST_READINGS)]


def _readings_of_name(name: str, power: Fraction) -> list[Unit]:
    exact = SYMBOLS.get(name) or WORDS.get(name.lower())
    units = [exact] if exact else []
    if name.isupper() or name.islower() or not (exact or _folded(name)[0] == "M"):
        units += _BY_LOWER_CASE.get(name.lower(), [])
    readings = [unit**power for unit in units]
    if not exact or (name in ("mK", "ms") and power < 0):
        readings += _joined(name, power)
    return readings or [base_unit(f"?{_folded(name)}") ** power]


def _joined(name: str, power: Fraction) -> list[Unit]:
    """Two symbols without a space: `Nmm`, `kWh`, `kgm-3`, and the denominator of `W/mK`."""
    readings = []
    for cut in range(1, len(name)):
        first, second = SYMBOLS.get(name[:cut]), SYMBOLS.get(name[cut:])
        if first and second and first.powers != second.powers:
            readings.append(first * second**power)
            if power < 0:
                readings.append(first ** Fraction(-1) * second**power)
    return readings


def _folded(text: str) -> str:
    """Without spaces and letter case, but for an `M` that may well be mega: `Mm`, `MSv`."""
    text = "".join(text.split())
    is_mega = (
        text[:1] == "M" and not text.isupper() and (text[1:2].isupper() or text[1:] in SYMBOLS)
    )
    return "M" + text[1:].casefold() if is_mega else text.casefold()


def _usual(text: str) -> str:
    text = _SUPERSCRIPT.sub(r"^\g<0>", text.strip().replace("º", "°").replace("˚", "°"))
    text = unicodedata.normalize("NFKC", text)
    for pattern, usual in _RESPELLINGS:
        text = pattern.sub(usual, text)
    return text


def _parse(text: str) -> tuple[Fraction | None, _Factors]:
    """A leading number, and names with their powers. All that follows a slash divides."""
    if len(text) > _LONGEST or text.strip() in UNSTATED:
        return None, []
    text, size, position = _usual(text), Fraction(1), 0
    if scale := _SCALE.match(text):
        size = Fraction(scale[3] or f"1e{scale[1] or scale[2]}")
        position = scale.end()
    groups: list[_Factors] = [[]]
    signs = [1]
    while position < len(text):
        token = _TOKEN.match(text, position)
        if not token or (token["name"] == ")" and len(groups) == 1):
            return None, []
        position, power = token.end(), Fraction(token["power"] or 1)
        if token["sign"] == "/":
            signs[-1] = -1
        elif token["sign"]:
            groups.append([])
            signs.append(1)
        elif token["name"]:
            inner = [(token["name"], Fraction(1))]
            if token["name"] == ")":
                inner, _ = groups.pop(), signs.pop()
            groups[-1] += [(name, own * power * signs[-1]) for name, own in inner]
    if len(groups) > 1 or any(abs(power) > 12 for _, power in groups[0]):
        return None, []
    return size, groups[0]
