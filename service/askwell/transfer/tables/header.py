"""Finding a table's header, and in it the session's parameters and metrics."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from difflib import get_close_matches
from functools import cached_property
from itertools import islice

from askwell import limits
from askwell.problem.definition import Definition
from askwell.problem.fields import Value, listed, shown
from askwell.problem.parameters import Parameter
from askwell.transfer.tables import units
from askwell.transfer.tables.headings import (
    LEADING,
    TAKEN_OVER,
    TRAILING,
    Role,
    loosely,
    prefixed,
    unguarded,
)
from askwell.transfer.tables.sheets import Row, column_letters, text_of

ROWS_SEARCHED = 200
LONGEST_HEADING = limits.NAME_LENGTH + limits.LABEL_LENGTH + 20
_FIELDS = {loosely(name): name for name in LEADING + TRAILING}
_EXPORT_SIGNATURE = {"state", "in_bounds"}

Spelling = tuple[str, str | None]
"""A name that a heading may stand for, and the unit that it then states."""


@dataclass(frozen=True)
class Wanted:
    """A column that the session has a use for."""

    role: Role
    name: str
    unit: str | None = None
    required: bool = True

    def unit_fault(self, heading: str, unit: str | None) -> str | None:
        if not self.unit or unit is None or unit in units.NONE:
            return None
        if units.same(unit, self.unit, case_is_lost=heading.isupper() and not self.name.isupper()):
            return None
        return (
            f"the column {shown(heading)} is in {shown(unit)}, but the session has {self.name!r} "
            f"in {self.unit!r}; convert the values, and state the unit as {self.unit}"
        )


def implied_value(parameter: Parameter) -> Value | None:
    """What a run had, if its file does not say."""
    if parameter.default is not None:
        return parameter.read(parameter.default)
    if parameter.scale.levels != 1:
        return None
    return parameter.choices[0] if parameter.choices else parameter.read(parameter.low or 0)


def wanted_by(definition: Definition) -> list[Wanted]:
    parameters = [
        Wanted(Role.PARAMETER, p.name, p.unit, required=implied_value(p) is None)
        for p in definition.parameters
    ]
    objectives = [Wanted(Role.METRIC, o.name, o.unit) for o in definition.objectives]
    limited = definition.metric_names[len(objectives) :]
    return parameters + objectives + [Wanted(Role.METRIC, n, required=False) for n in limited]


class Header:
    """One row, read as a header. Closer spellings take their columns before looser ones."""

    def __init__(self, row: Row, wanted: list[Wanted]) -> None:
        self.row = row
        self.headings = {i: unguarded(text_of(cell).strip()) for i, cell in row.cells.items()}
        self.found: dict[int, Wanted] = {}
        self.faults: list[str] = []
        # Longest first, since a parameter may itself be called `parameter.x`.
        self._unmatched = sorted(wanted, key=lambda one: -len(one.name))
        self._match_exactly()
        self._match(_bracketed, str)
        self._match(_whole_or_bracketed, loosely)
        self._match(units.split_trailing, loosely, only_known_units=True)
        taken = set(self.found.values())
        self.missing = [one for one in wanted if one.required and one not in taken]

    @cached_property
    def fields(self) -> dict[str, int]:
        """Where the trial's own fields are, by name."""
        fields: dict[str, int] = {}
        for index, heading in self.others().items():
            if name := _FIELDS.get(loosely(heading)):
                fields.setdefault(name, index)
        if fields.keys() >= _EXPORT_SIGNATURE:
            return fields
        return {name: index for name, index in fields.items() if name in TAKEN_OVER}

    @property
    def is_export(self) -> bool:
        return self.fields.keys() >= _EXPORT_SIGNATURE

    @cached_property
    def objectives(self) -> dict[str, int]:
        columns = self.found.items()
        return {one.name: i for i, one in columns if one.role == Role.METRIC and one.required}

    def field(self, row: Row, name: str) -> str:
        return text_of(row.cells.get(self.fields[name], "")) if name in self.fields else ""

    def describe_missing(self) -> str:
        others = [text[:LONGEST_HEADING] for text in self.others().values()][: limits.METRICS]
        name = self.missing[0].name
        close = get_close_matches(name, others, n=1)
        remedy = f"rename {shown(close[0])} if it is {name!r}" if close else "add or rename one"
        return (
            f"the header has no column for {listed(one.name for one in self.missing)}, only "
            f"{listed(self.headings.values())}; {remedy}"
        )

    def others(self) -> dict[int, str]:
        return {index: text for index, text in self.headings.items() if index not in self.found}

    def _match_exactly(self) -> None:
        columns = self._index(lambda heading: [(heading, None)], str)
        for one in list(self._unmatched):
            if not self._take(one, columns[prefixed(one.role, one.name)]):
                self._take(one, columns[one.name])

    def _match(
        self,
        spellings: Callable[[str], Iterable[Spelling]],
        key: Callable[[str], str],
        only_known_units: bool = False,
    ) -> None:
        columns = self._index(spellings, key) if self._unmatched else {}
        namesakes = Counter(key(one.name) for one in self._unmatched)
        for one in list(self._unmatched):
            candidates = columns.get(key(one.name), [])
            if only_known_units:
                candidates = [c for c in candidates if units.is_unit(c[1] or "", one.unit)]
            if namesakes[key(one.name)] == 1:
                self._take(one, candidates)

    def _index(
        self, spellings: Callable[[str], Iterable[Spelling]], key: Callable[[str], str]
    ) -> dict[str, list[tuple[int, str | None]]]:
        columns = defaultdict(list)
        for index, heading in self.others().items():
            for name, unit in spellings(heading) if len(heading) <= LONGEST_HEADING else ():
                columns[key(name)].append((index, unit))
        return columns

    def _take(self, one: Wanted, candidates: list[tuple[int, str | None]]) -> bool:
        faults = {
            index: one.unit_fault(self.headings[index], unit)
            for index, unit in candidates
            if index not in self.found
        }
        if not faults:
            return False
        fitting = [index for index, fault in faults.items() if fault is None]
        first = (fitting or list(faults))[0]
        if fault := faults[first]:
            self.faults.append(fault)
        elif fitting[1:]:
            letters = " and ".join(map(column_letters, fitting[:2]))
            self.faults.append(f"the columns {letters} could both be {one.name!r}; rename one")
        self.found[first] = one
        self._unmatched.remove(one)
        return True


def _bracketed(heading: str) -> Iterator[Spelling]:
    if split := units.split_bracketed(heading):
        yield split


def _whole_or_bracketed(heading: str) -> Iterator[Spelling]:
    yield heading, None
    yield from _bracketed(heading)


def likeliest_header(rows: Iterable[Row], wanted: list[Wanted]) -> Header | None:
    """The first row that names all that is required, or else the one that comes closest."""
    closest = None
    for row in islice(rows, ROWS_SEARCHED):
        if row.is_too_wide:
            continue
        header = Header(row, wanted)
        if not header.missing:
            return header
        if closest is None or closeness(header) > closeness(closest):
            closest = header
    return closest


def closeness(header: Header) -> tuple[int, int]:
    return len(header.found), len(header.headings)
