"""One cell as a number or a parameter's value. Each `ValueError` continues "the cell ..."."""

import re
import unicodedata
from collections import defaultdict
from contextlib import suppress
from dataclasses import dataclass

from askwell import limits
from askwell.problem.fields import Value, listed
from askwell.problem.parameters import Parameter
from askwell.problem.scales import identity, is_number
from askwell.storage.records import TrialState
from askwell.transfer.tables import notation, units
from askwell.transfer.tables.headings import unguarded
from askwell.transfer.tables.notation import Mark, Number
from askwell.transfer.tables.sheets import Cell, Percentage, text_of

SPREADSHEET_DIGITS = 15
_ABSENT = {"", "-", "--", "—", "?", "na", "n/a", "n.a.", "#n/a", "null", "none", "tbd", "pending"}
_FAILURES = {"failed", "fail", "failure", "diverged", "crashed"}
_NO_MEASUREMENT = _ABSENT | _FAILURES
_STATES = {
    **{str(state): state for state in TrialState},
    **dict.fromkeys(_FAILURES, TrialState.FAILED),
    "complete": TrialState.COMPLETED,
}
_BOOLEANS = {"true": True, "false": False}
_BOOLEAN_WORDS = {
    True: ("yes", "y", "1", "wahr", "vrai"),
    False: ("no", "n", "0", "falsch", "faux"),
}
_PLAIN = re.compile(r"[-+.,\deE]+")
_WITH_UNIT = re.compile(r"([-+]?[\d.,' ]*\d(?:[eE][-+]?\d+)?) ?([^\d\s.,].*)")
_DATE = re.compile(r"\d{1,4}([-/.])\d\d?\1\d{1,4}|\d\d?[-. ]+[A-Z][a-z]{2}$|\d\d?:\d\d")


def word_of(cell: Cell) -> str:
    return notation.tidied(text_of(cell)).lower()


def is_absent(cell: Cell | None) -> bool:
    return cell is None or (isinstance(cell, str) and word_of(cell) in _ABSENT)


def means_failure(cell: Cell | None) -> bool:
    return isinstance(cell, str) and word_of(cell) in _FAILURES


def is_measured(cell: Cell) -> bool:
    """Whether a cell among results is meant as a number."""
    return not isinstance(cell, str) or word_of(cell) not in _NO_MEASUREMENT


def state_of(cell: Cell) -> TrialState | None:
    return _STATES.get(word_of(cell))


def number_text(text: str, unit: str | None) -> str:
    """Tidied, and without the column's unit if it repeats that, as in `180 A`."""
    text = notation.tidied(text)
    if unit and len(text) <= notation.LONGEST_NUMBER and not _PLAIN.fullmatch(text):
        split = _WITH_UNIT.fullmatch(text)
        return split[1] if split and units.same(split[2], unit) else text
    return text


@dataclass(frozen=True)
class NumberReader:
    unit: str | None = None
    mark: Mark | None = None
    mark_is_given: bool = False

    def read(self, cell: Cell) -> Number:
        if isinstance(cell, str):
            return self._read_text(number_text(cell, self.unit))
        if isinstance(cell, bool):
            raise ValueError("is not a number; correct it")
        if isinstance(cell, Percentage):
            return as_shown(100 * cell) if self.unit and units.same("%", self.unit) else float(cell)
        return cell if abs(cell) < 2**1000 else float(str(cell))  # overflows to infinity

    def _read_text(self, text: str) -> Number:
        found = notation.readings(text)
        if not found:
            raise ValueError(self._why_no_number(text))
        if self.mark in found:
            return found[self.mark]
        if self.mark_is_given:
            raise ValueError(f"is not a number with a decimal {self.mark}; correct it")
        if notation.is_ambiguous(found):
            raise ValueError(
                f"may be {found['point']} or {found['comma']}; set the option decimal to point "
                "for the first, or to comma for the second"
            )
        return next(iter(found.values()))

    def _why_no_number(self, text: str) -> str:
        if text.startswith("="):
            return "is a formula with no saved result; open the file in Excel and save it again"
        if _DATE.match(text):
            return "is a date or a time; format the column as numbers, and type the value again"
        in_unit = f" in {self.unit}" if self.unit else ""
        return f"is not a number{in_unit}; correct it, or delete the row"


def as_shown(number: float) -> float:
    """Without the noise of a spreadsheet's arithmetic, by which 3 × 0.1 is not 0.3."""
    return float(f"{number:.{SPREADSHEET_DIGITS}g}")


class ParameterReader:
    def __init__(self, parameter: Parameter, numbers: NumberReader) -> None:
        self.parameter, self.numbers = parameter, numbers
        choices = parameter.choices or []
        self._by_label = {text_of(c): c for c in choices} | {
            c: c for c in choices if isinstance(c, str)
        }
        self._by_number = {identity(c): c for c in choices if is_number(c)}
        self._by_loose_label = defaultdict(list)
        for choice in choices:
            words = _BOOLEAN_WORDS[choice] if isinstance(choice, bool) else ()
            for label in (text_of(choice), *words):
                self._by_loose_label[_loose_label(label)].append(choice)

    def read(self, cell: Cell) -> Value:
        if self.parameter.choices is not None:
            return self._read_choice(cell)
        number = self.numbers.read(cell)
        if not abs(number) <= limits.MAGNITUDE:
            raise ValueError(f"is not a finite number within ±{limits.MAGNITUDE:g}; correct it")
        if self.parameter.type == "float":
            return float(number)
        if not as_shown(number).is_integer():
            raise ValueError("is not a whole number; correct it, or make the parameter a float")
        return round(number)

    def _read_choice(self, cell: Cell) -> Value:
        text = text_of(cell)
        for label in (unguarded(text), text, text.strip()):
            if label in self._by_label:
                return self._by_label[label]
        if len(alike := self._by_loose_label.get(_loose_label(text), [])) == 1:
            return alike[0]
        if self._by_number:
            with suppress(ValueError):
                number = self.numbers.read(cell)
                for key in (identity(number), identity(as_shown(number))):
                    if key in self._by_number:
                        return self._by_number[key]
        raise ValueError(
            f"is not one of the choices {listed(self.parameter.choices or ())}; correct it, or "
            "add the choice to the session"
        )


def _loose_label(text: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", notation.tidied(text)).casefold().split())


def free_value(cell: Cell, numbers: NumberReader) -> Value:
    """A value of a parameter that has since been changed or removed, and so has no known type."""
    text = text_of(cell)
    if text.lower() in _BOOLEANS:
        return _BOOLEANS[text.lower()]
    with suppress(ValueError):
        if text == unguarded(text) and abs(number := numbers.read(cell)) <= limits.MAGNITUDE:
            return number
    return label_of(cell)


def label_of(cell: Cell, length: int = limits.LABEL_LENGTH) -> str:
    """Made fit to be a name or a label."""
    text = unguarded(text_of(cell))[:length]
    return "".join(" " if unicodedata.category(c) in ("Cc", "Zl", "Zp") else c for c in text)
