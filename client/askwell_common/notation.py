"""Numbers as people write them, and which mark is a column's decimal one.

Most cells can be read in only one way. `1.234` and `1,234` cannot, and need evidence.
"""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Literal

Mark = Literal["point", "comma"]
Number = int | float

SIGNS: dict[Mark, str] = {"point": ".", "comma": ","}
LONGEST_NUMBER = 400

_ASCII = {
    **{code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)},  # full-width forms
    **dict.fromkeys(map(ord, "−–‐‑"), ord("-")),
    **dict.fromkeys(map(ord, "\xa0\u2009\u202f\u3000"), ord(" ")),
    **dict.fromkeys(map(ord, "\u200b\u200e\u200f\u2060\ufeff")),
    ord("’"): ord("'"),
}
_NOT_FINITE = re.compile(r"[-+]?(nan|inf|infinity)", re.I | re.A)
_UNMISTAKABLE = re.compile(r"-?(?:0\.\d+|\d+\.(?:\d\d?|\d{4,}))(?:[eE][-+]?\d+)?", re.A)
_WITHOUT_E = re.compile(r"([-+]?\d?\.\d{3,})([-+][123]\d\d)", re.A)  # Fortran's 1.234-105
_NUMBERS = {
    mark: re.compile(
        rf"[-+]?(?:(?:\d+|[1-9]\d{{0,2}}([{group} '])\d{{3}}(?:\1\d{{3}})*)(?:[{sign}]\d*)?"
        rf"|[{sign}]\d+)(?:[ed][-+]?\d+)?",
        re.I | re.A,
    )
    for (mark, sign), group in zip(SIGNS.items(), ",.", strict=True)
}


def tidied(text: str) -> str:
    """Without the spaces, full-width forms and text markers that spreadsheets leave on a value."""
    text = (text if text.isascii() else text.translate(_ASCII)).strip()
    return text[2:-1] if text.startswith('="') and text.endswith('"') else text.removeprefix("'")


def readings(text: str) -> dict[Mark, Number]:
    """The value of tidied text under each decimal mark that gives it one."""
    found: dict[Mark, Number] = {}
    if len(text) > LONGEST_NUMBER:
        return found
    if _UNMISTAKABLE.fullmatch(text):  # as most are, and this is much quicker
        return {"point": float(text)}
    if match := _WITHOUT_E.fullmatch(text):
        return {"point": float(f"{match[1]}e{match[2]}")}
    for mark, pattern in _NUMBERS.items():
        match = pattern.fullmatch(text)
        if match and not (match[1] and "e" in text.lower().replace("d", "e")):
            plain = text.replace(match[1], "") if match[1] else text
            found[mark] = _number(plain.replace(",", "."))
    if not found and _NOT_FINITE.fullmatch(text):
        return dict.fromkeys(SIGNS, float(text))
    return found


def _number(plain: str) -> Number:
    if plain.lstrip("+-").isdigit() and len(plain) < 300:  # beyond that, no float can hold it
        return int(plain)
    return float(plain.lower().replace("d", "e"))


def is_ambiguous(found: dict[Mark, Number]) -> bool:
    return len(found) == 2 and repr(found["point"]) != repr(found["comma"])


@dataclass
class DecimalClues:
    """What the cells of one or more columns say about the decimal mark."""

    written: set[Mark] = field(default_factory=set)
    """The marks that occur in numbers at all."""
    proved: set[Mark] = field(default_factory=set)
    """By cells that can be read in only one way."""
    fitting: set[Mark] = field(default_factory=set)
    """By cells of which only one reading is a value that the parameter can take."""
    ambiguous: str | None = None
    """The first cell that can be read in two ways."""

    @classmethod
    def of(cls, texts: Iterable[str], fits: Callable[[Number], bool] | None) -> "DecimalClues":
        clues = cls()
        for text in texts:
            found = readings(text) if "." in text or "," in text else {}
            clues.written.update(mark for mark, sign in SIGNS.items() if found and sign in text)
            if len(found) == 1:
                clues.proved.update(found)
            elif found:
                clues.ambiguous = clues.ambiguous or text
                fitting = [mark for mark, number in found.items() if fits and fits(number)]
                clues.fitting.update(fitting if len(fitting) == 1 else ())
        return clues

    @classmethod
    def joined(cls, parts: Iterable["DecimalClues"]) -> "DecimalClues":
        whole = cls()
        for part in parts:
            whole.written |= part.written
            whole.proved |= part.proved
            whole.fitting |= part.fitting
        return whole


def decimal_mark(
    column: DecimalClues, main: DecimalClues, extra: DecimalClues, usual: Mark | None
) -> Mark | None:
    """`main` is of the wanted columns, and `usual` the mark that goes with the delimiter."""
    if usual and column.written | main.written <= {usual}:
        return usual
    marks = column.proved or main.proved or main.fitting or extra.proved
    return next(iter(marks)) if len(marks) == 1 and column.fitting <= marks else None
