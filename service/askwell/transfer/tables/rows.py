"""A table's rows as trials."""

from math import isfinite

from askwell import limits
from askwell.problem.fields import Value, Values, listed, shown
from askwell.problem.presence import absent_names
from askwell.storage.records import Trial, TrialState
from askwell.transfer.report import Findings, Role, Run, why_failed, why_no_result
from askwell.transfer.tables import cells, states
from askwell.transfer.tables.cells import ParameterReader
from askwell.transfer.tables.layout import Layout, Use, is_measured
from askwell.transfer.tables.metadata import as_metadata, fit_metadata, json_object
from askwell.transfer.tables.wanted import implied_value
from askwell_common.errors import Fault, error_of
from askwell_common.tables.numbers import is_absent
from askwell_common.tables.sheets import Cell, Row, column_letters, text_of, word_of
from askwell_common.tables.spelling import unguarded

MOST_FAULTS = 100


def read_rows(layout: Layout, rows: list[Row], findings: Findings) -> None:
    """Raises if any cannot be read. Empties `rows` as it goes, to need their memory only once."""
    reader = _RowReader(layout)
    rows.reverse()
    while rows and len(reader.faults) < MOST_FAULTS:
        row = rows.pop()
        run = reader.read(row)
        if isinstance(run, str):
            findings.skip(row.number, run)
        else:
            findings.runs.append(run)
    if reader.faults:
        raise error_of(reader.faults)


