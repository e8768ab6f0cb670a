"""The ways in which a heading may spell a name and its unit."""

import re
import unicodedata
from collections.abc import Iterator

from askwell_common.tables.sheets import COMMENT_MARK

Spelling = tuple[str, str | None]
"""A name that a heading may stand for, and the unit that it then states."""

_FORMULA = re.compile(r"'*(\s*[-=+@－＝＋＠]|[\t\r\n])")
_FILLERS = re.compile(r"[-\s_.:#*'\u00ad\u200b-\u200f\u2060\ufeff]+")
_BRACKETED = re.compile(r"(.*?)(?:\[([^\[\]]*)\]|\(((?:[^()]|\([^()]*\))*)\))", re.S)
_WIDE_BRACKETS = str.maketrans("（）［］【】〔〕{}", "()[][][][]")
_SEPARATOR = re.compile(r"\s+in\s+|[\s_/,]+", re.I)
_MOST_WORDS = 4
# What programs put before a name: Optuna's `params_`, Ray's `config/`, Workbench's `P1 - `.
_QUALIFIER = re.compile(
    r"(?:param(?:eter)?s?|config|values|metrics?|user_attrs|inputs?|outputs?)[_./:]|P\d+ - ", re.I
)


def loosely(name: str) -> str:
    """Equal for `weld_speed`, `Weld speed` and `ＷＥＬＤ－ＳＰＥＥＤ`."""
    return _FILLERS.sub("", unicodedata.normalize("NFKC", name).casefold()) or name


def guarded(text: str) -> str:
    """A spreadsheet takes a cell that starts with an apostrophe for text, never for a formula."""
    return f"'{text}" if _FORMULA.match(text) else text


def unguarded(text: str) -> str:
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text


def uncommented(heading: str) -> str:
    mark = COMMENT_MARK.match(heading)
    return heading[mark.end() :] if mark else heading


def unqualified(heading: str) -> str:
    qualifier = _QUALIFIER.match(heading)
    return heading[qualifier.end() :] if qualifier else heading


def split_bracketed(heading: str) -> Spelling:
    """`speed [mm/s]` and `speed (mm/s)` give the name and the unit."""
    plain = heading.translate(_WIDE_BRACKETS)
    found = _BRACKETED.fullmatch(plain) if plain.endswith((")", "]")) else None
    if not found:
        return heading, None
    return found[1].rstrip(" \n/,_"), (found[2] or found[3] or "").strip()


def split_trailing(heading: str) -> Iterator[tuple[str, str]]:
    """The ways to read `weld speed mm/s` or `speed_mm_s` as a name and something after it."""
    for separator in list(_SEPARATOR.finditer(heading))[-_MOST_WORDS:]:
        yield heading[: separator.start()], heading[separator.end() :]
