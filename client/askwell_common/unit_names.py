"""The units that are known, as exact multiples of base units."""

from dataclasses import dataclass
from fractions import Fraction
from math import pi


@dataclass(frozen=True)
class Unit:
    size: Fraction = Fraction(1)
    powers: frozenset[tuple[str, Fraction]] = frozenset()
    """Of base units. A unit that is not known is a base unit of its own."""

    def __mul__(self, other: "Unit") -> "Unit":
        powers = dict(self.powers)
        for base, power in other.powers:
            powers[base] = powers.get(base, 0) + power
        return Unit(self.size * other.size, frozenset(p for p in powers.items() if p[1]))

    def __pow__(self, power: Fraction) -> "Unit":
        powers = frozenset((base, power * own) for base, own in self.powers if power)
        return Unit(Fraction(self.size**power), powers)


def base_unit(name: str) -> Unit:
    return Unit(powers=frozenset({(name, Fraction(1))}))


_PREFIXES = {
    "p": ("pico", -12),
    "n": ("nano", -9),
    "u": ("micro", -6),
    "m": ("milli", -3),
    "c": ("centi", -2),
    "d": ("deci", -1),
    "h": ("hecto", 2),
    "k": ("kilo", 3),
    "M": ("mega", 6),
    "G": ("giga", 9),
    "T": ("tera", 12),
}
# Symbols | words | definition | prefixes. Only prefixes that are in use: `Mm` is more often a
# mistyped millimetre than a megametre, and so it is neither. Units of several sizes (ton, gallon,
# horsepower, calorie, year) are left out.
_TABLE = """
m         | metre meter                |                     | pnumcdk
g         | gram gramme                |                     | numkM
s         | second sec                 |                     | pnum
A         | ampere amp                 |                     | pnumk
K         | kelvin                     |                     | m
mol       | mole                       |                     | numk
rev U     | revolution turn            |                     |
°C        | celsius                    | 1 K                 |
°F        | fahrenheit                 | 5/9 K               |
° deg     | degree                     | 1/360 rev           |
rad       | radian                     | {radian} rev        | um
min       | minute mins                | 60 s                |
h hr      | hour hrs                   | 3600 s              |
d         | day                        | 86400 s             |
rpm       |                            | 1 rev min:-1        |
Hz        | hertz                      | 1 s:-1              | mkMGT
%         | percent pct                | 1/100               |
‰         | permille                   | 1/1000              |
ppm       |                            | 1e-6                |
ue uε     | microstrain                | 1e-6                |
um        | micron                     | 1e-6 m              |
Å         | angstrom                   | 1e-10 m             |
in        | inch inches                | 0.0254 m            |
ft        | foot feet                  | 12 in               |
thou      |                            | 0.001 in            |
ipm       |                            | 1 in min:-1         |
mph       |                            | 5280 ft h:-1        |
l L       | litre liter                | 1 dm:3              | numcd
cc        |                            | 1 cm:3              |
t         | tonne                      | 1000 kg             |
lb lbm    | lbs                        | 0.45359237 kg       |
N         | newton                     | 1 kg m s:-2         | umkM
kgf       |                            | 9.80665 N           |
lbf       |                            | 4.4482216152605 N   |
Pa        | pascal                     | 1 N m:-2            | umhkMG
bar       |                            | 1e5 Pa              | mk
atm       |                            | 101325 Pa           |
Torr      |                            | 101325/760 Pa       | m
psi       |                            | 1 lbf in:-2         |
ksi       |                            | 1000 psi            |
J         | joule                      | 1 N m               | pnumkMG
eV        |                            | 1.602176634e-19 J   | mkMG
W         | watt                       | 1 J s:-1            | numkMG
C         | coulomb                    | 1 A s               | pnum
V         | volt                       | 1 W A:-1            | numkM
Ω Ohm ohm | ohm                        | 1 V A:-1            | umkMG
S         | siemens                    | 1 A V:-1            | umkM
F         | farad                      | 1 C V:-1            | pnum
H         | henry                      | 1 V s A:-1          | pnum
T         | tesla                      | 1 V s m:-2          | num
"""


def _read_table() -> tuple[dict[str, Unit], dict[str, Unit]]:
    symbols: dict[str, Unit] = {}
    words: dict[str, Unit] = {}
    for line in _TABLE.format(radian=1 / (2 * Fraction(repr(pi)))).strip().splitlines():
        own_symbols, own_words, definition, prefixes = map(str.split, line.split("|"))
        unit = Unit(Fraction(definition[0])) if definition else base_unit(own_symbols[0])
        for name, _, power in (factor.partition(":") for factor in definition[1:]):
            unit *= symbols[name] ** Fraction(power or 1)
        for prefix in ["", *"".join(prefixes)]:
            spelt, exponent = _PREFIXES.get(prefix, ("", 0))
            scaled = Unit(unit.size * Fraction(10) ** exponent, unit.powers)
            symbols |= {prefix + symbol: scaled for symbol in own_symbols}
            words |= {spelt + word + end: scaled for word in own_words for end in ("", "s")}
            if "second" in own_words:
                words[f"{prefix}sec"] = scaled
    return symbols, words


SYMBOLS, WORDS = _read_table()
"""Letter case counts in symbols. Words are in lower case."""