class _RowReader:
    def __init__(self, layout: Layout) -> None:
        self.layout, self.definition = layout, layout.definition
        self.faults: list[Fault] = []
        columns = {wanted.name: index for index, wanted in layout.headings.found.items()}
        self._implied = {p.name: implied_value(p) for p in self.definition.parameters}
        self._parameters = {
            name: (columns[name], ParameterReader(parameter, layout.uses[columns[name]].numbers))
            for name, parameter in self.definition.by_name.items()
            if name in columns
        }
        self._unconditional = [p.name for p in self.definition.parameters if not p.when]
        decisive = self.definition.told_behind(self.definition.objective_names)
        self._decisive = {name: columns[name] for name in decisive}

    def read(self, row: Row) -> Run | str:
        """Or why it holds no result."""
        trial = Trial(state=TrialState.COMPLETED, origin="imported", charged=False, parameters={})
        run, known_faults = Run(row.number, trial), len(self.faults)
        if why := self._take_state(row, run):
            return why
        if trial.state == TrialState.COMPLETED and self._decisive and self._lacks_results(row):
            return f"it has no result for {listed(self._decisive)}"
        trial.parameters = self._point(row)
        for index, cell in row.cells.items():
            try:
                self._take(trial, self.layout.uses[index], cell)
            except ValueError as error:
                self._fault(row, index, f"{shown(cell)} {error}")
        self._settle_state(row, run)
        if self.faults[known_faults:] and trial.state == TrialState.FAILED:
            why = f"it failed, and {self.faults[known_faults].message.partition('; ')[0]}"
            del self.faults[known_faults:]
            return why
        if why := self._doubt_success(row, run):
            return why
        fit_metadata(run)
        if self.layout.is_export:
            run.exported_as = self.layout.field(row, "id"), self.layout.field(row, "created_at")
        return why_no_result(trial, self.definition) or run

    def _take_state(self, row: Row, run: Run) -> str | None:
        for index, name in self.layout.states.items():
            cell, heading = row.cells.get(index), self.layout.uses[index].heading
            state = TrialState.COMPLETED if cell is None else states.state_of(name, cell)
            if state is None and cell is not None:
                why = f"its {heading} is {text_of(cell).strip()[:80]}, so it is no result"
                remedy = f" (if this column is about something else, use the map {heading}=)"
                return why if word_of(cell) in list(TrialState) else why + remedy
            if state == TrialState.FAILED:
                run.trial.state = state
        return None

    def _doubt_success(self, row: Row, run: Run) -> str | None:
        if run.trial.state != TrialState.COMPLETED or self.layout.is_export:
            return None
        if blank := [index for index in self.layout.explicit_states if index not in row.cells]:
            return f"its {self.layout.uses[blank[0]].heading} is blank, so it is no result"
        run.remarks += [
            f"kept as completed, though its {key} says {shown(text)}"
            for key, text in run.trial.metadata.items()
            if isinstance(text, str) and states.MENTION_OF_FAILURE.search(text)
        ]
        return None

    def _lacks_results(self, row: Row) -> bool:
        return all(is_absent(row.cells.get(index)) for index in self._decisive.values())

    def _point(self, row: Row) -> Values:
        """The cell of a parameter that is absent from the row may hold anything."""
        definition, point = self.definition, Values()
        for name in self._unconditional:
            if (value := self._parameter(row, name)) is not None:
                point[name] = value
        for name in definition.conditions:
            if name in absent_names(definition, point):
                continue
            if (value := self._parameter(row, name)) is not None:
                point[name] = value
            elif name not in self._parameters:
                fault = f"{name!r} exists where {definition.by_name[name].when}; add its column"
                self.faults.append(Fault(row.number, fault))
        return (
            {k: point[k] for k in definition.by_name if k in point}
            if definition.conditions
            else point
        )

    def _parameter(self, row: Row, name: str) -> Value | None:
        if name not in self._parameters:
            return self._implied[name]
        index, reader = self._parameters[name]
        if index not in row.cells:
            self._fault(row, index, "the cell is blank; fill it in, or delete the row")
            return None
        cell = row.cells[index]
        try:
            return reader.read(cell)
        except ValueError as error:
            # An export may hold a value from before an edit, such as a choice since removed.
            value = cells.free_value(cell, reader.numbers)
            in_bounds = word_of(self.layout.field(row, "in_bounds"))
            if in_bounds == "false" or (in_bounds and reader.parameter.scale.contains(value)):
                return value
            self._fault(row, index, f"{shown(cell)} {error}")
            return None

    def _take(self, trial: Trial, use: Use, cell: Cell) -> None:
        if use.role == Role.PARAMETER and use.name not in self.definition.by_name:
            trial.parameters[use.name] = cells.free_value(cell, use.numbers)
        elif use.role == Role.METADATA:
            trial.metadata[use.name] = as_metadata(cell)
        elif use.role == Role.TRIAL:
            _take_field(trial, use.name, cell)
        elif use.role in (Role.METRIC, Role.STD_ERROR):
            _take_measurement(trial, use, cell)

    def _settle_state(self, row: Row, run: Run) -> None:
        trial, cause = run.trial, None
        for name, index in self._decisive.items():
            if name not in trial.metrics and states.means_failure(row.cells.get(index)):
                cause = f"{name} was {word_of(row.cells[index])}"
        cause = cause or why_failed(trial, self.definition)
        if cause and trial.state != TrialState.FAILED:
            trial.state = TrialState.FAILED
            run.remarks.append(f"kept as a failed trial: {cause}")
        elif trial.state == TrialState.FAILED and not self.layout.is_export:
            run.remarks.append("kept as a failed trial, as its state says")
        if trial.state == TrialState.FAILED:
            trial.reason = (trial.reason or cause or "no reason given")[: limits.REASON_LENGTH]
        elif trial.reason is not None:
            trial.metadata["reason"], trial.reason = trial.reason, None

    def _fault(self, row: Row, index: int, fault: str) -> None:
        column = f"column {column_letters(index)} ({shown(self.layout.uses[index].heading)})"
        self.faults.append(Fault(row.number, f"in {column}, {fault}"))


def _take_measurement(trial: Trial, use: Use, cell: Cell) -> None:
    if not is_measured(cell):
        return
    number = float(use.numbers.read(cell))
    if isfinite(number):
        (trial.metrics if use.role == Role.METRIC else trial.std_errors)[use.name] = number
    elif use.role == Role.METRIC:
        trial.non_finite[use.name] = str(number)


def _take_field(trial: Trial, name: str, cell: Cell) -> None:
    """What does not suit the field that it is headed by is kept as metadata."""
    if name == "reason":
        trial.reason = unguarded(text_of(cell))
    elif name == "worker":
        trial.worker = cells.label_of(cell)
    elif name == "metadata" and (entries := json_object(text_of(cell))) is not None:
        trial.metadata.update(entries)
    elif name != "state":
        trial.metadata[name] = as_metadata(cell)
