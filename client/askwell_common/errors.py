"""Why a file cannot be read. Each message names the cause and the remedy."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

_FAULTS_IN_DETAIL = 3


class Fault(NamedTuple):
    row: int
    message: str


class TableError(ValueError):
    faults: Sequence[Fault] = ()
    """If it lies with certain rows."""


class TableTooLargeError(TableError): ...


def error_of(faults: Sequence[Fault]) -> TableError:
    lines = [f"row {row}: {message}" for row, message in faults[:_FAULTS_IN_DETAIL]]
    error = TableError(". ".join(lines))
    error.faults = faults
    return error


def error_at(row: int, *messages: str) -> TableError:
    return error_of([Fault(row, message) for message in messages])


def shown(value: object) -> str:
    """A value for a message, however long it is."""
    text = repr(value)
    return text if len(text) <= 80 else text[:77] + "..."


def listed(values: Iterable[object]) -> str:
    items = [shown(value) for value in values]
    return ", ".join(items[:25]) + (", ..." if len(items) > 25 else "")
