"""How a CSV export heads its columns and protects its text, so that an import can undo both."""

import re
import unicodedata
from enum import StrEnum

from askwell.sessions.views import moment


class Role(StrEnum):
    PARAMETER = "parameter"
    METRIC = "metric"
    STD_ERROR = "std_error"
    METADATA = "metadata"
    TRIAL = "trial"
    IGNORED = "ignored"


PREFIXED = Role.PARAMETER, Role.METRIC, Role.STD_ERROR
"""A heading such as `metric.id` says what its column is, where the name alone would mislead."""

LEADING = "id", "state"
TRAILING = (
    *("feasible", "in_bounds", "origin", "reason", "worker"),
    *("created_at", "started_at", "finished_at", "metadata"),
)
"""The trial's own fields, before and after its parameters and metrics."""
TAKEN_OVER = "state", "reason", "worker", "metadata"
"""Those that an import takes from any table. The others describe a trial where it was."""

_FORMULA = re.compile(r"'*(\s*[-=+@－＝＋＠]|[\t\r\n])")
_FILLERS = re.compile(r"[-\s_.:#*'\u00ad\u200b-\u200f\u2060\ufeff]+")


def loosely(name: str) -> str:
    """Equal for `weld_speed`, `Weld speed` and `ＷＥＬＤ－ＳＰＥＥＤ`."""
    return _FILLERS.sub("", unicodedata.normalize("NFKC", name).casefold()) or name


def prefixed(role: Role, name: str) -> str:
    return f"{role}.{name}"


def split_prefix(heading: str) -> tuple[Role | None, str]:
    prefix, _, name = heading.partition(".")
    return (Role(prefix), name) if name and prefix in PREFIXED else (None, heading)


def guarded(text: str) -> str:
    """A spreadsheet takes a cell that starts with an apostrophe for text, never for a formula."""
    return f"'{text}" if _FORMULA.match(text) else text


def unguarded(text: str) -> str:
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text


def timestamp(seconds: float | None) -> str:
    return "" if seconds is None else moment(seconds).isoformat().replace("+00:00", "Z")
