"""The results of a JSON export, for a session that has trials of its own."""

from contextlib import suppress

from askwell.errors import InvalidError
from askwell.problem.definition import Definition, Objective
from askwell.problem.fields import Values
from askwell.problem.parameters import Parameter
from askwell.storage.records import Trial
from askwell.transfer.archive.version2 import Archive
from askwell.transfer.report import Findings, Run, refusal_at, why_no_result
from askwell.transfer.tables import units
from askwell.transfer.tables.header import implied_value

CARRIED = {"state", "metrics", "non_finite", "std_errors", "metadata", "reason", "worker"}


def results_in(saved: Archive, definition: Definition) -> Findings:
    _check_units(saved.session.definition, definition)
    findings = Findings(notes=["The session has trials, so only the export's results are added."])
    for trial in saved.trials:
        absent = [o.name for o in definition.objectives if o.name not in trial.metrics]
        if why := why_no_result(trial.state, absent):
            findings.skip(trial.id, why)
        else:
            point = _point(trial.id, trial.parameters, definition)
            fields = {name: value for name, value in trial if name in CARRIED}
            result = Trial(origin="imported", charged=False, parameters=point, **fields)
            findings.runs.append(Run(trial.id, result))
    return findings


def _units(definition: Definition) -> dict[str, str]:
    measured: list[Parameter | Objective] = [*definition.parameters, *definition.objectives]
    return {one.name: one.unit for one in measured if one.unit}


def _check_units(exported: Definition, definition: Definition) -> None:
    theirs = _units(exported)
    for name, unit in _units(definition).items():
        if not units.same(theirs.get(name, unit), unit):
            raise InvalidError(
                f"the export has {name!r} in {theirs[name]!r}, but the session has it in {unit!r}; "
                "export it as CSV, convert the values, and import that"
            )


def _point(row: int, values: Values, definition: Definition) -> Values:
    point: Values = {}
    for name, parameter in definition.by_name.items():
        value = values[name] if name in values else implied_value(parameter)
        if value is None:
            raise refusal_at(
                row, f'it has no value for {name!r}; give that parameter a "default" in the session'
            )
        point[name] = value
        with suppress(ValueError):  # else it is kept as it was run, outside the bounds
            point[name] = parameter.read(value)
    return point | {name: value for name, value in values.items() if name not in point}
