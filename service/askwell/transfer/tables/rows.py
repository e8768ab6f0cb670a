"""A table's rows as trials."""

import json
from collections.abc import Sequence
from contextlib import suppress
from math import isfinite
from typing import Any

from askwell import limits
from askwell.errors import RefusalError
from askwell.problem.fields import Value, listed, shown
from askwell.storage.records import Trial, TrialState
from askwell.transfer.json_input import parse_json
from askwell.transfer.report import RowProblem, Run, refusal
from askwell.transfer.tables import cells
from askwell.transfer.tables.cells import ParameterReader
from askwell.transfer.tables.header import implied_value
from askwell.transfer.tables.headings import Role, unguarded
from askwell.transfer.tables.layout import Layout, Use
from askwell.transfer.tables.sheets import Cell, Row, column_letters, text_of

MOST_FAULTS = 100


def read_rows(layout: Layout, body: Sequence[Row]) -> list[Run]:
    """Raises if any of them cannot be read."""
    reader, runs = _RowReader(layout), []
    for row in body:
        runs.append(reader.read(row))
        if len(reader.faults) >= MOST_FAULTS:
            break
    if reader.faults:
        raise refusal(reader.faults)
    return runs


class _RowReader:
    def __init__(self, layout: Layout) -> None:
        self.layout, self.header, self.definition = layout, layout.header, layout.definition
        self.faults: list[RowProblem] = []
        columns = {wanted.name: index for index, wanted in layout.header.found.items()}
        self._implied = {p.name: implied_value(p) for p in self.definition.parameters}
        self._parameters = {
            name: (columns[name], ParameterReader(parameter, layout.uses[columns[name]].numbers))
            for name, parameter in self.definition.by_name.items()
            if name in columns
        }

    def read(self, row: Row) -> Run:
        state = cells.state_of(self.header.field(row, "state")) or TrialState.COMPLETED
        trial = Trial(state=state, origin="imported", charged=False, parameters={})
        run = Run(row.number, trial)
        for name in self.definition.by_name:
            if (value := self._parameter(row, name)) is not None:
                trial.parameters[name] = value
        for index, cell in row.cells.items():
            try:
                self._take(trial, self.layout.uses[index], cell)
            except ValueError as error:
                self._fault(row, index, f"{shown(cell)} {error}")
        self._settle_state(row, run)
        _fit_metadata(run)
        if self.header.is_export:
            run.exported_as = self.header.field(row, "id"), self.header.field(row, "created_at")
        return run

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
            in_bounds = cells.word_of(self.header.field(row, "in_bounds"))
            if in_bounds == "false" or (in_bounds and reader.parameter.scale.contains(value)):
                return value
            self._fault(row, index, f"{shown(cell)} {error}")
            return None

    def _take(self, trial: Trial, use: Use, cell: Cell) -> None:
        if use.role == Role.PARAMETER and use.name not in self.definition.by_name:
            trial.parameters[use.name] = cells.free_value(cell, use.numbers)
        elif use.role == Role.METADATA:
            trial.metadata[use.name] = _as_metadata(cell)
        elif use.role == Role.TRIAL:
            _take_field(trial, use.name, cell)
        elif use.role in (Role.METRIC, Role.STD_ERROR):
            _take_measurement(trial, use, cell)

    def _settle_state(self, row: Row, run: Run) -> None:
        trial, cause = run.trial, "no reason given"
        for name, index in self.header.objectives.items():
            unusable = name not in trial.metrics and not cells.is_absent(row.cells.get(index))
            if unusable and trial.state != TrialState.FAILED:
                trial.state, cause = (
                    TrialState.FAILED,
                    f"{name} was {cells.word_of(row.cells[index])}",
                )
                run.remarks.append(f"kept as a failed trial: {cause}")
        if trial.state == TrialState.FAILED:
            trial.reason = (trial.reason or cause)[: limits.REASON_LENGTH]
        elif trial.reason is not None:
            trial.metadata["reason"], trial.reason = trial.reason, None

    def _fault(self, row: Row, index: int, fault: str) -> None:
        column = f"column {column_letters(index)} ({shown(self.layout.uses[index].heading)})"
        self.faults.append(RowProblem(row=row.number, message=f"in {column}, {fault}"))


def _as_metadata(cell: Cell) -> Cell:
    if isinstance(cell, str):
        return unguarded(cell.strip())
    return str(cell) if isinstance(cell, float) and not isfinite(cell) else cell


def _take_measurement(trial: Trial, use: Use, cell: Cell) -> None:
    if not cells.is_measured(cell):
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
    elif name == "metadata" and (entries := _json_object(text_of(cell))) is not None:
        trial.metadata.update(entries)
    elif name != "state" or cells.state_of(cell) is None:
        trial.metadata[name] = _as_metadata(cell)


def _json_object(text: str) -> dict[str, Any] | None:
    with suppress(RefusalError, ValueError):
        entries = parse_json(text.encode())
        json.dumps(entries, allow_nan=False)
        return entries if isinstance(entries, dict) else None
    return None


def _fit_metadata(run: Run) -> None:
    """The largest entries give way, since no remark is worth the result that it comes with."""
    metadata = run.trial.metadata
    excess = _size(metadata) - limits.METADATA_BYTES if metadata else 0
    if excess <= 0:
        return
    sizes = {key: _size({key: value}) for key, value in metadata.items()}
    dropped = []
    for key in sorted(sizes, key=lambda key: -sizes[key]):
        if excess > 0:
            excess -= sizes[key]
            dropped.append(key)
            del metadata[key]
    limit = f"{limits.METADATA_BYTES // 2**10} KiB"
    run.remarks.append(f"kept without {listed(dropped)}, since metadata is limited to {limit}")


def _size(metadata: dict[str, Any]) -> int:
    return len(json.dumps(metadata, ensure_ascii=False).encode())
