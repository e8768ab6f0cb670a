"""One row read as headings: which column is which wanted one, and in what unit."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass

from askwell_common import units
from askwell_common.accents import composed
from askwell_common.errors import listed, shown
from askwell_common.notation import Number
from askwell_common.tables import spelling
from askwell_common.tables.sheets import Row, column_letters, text_of
from askwell_common.tables.spelling import Spelling, loosely

LONGEST_HEADING = 320
_SUBSCRIPT = re.compile(r"min|[^KCF]", re.S)  # `d_min` is not in minutes, nor `u_h` in hours


@dataclass(frozen=True, eq=False)
class Wanted:
    """A column that the caller has a use for."""

    name: str
    unit: str | None = None
    required: bool = True
    explicit: str | None = None
    """A heading that goes before the name itself."""
    position: int | None = None
    """From 0, if it is known by its place."""
    labels: frozenset[str] = frozenset()
    """If it holds words and not numbers: those, spelt `loosely`."""
    fits: Callable[[Number], bool] | None = None
    """Whether a value is plausible, which may tell the decimal mark."""
    stand_in: str | None = None
    """A heading that will do in a table whose other headings are qualified, as Optuna's are."""


class HeadingRow:
    """Mapped columns are taken first, and then closer spellings before looser ones."""

    def __init__(self, row: Row, wanted: Sequence[Wanted], mapping: Mapping[str, str]) -> None:
        self.row = row
        self.headings = {i: spelling.unguarded(text_of(c).strip()) for i, c in row.cells.items()}
        self.found: dict[int, Wanted] = {}
        self.units: dict[int, str] = {}
        self.mapped: dict[int, str] = {}
        """The names that the mapping gives. An empty one leaves its column out."""
        self.faults: list[str] = []
        self.notes: list[str] = []
        named = [one for one in wanted if one.position is None]
        # Longest first, since a parameter may itself be called `parameter.x`.
        self._unmatched = sorted(named, key=lambda one: -len(one.name))
        self._place(mapping)
        self._match_exactly()
        for plain in (str, spelling.uncommented, _bare):
            self._match(plain, lambda heading: [spelling.split_bracketed(heading)], composed)
            self._match(plain, _whole_or_bracketed, loosely)
            self._match(plain, spelling.split_trailing, loosely, only_known_units=True)
        self._match_stand_ins()
        for one in wanted:
            if one.position is not None and self.found.setdefault(one.position, one) is one:
                self.units[one.position] = self.unit_in_heading(one.position, one.unit) or ""
        self.units = {index: unit for index, unit in self.units.items() if unit}
        self.missing = [one for one in wanted if one.required and one in self._unmatched]

    def others(self) -> dict[int, str]:
        """The columns that are not wanted, by the names that they go by."""
        names = self.headings | self.mapped
        return {index: name for index, name in names.items() if name and index not in self.found}

    def _place(self, mapping: Mapping[str, str]) -> None:
        for heading, name in mapping.items():
            indices = self._headed(heading)
            self.mapped |= dict.fromkeys(indices, name)
            if not indices:
                self.faults.append(
                    f"map: no column is headed {shown(heading)}; use one of "
                    + listed(self.headings.values())
                )
        given = {i: list(_whole_or_bracketed(name)) for i, name in self.mapped.items() if name}
        for key in (composed, loosely) if given else ():
            for one in list(self._unmatched):
                candidates = [
                    (index, unit or self.unit_in_heading(index, one.unit))
                    for index, spellings in given.items()
                    for name, unit in spellings
                    if key(name) == key(one.name)
                ]
                self._take(one, candidates)

    def _headed(self, text: str) -> list[int]:
        def without_unit(heading: str) -> str:
            return loosely(spelling.split_bracketed(spelling.uncommented(heading))[0])

        short = {i: h for i, h in self.headings.items() if len(h) <= LONGEST_HEADING}
        return (
            [index for index, heading in self.headings.items() if heading == text]
            or [i for i, h in short.items() if loosely(spelling.uncommented(h)) == loosely(text)]
            or [index for index, heading in short.items() if without_unit(heading) == loosely(text)]
        )

    def unit_in_heading(self, index: int, wanted: str | None) -> str | None:
        """Of a column whose heading may be anything."""
        heading = self.headings.get(index, "")[:LONGEST_HEADING]
        name, bracketed = spelling.split_bracketed(heading)
        if bracketed is not None:
            is_argument = heading.startswith(f"{name}(") and not units.is_unit(bracketed)
            return None if is_argument and not units.converts(bracketed, wanted) else bracketed
        endings = [ending for _, ending in spelling.split_trailing(spelling.uncommented(heading))]
        fitting = [unit for unit in endings if units.converts(unit, wanted)]
        others = [
            unit for unit in endings if units.is_unit(unit) and not _SUBSCRIPT.fullmatch(unit)
        ]
        # The longest counts, so that `v mm/s` is not in seconds.
        return next((unit for unit in endings if unit in fitting + others), None)

    def _match_exactly(self) -> None:
        columns = self._index(str, lambda heading: [(heading, None)], str)
        for one in list(self._unmatched):
            if not self._take(one, columns[one.explicit or one.name]):
                self._take(one, columns[one.name])

    def _match(
        self,
        plain: Callable[[str], str],
        spellings: Callable[[str], Iterable[Spelling]],
        key: Callable[[str], str],
        only_known_units: bool = False,
    ) -> None:
        if not (self._unmatched and (columns := self._index(plain, spellings, key))):
            return
        namesakes = Counter(key(one.name) for one in self._unmatched)
        for one in list(self._unmatched):
            candidates = columns.get(key(one.name), [])
            if only_known_units:
                candidates = [c for c in candidates if _is_unit_of(one, c[1] or "")]
            if namesakes[key(one.name)] == 1:
                self._take(one, candidates)

    def _match_stand_ins(self) -> None:
        if any(self.headings.get(index, "").lower().startswith("params_") for index in self.found):
            columns = self._index(str, lambda heading: [(heading, None)], loosely)
            for one in list(self._unmatched):
                if one.stand_in and self._take(one, columns[one.stand_in]):
                    self.notes.append(f"The column {one.stand_in!r} was taken for {one.name!r}.")

    def _index(
        self,
        plain: Callable[[str], str],
        spellings: Callable[[str], Iterable[Spelling]],
        key: Callable[[str], str],
    ) -> dict[str, list[tuple[int, str | None]]]:
        columns = defaultdict(list)
        for index, heading in self.headings.items():
            is_free = index not in self.found and index not in self.mapped
            is_new = plain is str or plain(heading) != heading
            if is_free and is_new and len(heading) <= LONGEST_HEADING:
                for name, unit in spellings(plain(heading)):
                    columns[key(name)].append((index, unit))
        return columns

    def _take(self, one: Wanted, candidates: list[tuple[int, str | None]]) -> bool:
        """Of several, the one in the wanted unit, or else the one that can be converted."""
        stated = {index: unit or "" for index, unit in candidates if index not in self.found}
        if not stated:
            return False
        first, *others = (
            [index for index, unit in stated.items() if units.same(unit, one.unit or "")]
            or [index for index, unit in stated.items() if units.converts(unit, one.unit)]
            or list(stated)[:1]
        )
        if others:
            letters = " and ".join(map(column_letters, (first, others[0])))
            self.faults.append(f"the columns {letters} could both be {one.name!r}; rename one")
        self.found[first] = one
        self.units[first] = stated[first]
        self._unmatched.remove(one)
        return True


def _bare(heading: str) -> str:
    return spelling.unqualified(spelling.uncommented(heading))


def _whole_or_bracketed(heading: str) -> Iterator[Spelling]:
    yield heading, None
    if (split := spelling.split_bracketed(heading[:LONGEST_HEADING]))[1] is not None:
        yield split


def _is_unit_of(one: Wanted, text: str) -> bool:
    """`gap_d` is another quantity than `gap`, and not the gap in days."""
    is_letter = len(text) == 1 and text.isalpha() and text not in "msgAVWJNKCh"
    return units.converts(text, one.unit) or (units.is_unit(text) and not is_letter)
