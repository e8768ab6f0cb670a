"""A session's trials as a table that a spreadsheet opens, and that imports again exactly."""

import json
import re
from collections.abc import Iterable, Sequence

from askwell import limits
from askwell.errors import ConflictError
from askwell.problem import losses
from askwell.problem.definition import Definition
from askwell.problem.fields import Value
from askwell.sessions.views import worked_out
from askwell.storage.records import Trial, TrialState
from askwell.transfer.report import Role
from askwell.transfer.tables.headings import LEADING, TRAILING, prefixed, split_prefix, timestamp
from askwell_common.notation import SIGNS, Mark
from askwell_common.orders import order_text
from askwell_common.tables.sheets import text_of
from askwell_common.tables.spelling import guarded, loosely

DELIMITERS: dict[Mark, str] = {"point": ",", "comma": ";"}
_RESERVED = {loosely(name) for name in LEADING + TRAILING}
_NEEDS_QUOTES = re.compile(r'[,;"\t\r\n]|^ ')  # the csv module knows one delimiter, and no spaces


def write(definition: Definition, trials: Sequence[Trial], decimal: Mark) -> bytes:
    parameters = _names(definition.by_name, (trial.parameters for trial in trials))
    told = _names(definition.required_metrics, (t.metrics | t.non_finite for t in trials))
    metrics = [name for name in told if name not in definition.worked_out]
    std_errors = _names([], (trial.std_errors for trial in trials))
    former = set(parameters) - definition.by_name.keys()
    headings = [
        *LEADING,
        *(_heading(Role.PARAMETER, name, name in former) for name in parameters),
        *(_heading(Role.METRIC, name, name in parameters) for name in metrics),
        *(_heading_with_unit(name, definition.units.get(name)) for name in definition.worked_out),
        *(prefixed(Role.STD_ERROR, name) for name in std_errors),
        *TRAILING,
    ]
    if len(headings) > limits.TABLE_COLUMNS:
        raise ConflictError(
            f"the trials' metrics have so many names that a table needs {len(headings):,} columns, "
            "more than a spreadsheet has; export the session as JSON"
        )
    lines = [_line(headings, decimal)]
    for trial in trials:
        whole = worked_out(definition, trial)
        own = _own_fields(whole, definition)
        cells = [
            *map(own.get, LEADING),
            *map(trial.parameters.get, parameters),
            *(trial.metrics.get(name, trial.non_finite.get(name)) for name in metrics),
            *map(whole.metrics.get, definition.worked_out),
            *map(trial.std_errors.get, std_errors),
            *map(own.get, TRAILING),
        ]
        lines.append(_line(cells, decimal))
    return "".join(lines).encode("utf-8-sig")  # without the mark, Excel assumes a code page


def _names(first: Iterable[str], others: Iterable[Iterable[str]]) -> list[str]:
    return list(dict.fromkeys([*first, *dict.fromkeys(name for names in others for name in names)]))


def _heading(role: Role, name: str, is_misleading: bool) -> str:
    plain = not (is_misleading or loosely(name) in _RESERVED or split_prefix(name)[0])
    return name if plain else prefixed(role, name)


def _heading_with_unit(name: str, unit: str | None) -> str:
    return _heading(Role.METRIC, name, False) + (f" [{unit}]" if unit else "")


def _own_fields(trial: Trial, definition: Definition) -> dict[str, Value | None]:
    completed = trial.state == TrialState.COMPLETED
    return {
        "id": trial.number,
        "state": str(trial.state),
        "feasible": not losses.violations(definition, trial) if completed else None,
        "in_bounds": not losses.outside_bounds(definition, trial.parameters),
        "origin": trial.origin,
        "reason": trial.reason,
        "worker": trial.worker,
        "created_at": timestamp(trial.created_at),
        "started_at": timestamp(trial.started_at),
        "finished_at": timestamp(trial.finished_at),
        "metadata": json.dumps(trial.metadata, ensure_ascii=False) if trial.metadata else None,
    }


def _line(values: Iterable[Value | None], decimal: Mark) -> str:
    return DELIMITERS[decimal].join(_cell(value, decimal) for value in values) + "\r\n"


def _cell(value: Value | None, decimal: Mark) -> str:
    if value is None:
        return ""
    if isinstance(value, list):
        value = order_text(value)
    if not isinstance(value, str):
        return text_of(value).replace(".", SIGNS[decimal])
    text = guarded(value)
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text
