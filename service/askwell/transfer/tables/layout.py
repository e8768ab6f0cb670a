"""What each column of a table is, and how its numbers are written."""

import re
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from askwell import limits
from askwell.problem.definition import Definition
from askwell.problem.fields import shown
from askwell.problem.parameters import Parameter
from askwell.transfer.tables import cells, notation, units
from askwell.transfer.tables.cells import NumberReader
from askwell.transfer.tables.header import Header
from askwell.transfer.tables.headings import TAKEN_OVER, Role, split_prefix
from askwell.transfer.tables.notation import Evidence, Mark, Number
from askwell.transfer.tables.sheets import Cell, Row, column_letters

_SERIAL_NUMBER = re.compile(r"0\d+")


@dataclass(frozen=True)
class Use:
    heading: str
    role: Role
    name: str
    numbers: NumberReader


class Layout:
    def __init__(
        self,
        definition: Definition,
        header: Header,
        body: Sequence[Row],
        delimiter: str | None,
        decimal: Mark | None,
    ) -> None:
        self.definition, self.header = definition, header
        self.notes: list[str] = []
        self._columns: dict[int, list[Cell]] = defaultdict(list)
        for row in body:
            for index, cell in row.cells.items():
                self._columns[index].append(cell)
        self._fields = {index: name for name, index in header.fields.items()}
        self._numbers = self._number_readers(delimiter, decimal)
        self._names: set[tuple[Role, str]] = {(Role.METRIC, n) for n in definition.metric_names}
        self._names |= {(Role.PARAMETER, name) for name in definition.by_name}
        self.uses = {index: self._use(index) for index in sorted(self._numbers)}

    def _number_readers(self, delimiter: str | None, given: Mark | None) -> dict[int, NumberReader]:
        found = self.header.found
        indices = self.header.headings.keys() | self._columns.keys()
        unit = {index: wanted.unit for index, wanted in found.items()}
        if given:
            return {index: NumberReader(unit.get(index), given, True) for index in indices}
        evidence = {index: self._evidence(index, unit.get(index)) for index in indices}
        main = Evidence.joined(evidence[index] for index in found)
        extra = Evidence.joined(evidence[index] for index in indices - found.keys())
        usual: Mark | None = "point" if delimiter == "," else None
        if delimiter == ";" and self.header.is_export:
            usual = "comma"
        readers = {}
        for index, column in sorted(evidence.items()):
            mark = notation.decimal_mark(column, main, extra, usual)
            readers[index] = NumberReader(unit.get(index), mark)
            if mark and column.ambiguous and notation.SIGNS[mark] not in column.ambiguous:
                self.notes.append(
                    f"In column {column_letters(index)}, {shown(column.ambiguous)} was read as "
                    f"{notation.readings(column.ambiguous)[mark]}, with a thousands separator."
                )
        return readers

    def _evidence(self, index: int, unit: str | None) -> Evidence:
        wanted = self.header.found.get(index)
        parameter = self.definition.by_name.get(wanted.name) if wanted else None
        if index in self._fields or (parameter and not parameter.is_numeric):
            return Evidence()
        texts = (cells.number_text(c, unit) for c in self._columns[index] if isinstance(c, str))
        return Evidence.of(texts, _fits(parameter) if parameter else None)

    def _use(self, index: int) -> Use:
        heading = self.header.headings.get(index, "")
        if wanted := self.header.found.get(index):
            role, name = wanted.role, wanted.name
        elif index in self._fields:
            name = self._fields[index]
            role = Role.TRIAL if name in TAKEN_OVER else Role.IGNORED
        else:
            role, name = self._extra(index, heading)
        return Use(heading, role, name, self._numbers[index])

    def _extra(self, index: int, heading: str) -> tuple[Role, str]:
        """A metric if it holds numbers and its name is free. Metadata takes anything."""
        prefix, name = split_prefix(heading)
        options: list[tuple[Role, str]] = []
        if prefix == Role.PARAMETER:
            options = [(prefix, name)]
        elif heading and self._holds_numbers(index, negative=prefix != Role.STD_ERROR):
            split = None if prefix or self.header.is_export else units.split_bracketed(heading)
            if split and split[0] not in self.definition.by_name:
                options = [(Role.METRIC, split[0])]
            options.append((prefix or Role.METRIC, name))
        for role, text in [*options, (Role.METADATA, heading)]:
            usable = cells.label_of(f" {text}", limits.NAME_LENGTH + 1).strip()
            if usable and (role, usable) not in self._names:
                self._names.add((role, usable))
                return role, usable
        return Role.METADATA, f"column {column_letters(index)}"

    def _holds_numbers(self, index: int, negative: bool) -> bool:
        filled = [cell for cell in self._columns[index] if cells.is_measured(cell)]
        try:
            numbers = [self._numbers[index].read(cell) for cell in filled]
        except ValueError:
            return False
        if any(isinstance(cell, str) and _SERIAL_NUMBER.fullmatch(cell) for cell in filled):
            return False  # 007 is a label
        return negative or not any(number < 0 for number in numbers)


def _fits(parameter: Parameter) -> Callable[[Number], bool]:
    whole = parameter.type == "int"
    return lambda number: parameter.scale.contains(number) and not (whole and number % 1)
