"""What the tabs share."""

from collections.abc import Callable, Mapping
from typing import Any

from askwell.analysis.snapshot import Snapshot
from askwell.dashboard.figures.value_axis import Scale
from askwell.dashboard.forms import as_number
from askwell.sessions.service import Service

Query = Mapping[str, str]
Context = dict[str, Any]
Contents = Callable[[Service, Snapshot, Query], Context]


def nothing(service: Service, snapshot: Snapshot, query: Query) -> Context:
    return {}


def scale_of(query: Query) -> Scale:
    scales: dict[str | None, Scale] = {"log": "log", "linear": "linear"}
    return scales.get(query.get("scale"), "auto")


def whole_number(query: Query, field: str, otherwise: int) -> int:
    number = as_number(query.get(field, ""))
    return number if isinstance(number, int) else otherwise
