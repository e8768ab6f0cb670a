"""How a CSV export heads its columns, so that an import knows them again."""

from askwell.sessions.views import moment
from askwell.transfer.report import Role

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


def prefixed(role: Role, name: str) -> str:
    return f"{role}.{name}"


def split_prefix(heading: str) -> tuple[Role | None, str]:
    prefix, _, name = heading.partition(".")
    return (Role(prefix), name) if name and prefix in PREFIXED else (None, heading)


def timestamp(seconds: float | None) -> str:
    return "" if seconds is None else moment(seconds).isoformat().replace("+00:00", "Z")
