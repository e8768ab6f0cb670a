"""What each column of a table is taken for."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from askwell import limits
from askwell.problem.definition import Definition
from askwell.problem.fields import shown
from askwell.storage.records import TrialState
from askwell.transfer.report import Column, Role
from askwell.transfer.tables import cells, states
from askwell.transfer.tables.headings import LEADING, TAKEN_OVER, TRAILING, split_prefix
from askwell.transfer.tables.wanted import implied_value, told_names
from askwell_common.notation import Mark
from askwell_common.tables.heading_row import LONGEST_HEADING, HeadingRow
from askwell_common.tables.numbers import NumberReader, is_absent, readers_for, usual_mark
from askwell_common.tables.sheets import Cell, Row, column_letters, text_of
from askwell_common.tables.spelling import loosely, split_bracketed, uncommented

_FIELDS = {loosely(name): name for name in LEADING + TRAILING}
_EXPORT_SIGNATURE = {"state", "in_bounds"}
_SERIAL_NUMBER = re.compile(r"0\d+")


@dataclass(frozen=True)
class Use:
    heading: str
    role: Role
    name: str
    numbers: NumberReader


def is_measured(cell: Cell) -> bool:
    """Whether a cell among results is meant as a number."""
    if not isinstance(cell, str) or cell[-1].isdigit():
        return True
    return not is_absent(cell) and not states.means_failure(cell)


def _column(rows: Sequence[Row], index: int) -> Iterator[Cell]:
    return (row.cells[index] for row in rows if index in row.cells)


class Layout:
    def __init__(
        self,
        definition: Definition,
        headings: HeadingRow,
        rows: Sequence[Row] = (),
        delimiter: str | None = None,
        decimal: Mark | None = None,
    ) -> None:
        self.definition, self.headings = definition, headings
        self._others = headings.others()
        fields = [(_FIELDS.get(loosely(name)), index) for index, name in self._others.items()]
        self.is_export = {name for name, _ in fields} >= _EXPORT_SIGNATURE
        taken_over = _FIELDS.values() if self.is_export else TAKEN_OVER
        self._fields = {name: i for name, i in reversed(fields) if name and name in taken_over}
        self.states = {
            index: name
            for index, name in self._others.items()
            if states.tells_state(name, _column(rows, index))
            and (not self.is_export or index == self._fields["state"])
        }
        """The columns that say how a run ended."""
        self.explicit_states = [
            index
            for index, name in self.states.items()
            if not self.is_export
            and any(states.state_of(name, c) == TrialState.COMPLETED for c in _column(rows, index))
        ]
        """Those that say so of successes too, and in which a blank is therefore none."""

        usual = "comma" if delimiter == ";" and self.is_export else usual_mark(delimiter)
        of_text = {*self._fields.values(), *(i for i, name in headings.mapped.items() if not name)}
        self._numbers = readers_for(headings, rows, decimal, usual, of_text)
        self._names = {(Role.METRIC, name) for name in told_names(definition)}
        self._names |= {(Role.PARAMETER, name) for name in definition.by_name}
        self._worked_out: list[str] = []
        self.uses = {index: self._use(index, rows) for index in self._numbers}

    def field(self, row: Row, name: str) -> str:
        return text_of(row.cells.get(self._fields[name], "")) if name in self._fields else ""

    def columns(self) -> list[Column]:
        return [Column(heading=u.heading, role=u.role, name=u.name) for u in self.uses.values()]

    def notes(self) -> Iterator[str]:
        for index, use in self.uses.items():
            if use.role not in (Role.IGNORED, Role.METADATA):
                yield from use.numbers.notes(index)
        for heading in self._worked_out:
            yield f"The column {shown(heading)} is left out, since the session works that out."
        present = {wanted.name for wanted in self.headings.found.values()}
        for name in (name for name in self.definition.by_name if name not in present):
            value = implied_value(self.definition.by_name[name])
            yield f"There is no column for {name!r}, so every row has {value!r}."
        if self.definition.measured_curves:
            yield "A table holds no curves, and so gives no misfit. A JSON export does."

    def _use(self, index: int, rows: Sequence[Row]) -> Use:
        heading, name = self.headings.headings.get(index, ""), self._others.get(index, "")
        if wanted := self.headings.found.get(index):
            name = wanted.name
            role = Role.PARAMETER if name in self.definition.by_name else Role.METRIC
        elif self.headings.mapped.get(index) == "":
            role = Role.IGNORED
        elif index in self._fields.values():
            name = _FIELDS[loosely(name)]
            role = Role.TRIAL if name in TAKEN_OVER else Role.IGNORED
        elif index in self.states:
            role, name = Role.TRIAL, cells.label_of(name, limits.NAME_LENGTH)
        elif quantity := self._worked_out_as(name):
            role, name = Role.IGNORED, quantity
            self._worked_out.append(heading)
        else:
            is_first = index == 0 and not self.is_export
            role, name = self._extra(index, uncommented(name) or name if is_first else name, rows)
        return Use(heading, role, name, self._numbers[index])

    def _worked_out_as(self, heading: str) -> str | None:
        prefix, name = split_prefix(heading[:LONGEST_HEADING])
        key = str if self.is_export else loosely
        spellings = {key(name), key(split_bracketed(name)[0])}
        names = self.definition.worked_out if prefix in (None, Role.METRIC) else ()
        return next((one for one in names if key(one) in spellings), None)

    def _extra(self, index: int, heading: str, rows: Sequence[Row]) -> tuple[Role, str]:
        """A metric if it holds numbers and its name is free. Metadata takes anything."""
        prefix, name = split_prefix(heading)
        bare, unit = (name, None) if self.is_export else split_bracketed(name[:LONGEST_HEADING])
        options: list[tuple[Role, str]] = []
        if prefix == Role.STD_ERROR:
            name = self._read_as_error_of(index, bare, unit, rows) or name
        if prefix == Role.PARAMETER:
            options = [(prefix, name)]
        elif heading and self._holds_numbers(index, rows, negative=prefix != Role.STD_ERROR):
            if not prefix and bare not in self.definition.by_name:
                options = [(Role.METRIC, bare)]
            options.append((prefix or Role.METRIC, name))
        for role, text in [*options, (Role.METADATA, heading)]:
            usable = cells.label_of(f" {text}", limits.NAME_LENGTH + 1).strip()
            if usable and (role, usable) not in self._names:
                self._names.add((role, usable))
                return role, usable
        return Role.METADATA, f"column {column_letters(index)}"

    def _read_as_error_of(
        self, index: int, name: str, unit: str | None, rows: Sequence[Row]
    ) -> str | None:
        """A standard error is in its metric's unit, unless it says otherwise."""
        key = str if self.is_export else loosely
        for column, wanted in self.headings.found.items():
            if key(wanted.name) == key(name) and wanted.name not in self.definition.by_name:
                metric = self._numbers[column]
                in_cells = (getattr(row.cells.get(column), "unit", None) for row in rows[:1])
                stated = unit or self.headings.units.get(index) or metric.stated
                self._numbers[index] = replace(
                    self._numbers[index], unit=metric.unit, stated=stated or next(in_cells, None)
                )
                return wanted.name
        return None

    def _holds_numbers(self, index: int, rows: Sequence[Row], negative: bool) -> bool:
        if not any(map(is_measured, _column(rows, index))):
            return not any(map(states.means_failure, _column(rows, index)))
        for cell in filter(is_measured, _column(rows, index)):
            if isinstance(cell, str) and _SERIAL_NUMBER.fullmatch(cell):
                return False  # 007 is a label
            try:
                if self._numbers[index].read(cell) < 0 and not negative:
                    return False
            except ValueError:
                return False
        return True
