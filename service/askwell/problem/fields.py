"""Field types for users' input: strict about meaning, lenient about spelling."""

import unicodedata
from collections import Counter
from collections.abc import Iterable
from difflib import get_close_matches
from typing import Annotated, Any

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, model_validator

from askwell import limits

Scalar = bool | int | float | str
Value = Scalar | list[str]
"""A list is the value of an order."""
Values = dict[str, Value]


def shown(value: object) -> str:
    """A value for an error message, however long it is."""
    text = repr(value)
    return text if len(text) <= 80 else text[:77] + "..."


def listed(names: Iterable[object]) -> str:
    items = [shown(name) for name in names]
    return ", ".join(items[:25]) + (", ..." if len(items) > 25 else "")


def suggestion(name: str, known: Iterable[str]) -> str:
    """The remedy for a name that is not among the known ones."""
    by_lower_case = {candidate.lower(): candidate for candidate in known}
    if close := get_close_matches(name[: limits.NAME_LENGTH].lower(), by_lower_case, n=1):
        return f"did you mean {by_lower_case[close[0]]!r}?"
    return f"use one of {listed(by_lower_case.values())}" if by_lower_case else "leave it out"


def repeated(items: Iterable[object]) -> list[object]:
    return [item for item, count in Counter(items).items() if count > 1]


class Input(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)

    @model_validator(mode="before")
    @classmethod
    def _read_fields(cls, data: Any) -> Any:
        if data == []:
            return {}
        if not isinstance(data, dict):
            return data
        for name in data:
            if name not in cls.model_fields:
                raise ValueError(
                    f"unknown field {shown(name)}; {suggestion(name, cls.model_fields)}"
                )
        return {name: value for name, value in data.items() if not cls._is_absent(name, value)}

    @classmethod
    def _is_absent(cls, name: str, value: Any) -> bool:
        """MATLAB writes [] for an empty field, and other languages null."""
        field = cls.model_fields[name]
        return (value is None or value == []) and not field.is_required()


def _as_list(value: Any) -> Any:
    return [value] if isinstance(value, dict | str | int | float) else value


def checked_number(value: Any) -> Any:
    if isinstance(value, bool) or not isinstance(value, int | float):
        raise ValueError(f"{shown(value)} is not a number")
    if not abs(value) <= limits.MAGNITUDE:
        raise ValueError(f"{shown(value)} is not a finite number within ±{limits.MAGNITUDE:g}")
    return value


def _whole(value: Any) -> int:
    if checked_number(value) != int(value):
        raise ValueError(f"{shown(value)} is not a whole number")
    return int(value)


def _printable(text: str) -> str:
    if any(unicodedata.category(character) in ("Cc", "Cs", "Zl", "Zp") for character in text):
        raise ValueError(f"{shown(text)} holds a control character; remove it")
    return text


def _trimmed(text: str) -> str:
    if text != text.strip():
        raise ValueError(f"{shown(text)} starts or ends with a space; remove it")
    return text


def _label(value: Any) -> Any:
    return str(value) if type(value) in (int, float) else value


def _value(value: Any) -> Any:
    if isinstance(value, str):
        if len(value) > limits.LABEL_LENGTH:
            raise ValueError(f"{shown(value)} is longer than {limits.LABEL_LENGTH} characters")
        return _printable(value)
    if not isinstance(value, int | float):
        raise ValueError(f"{shown(value)} is not a number, a string or a boolean")
    return value if isinstance(value, bool) else checked_number(value)


def _setting(value: Any) -> Any:
    if isinstance(value, list):
        return [_value(_label(entry)) for entry in value[: limits.ORDER_ITEMS + 1]]
    is_long_text = isinstance(value, str) and len(value) > limits.LABEL_LENGTH
    return _printable(value[: limits.REASON_LENGTH]) if is_long_text else _value(value)


def _prose(text: str) -> str:
    """Often a solver's raw output, which must not cost the result that it comes with."""
    text = text.replace("\0", "\ufffd")
    return text if len(text) <= limits.REASON_LENGTH else text[: limits.REASON_LENGTH - 1] + "…"


OneOrMany = BeforeValidator(_as_list)
IsWhole = BeforeValidator(_whole)
IsNumber = BeforeValidator(checked_number)

Number = Annotated[int | float, IsNumber]
Flag = Annotated[bool, Field(strict=True)]
ParameterValue = Annotated[Scalar, BeforeValidator(_value)]
Setting = Annotated[Value, BeforeValidator(_setting)]
"""The value of any parameter. An order is a list, or that list as text."""
Prose = Annotated[str, AfterValidator(_prose)]
Name = Annotated[
    str,
    Field(min_length=1, max_length=limits.NAME_LENGTH),
    AfterValidator(_printable),
    AfterValidator(_trimmed),
]
Label = Annotated[
    str, Field(max_length=limits.LABEL_LENGTH), AfterValidator(_printable), BeforeValidator(_label)
]
