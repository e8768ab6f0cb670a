"""The results of a JSON export, for a session that has trials of its own."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from askwell.errors import InvalidError
from askwell.problem.definition import Definition
from askwell.problem.fields import Values
from askwell.problem.presence import missing_names, without_absent
from askwell.problem.scales import is_number
from askwell.storage.records import Trial
from askwell.transfer.archive.curves import carry_curves
from askwell.transfer.archive.version2 import Archive
from askwell.transfer.report import Findings, Run, refusal_at, why_no_result
from askwell.transfer.tables.wanted import implied_value
from askwell_common.units import Conversion, UnitError, conversion

CARRIED = {"state", "metadata", "reason", "worker"}
CONVERTED = {"parameters", "metrics", "non_finite", "std_errors"}


def results_in(saved: Archive, definition: Definition) -> Findings:
    conversions = _conversions(saved, definition)
    candidates = Findings()
    for trial in saved.trials:
        fields = {name: value for name, value in trial if name in CARRIED}
        fields |= {n: _converted(v, conversions, definition) for n, v in trial if n in CONVERTED}
        result = Trial(origin="imported", charged=False, **fields)
        result.parameters = _with_implied(result.parameters, definition)
        candidates.runs.append(Run(trial.id, result))
    curves = carry_curves(saved, candidates, definition)  # a misfit may need them

    findings = Findings(notes=["The session has trials, so only the export's results are added."])
    findings.notes += [f"The values of {name!r} were {one}." for name, one in conversions.items()]
    for run in candidates.runs:
        if why := why_no_result(run.trial, definition):
            findings.skip(run.row, why)
        elif lacking := missing_names(definition, run.trial.parameters):
            raise refusal_at(
                run.row,
                f'it has no value for {lacking[0]!r}; give that parameter a "default" in the '
                "session",
            )
        else:
            run.curves = curves[run.row]
            findings.runs.append(run)
    return findings


def _conversions(saved: Archive, definition: Definition) -> dict[str, Conversion]:
    exported, found = saved.session.definition, {}
    told = {name for trial in saved.trials for name in trial.metrics | trial.std_errors}
    without_values = exported.worked_out.keys() - told
    for name, unit in exported.units.items():
        wanted = definition.units.get(definition.spelt(name))
        try:
            if name not in without_values and (convert := conversion(unit, wanted)).changes:
                found[name] = convert
        except UnitError as error:
            raise InvalidError(
                f"the export has {name!r} in {unit!r}, but the session has it in {wanted!r}, and "
                f"{error}; export it as CSV, convert the values, and import that"
            ) from None
    return found


def _converted(
    values: Mapping[str, Any], conversions: Mapping[str, Conversion], definition: Definition
) -> dict[str, Any]:
    return {
        definition.spelt(name): conversions[name](v) if name in conversions and is_number(v) else v
        for name, v in values.items()
    }


def _with_implied(values: Values, definition: Definition) -> Values:
    point: Values = {}
    for name, parameter in definition.by_name.items():
        value = values[name] if name in values else implied_value(parameter)
        if value is not None:
            point[name] = value
            with suppress(ValueError):  # else it is kept as it was run, outside the bounds
                point[name] = parameter.read(value)
    others = {name: value for name, value in values.items() if name not in point}
    return without_absent(definition, point) | others
