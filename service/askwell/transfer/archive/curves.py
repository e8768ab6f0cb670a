"""The curves of a JSON export's results, for a session that has trials of its own."""

from askwell.errors import InvalidError
from askwell.problem.curves import Curves
from askwell.problem.definition import Definition
from askwell.problem.outcomes import curve_distance
from askwell.transfer.archive.version2 import Archive
from askwell.transfer.report import Findings
from askwell_common.units import UnitError


def carry_curves(saved: Archive, findings: Findings, definition: Definition) -> dict[int, Curves]:
    """By row, in the session's units. Each run learns how far its curves are from the measured."""
    theirs, ours = saved.session.definition.measured_curves, definition.measured_curves
    by_row: dict[int, Curves] = {}
    for run in findings.runs:
        curves = dict(saved.trials[run.row - 1].told_curves())
        for name in curves.keys() & theirs.keys() & ours.keys():
            try:
                curves[name] = ours[name].in_own_units(curves[name], theirs[name])
            except UnitError as error:
                raise InvalidError(f"the curve {name!r} cannot be imported: {error}") from None
        by_row[run.row] = curves
        run.trial.curve_distance = curve_distance(definition, curves)
    return by_row
