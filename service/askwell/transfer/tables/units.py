"""Units in headings. They are compared, and never converted."""

import re
import unicodedata
from collections.abc import Iterator

_BRACKETED = re.compile(r"(.*?)(?:\[([^\[\]]*)\]|\(((?:[^()]|\([^()]*\))*)\))", re.S)
_SEPARATOR = re.compile(r"\s+in\s+|[\s_/,]+")
_MOST_WORDS = 4
_SPELLINGS = [
    (re.compile(pattern, re.I), usual)
    for pattern, usual in {
        r"[\s_]per[\s_]|_": "/",
        r"[\s^*·⋅.()]": "",
        r"μ": "u",
        r"deg(rees?)?": "°",
        r"\bsec(onds?)?\b": "s",
        r"\bamp(ere)?s?\b": "A",
        r"\bvolts?\b": "V",
        r"percent|pct": "%",
        r"−": "-",
    }.items()
]
_SYMBOL = (
    r"([kMGcmun]?(m|s|g|A|V|W|J|N|K|Pa|Hz|l|L|mol|Ω|bar|rad)|min|h|in|ft|psi|rpm|°[CF]?|%)[23]?"
)
_COMMON = re.compile(rf"({_SYMBOL}|1(?=/))(/{_SYMBOL})*")
NONE = "", "-", "–", "—"


def split_bracketed(heading: str) -> tuple[str, str] | None:
    """`speed [mm/s]` and `speed (mm/s)` give the name and the unit."""
    plain = heading.translate(str.maketrans("（）［］【】〔〕", "()[][][]"))
    found = _BRACKETED.fullmatch(plain) if plain.endswith((")", "]")) else None
    return (found[1].rstrip(" \n/,_"), (found[2] or found[3] or "").strip()) if found else None


def split_trailing(heading: str) -> Iterator[tuple[str, str]]:
    """The ways to read `weld speed mm/s` or `speed_mm_s` as a name and something after it."""
    for separator in list(_SEPARATOR.finditer(heading))[-_MOST_WORDS:]:
        yield heading[: separator.start()], heading[separator.end() :]


def is_unit(text: str, expected: str | None) -> bool:
    """Whether text without brackets is recognisably a unit, the expected one or another."""
    return bool(_COMMON.fullmatch(_usual(text))) or bool(expected and same(text, expected))


def same(written: str, expected: str, case_is_lost: bool = False) -> bool:
    """Letter case counts only where it tells milli from mega."""
    one, other = _usual(written), _usual(expected)
    milli_and_mega = {one[:1], other[:1]} == {"m", "M"} and one[1:] == other[1:] != one[1:].lower()
    return one.casefold() == other.casefold() and (case_is_lost or not milli_and_mega)


def _usual(unit: str) -> str:
    unit = unicodedata.normalize("NFKC", unit.replace("º", "°").replace("˚", "°"))
    for pattern, usual in _SPELLINGS:
        unit = pattern.sub(usual, unit)
    return unit
