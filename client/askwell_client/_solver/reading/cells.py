"""One line of a solver's table, as cells."""

import csv
import math
import re

from ..._numbers import parse_number

Cell = float | str

_NUMBER_LIKE = re.compile(r"[-+−]?(\.?\d|(nan|inf|infinity)\b)|\*{2,}", re.IGNORECASE)
_NOT_FINITE = re.compile(r"[-+]?(nan\(.*|1\.#[A-Z].*)|.*\*{2}.*", re.IGNORECASE)
# Fixed columns leave no space before a minus, nor after an exponent that fills its field.
_BETWEEN_TOUCHING = re.compile(
    r"(?:(?<=\d)|(?<=\d\.))(?=[-+](?:\d*\.\d|\d+\.|nan|inf))"
    r"|(?<=[ED][-+]\d\d)(?=\d\.\d)|(?<=\d)(?=\*)|(?<=\*)(?=[-\d])",
    re.IGNORECASE,
)
_GAP = re.compile(r"[-+.?]+|n/?a|null|none|undef\w*|[-+]?(n|i|na|in)", re.IGNORECASE)
_DECIMAL_COMMA = re.compile(r"[-+]?\d+(,\d+)?([eE][-+]?\d+)?")


def split_cells(line: str) -> tuple[list[Cell], str]:
    """The cells, and the separator between them, which is a space for aligned columns."""
    try:
        return list(map(float, line.split())), " "  # by far the commonest, and so made quick
    except ValueError:
        separator = _separator(line)
    if separator == " ":
        words = _BETWEEN_TOUCHING.sub(" ", line).split()
    else:
        words = split_fields(line, separator)
    return [_cell(word) for word in words], separator


def split_fields(line: str, separator: str) -> list[str]:
    line = line.strip().strip("|") if separator == "|" else line.strip("\r\n")
    try:
        fields = next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
    except csv.Error:
        fields = line.split(separator)
    return [field.strip() for field in fields]


def is_number_like(cell: Cell) -> bool:
    """Also what a solver writes in place of a number that has gone wrong."""
    return isinstance(cell, float) or bool(_NUMBER_LIKE.match(cell))


def is_gap(cell: Cell) -> bool:
    """What stands for a missing number, or is left of one that was cut after its sign."""
    return isinstance(cell, str) and bool(_GAP.fullmatch(cell))


def is_not_finite(cell: Cell) -> bool:
    return not math.isfinite(cell) if isinstance(cell, float) else bool(_NOT_FINITE.fullmatch(cell))


def _separator(line: str) -> str:
    for separator in ";|":
        if separator in line:
            return separator
    words = line.split()
    has_decimal_commas = len(words) > 1 and all(map(_DECIMAL_COMMA.fullmatch, words))
    return "," if "," in line and not has_decimal_commas else " "


def _cell(word: str) -> Cell:
    number = parse_number(word.replace(",", ".") if _DECIMAL_COMMA.fullmatch(word) else word)
    return word if number is None else number
