"""One cell as a parameter's value. Each `ValueError` continues "the cell ..."."""

import unicodedata
from collections import defaultdict
from contextlib import suppress

from askwell import limits
from askwell.problem.fields import Scalar, Value, listed
from askwell.problem.parameters import Parameter
from askwell.problem.scales import identity, is_number
from askwell_common import notation
from askwell_common.orders import read_order
from askwell_common.tables.numbers import NumberReader, as_shown
from askwell_common.tables.sheets import Cell, text_of
from askwell_common.tables.spelling import unguarded

_BOOLEANS = {"true": True, "false": False}
_BOOLEAN_WORDS = {
    True: ("yes", "y", "1", "wahr", "vrai"),
    False: ("no", "n", "0", "falsch", "faux"),
}


def spellings_of(choice: Scalar) -> tuple[str, ...]:
    return text_of(choice), *(_BOOLEAN_WORDS[choice] if isinstance(choice, bool) else ())


class ParameterReader:
    def __init__(self, parameter: Parameter, numbers: NumberReader) -> None:
        self.parameter, self.numbers = parameter, numbers
        choices = parameter.listed_values or []
        # A number goes through `numbers`, as its column may be in another unit.
        words = [choice for choice in choices if not is_number(choice)]
        self._by_label = {text_of(c): c for c in words} | {
            c: c for c in words if isinstance(c, str)
        }
        self._by_number = {identity(c): c for c in choices if is_number(c)}
        self._by_loose_label = defaultdict(list)
        for choice in words:
            for label in spellings_of(choice):
                self._by_loose_label[_loose_label(label)].append(choice)

    def read(self, cell: Cell) -> Value:
        if items := self.parameter.items:
            try:
                return read_order(unguarded(text_of(cell)), items, self.parameter.reversible)
            except ValueError as error:
                raise ValueError(f"is no sequence: {error}") from None
        if self.parameter.listed_values is not None:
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
        choices = listed(self.parameter.listed_values or ())
        raise ValueError(
            f"is not one of the choices {choices}; correct it, or add the choice to the session"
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
