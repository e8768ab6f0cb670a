"""A number and the words after it, which may be its unit, a remark, or more of the number."""

import contextlib
import re

from askwell_common.units import Conversion, UnitError, conversion, is_unit

from ..._numbers import parse_number
from .reading import Unreadable

_POWER = re.compile(
    r"[(\[]?[x×*·⋅]+\s*(10|1e)|[(\[](10\^|1e)\S*[)\]]|\^|[ed]\s*[-+−]?\s*\d|(thousand|[mb]illion)\b",
    re.IGNORECASE,
)
_ARITHMETIC = re.compile(r"(?!1/)[-+−]?\.?\d|[-+−](\s|$)|[x×*·/]+\s*\.?\d|[=→]|->")
_UNCERTAINTY = re.compile(r"\(?(±|\+/?-)\s*[\d.]+([eE][-+]?\d+)?(\s*%)?\)?")
_BRACKETED = re.compile(r"\[([^\]]*)\]|\((.*?)\)(?=\s|$)")
_END_OF_UNIT = re.compile(r"[,;#!|]|\s[(\[]|\.(\s|$)")
# `at`, `in` and `as` are units too, but not with more words after them.
_REMARK = re.compile(
    r"(after|as|at|by|for|from|in|of|on|over|to|with)\s+(?!(at|from)\s)\w", re.IGNORECASE
)
_LONGEST_UNIT_WORDS = 4


def read_amount(text: str, wanted: str | None, stated: str | None = None) -> tuple[float, str]:
    """The number that starts `text` in the `wanted` unit, and a note if it was converted.

    `1 234.5`, `2 + 3i` and `4.2 x 10^-1` are refused, as their first word is not their value.
    """
    first, rest, *_ = [*text.split(maxsplit=1), "", ""]
    number = parse_number(first.rstrip(",;)]}"))
    if number is None or _POWER.match(rest) or _ARITHMETIC.match(rest):
        raise Unreadable("")
    written = _unit_in(rest, wanted, strict=True) if first[-1] not in ",;)]}" else None
    return _converted(number, converter(written or stated, wanted))


def read_group(match: re.Match[str], wanted: str | None, stated: str | None) -> tuple[float, str]:
    """A pattern says where its number ends, so only a power or a known unit can alter it."""
    group, rest = (match[match.re.groups] or "").strip(), match.string[match.end(match.re.groups) :]
    number = parse_number(group)
    if number is None:
        return read_amount(group, wanted, stated)
    if _POWER.match(rest.lstrip()):
        raise Unreadable("")
    written = stated or _unit_in(rest.strip(), wanted, strict=False)
    return _converted(number, converter(written, wanted))


def converter(written: str | None, wanted: str | None) -> Conversion:
    try:
        return conversion(written, wanted, case_is_lost=bool(written and written.isupper()))
    except UnitError as error:
        raise Unreadable(str(error)) from None


def note_of(*conversions: Conversion) -> str:
    return "; ".join(str(one) for one in conversions if one.changes)


def converter_if_any(written: str, wanted: str | None) -> Conversion | None:
    with contextlib.suppress(Unreadable):
        return converter(written, wanted)
    return None


def _converted(number: float, convert: Conversion) -> tuple[float, str]:
    return convert(number), note_of(convert)


def _unit_in(rest: str, wanted: str | None, *, strict: bool) -> str | None:
    """If `strict`, a word that stands where a unit would is one, even if nobody knows it."""
    rest = _UNCERTAINTY.sub("", rest, count=1).strip() if _UNCERTAINTY.match(rest) else rest.strip()
    if not wanted or _REMARK.match(rest):
        return None
    if bracketed := _BRACKETED.match(rest):
        inside = (bracketed[1] or bracketed[2] or "").strip()
        is_certain = strict and bracketed[1] and not re.search(r"[\s:]", inside)
        return inside if is_certain or is_unit(inside) else None
    words = _END_OF_UNIT.split(rest)[0].split()[:_LONGEST_UNIT_WORDS]
    if not words or not re.match(r"[\w°%‰$€£¥]|[\"'″′]$", words[0]):
        return None
    # The most words that are a unit: `m s^-1` must not pass for `m`.
    for count in range(len(words), 0, -1):
        unit = " ".join(words[:count])
        is_prose = any(_REMARK.match(f"{word} more") for word in words[1:count])
        if converter_if_any(unit, wanted) or (is_unit(unit) and not is_prose):
            return unit
    return words[0] if strict else None
