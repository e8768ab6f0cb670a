"""Text whose cells are separated by a delimiter, or aligned by spaces."""

import csv
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import count, islice, pairwise

from askwell_common.errors import error_at
from askwell_common.tables.sheets import COMMENT_MARK, Limits, Row, Sheet, is_number

DELIMITERS = ",;\t|"
GLANCE_CHARACTERS = 2**20
_DECLARATION = re.compile(r'"?sep=([^\r\n"])"?[,;\t]*(\r\n?|\n)', re.I)  # Excel hides this line
_LINE = re.compile(r"[^\r\n]+(?:\r\n?|\n)?|\r\n?|\n")
_MARK = rf"(?:^\s*{COMMENT_MARK.pattern})?"
_BETWEEN_GAPS = re.compile(rf'{_MARK}(?:"[^"]*"|\S+(?: \S+)*)')
_BRACKETED = r"[\[(][^][()]{0,40}(?:\([^()]{0,40}\))?[])](?!\S)"
_BETWEEN_SPACES = re.compile(rf'{_MARK}(?:"[^"]*"|{_BRACKETED}|\S+(?: {_BRACKETED})?)')
_END_COMMENT = re.compile(r'(?<=[^#\s])\s{1,200}# [^"]{0,500}$')

csv.field_size_limit(max(csv.field_size_limit(), 2**26))


def sheets_of(text: str, limits: Limits) -> list[Sheet]:
    """The ways in which the text might be split. Its headings will tell which is meant."""
    delimiters = DELIMITERS
    if declared := _DECLARATION.match(text):
        text, delimiters = text[declared.end() :], declared[1].strip(" ") + DELIMITERS
    return [
        *(Delimited(text, delimiter, limits) for delimiter in delimiters),
        *(Aligned(text, field, limits) for field in (_BETWEEN_GAPS, _BETWEEN_SPACES)),
    ]


@dataclass(frozen=True)
class Delimited:
    text: str
    delimiter: str
    limits: Limits

    def glance(self) -> Iterator[Row]:
        return _filled(self._reader(_lines(self.text[:GLANCE_CHARACTERS])))

    def rows(self, width: int) -> Iterator[Row]:
        line_ends = max(self.text.count("\n"), self.text.count("\r"))
        if self.text.count(self.delimiter) + line_ends > self.limits.cells:
            raise self.limits.exceeded()
        return _filled(self._rejoined(record, line, width) for record, line in self._records())

    def _rejoined(self, record: list[str], line: str, width: int) -> list[str]:
        """A last remark may hold the delimiter. No space follows a stray decimal comma."""
        if not 0 < width < len(record) or not record[-1].strip():
            return record
        remark = record[width - 1 :]
        spaced = [piece.startswith(" ") for piece in line.split(",")[1:]]
        is_prose = self.delimiter != "," or (not spaced[0] and all(spaced[1 - len(remark) :]))
        if is_prose and remark[0].strip() and not is_number(remark[0]):
            return [*record[: width - 1], f"{self.delimiter} ".join(remark)]
        return record

    def _records(self) -> Iterator[tuple[list[str], str]]:
        """A stray quote is forgiven within a line, but must not swallow the rows that follow."""
        taken: list[str] = []

        def lines() -> Iterator[str]:
            for line in _lines(self.text):
                taken.append(line)
                yield line

        reader = self._reader(lines(), strict=True)
        for number in count(1):
            taken.clear()
            try:
                yield next(reader), "".join(taken)
            except StopIteration:
                return
            except csv.Error:
                if len(taken) > 1:
                    raise error_at(
                        number, 'a cell opens with a quote (") that is not closed; remove it'
                    ) from None
                yield next(self._reader(taken)), taken[0]

    def _reader(self, lines: Iterable[str], strict: bool = False) -> Iterator[list[str]]:
        return csv.reader(lines, delimiter=self.delimiter, skipinitialspace=True, strict=strict)


@dataclass(frozen=True)
class Aligned:
    """Its fields are parted by gaps of two spaces or more, or else by every space."""

    text: str
    heading: re.Pattern[str]
    limits: Limits
    delimiter = " "

    def glance(self) -> Iterator[Row]:
        lines = pairwise([*_lines(self.text[:GLANCE_CHARACTERS]), ""])
        return _filled(self._headings(line, below) for line, below in lines)

    def rows(self, width: int) -> Iterator[Row]:
        return _filled(self._record(line, width) for line in _lines(self.text))

    def _headings(self, line: str, below: str) -> list[str]:
        """R and pandas give no heading to the names of rows."""
        fields, under = self._fields(self.heading, line), self._fields(_BETWEEN_SPACES, below)
        if len(under) != len(fields) + 1:
            return fields
        is_indented = not line[: below.index(under[0]) + len(under[0])].strip()
        is_quoted = line.startswith('"') and below.startswith('"') and under[0].isdigit()
        return ["", *fields] if is_indented or is_quoted else fields

    def _record(self, line: str, width: int) -> list[str]:
        fields = self._fields(_BETWEEN_GAPS, line)
        return fields if len(fields) == width else self._fields(_BETWEEN_SPACES, line)

    def _fields(self, pattern: re.Pattern[str], line: str) -> list[str]:
        found = islice(
            pattern.finditer(_END_COMMENT.sub("", line).rstrip()), self.limits.columns + 1
        )
        return [field[0].strip().strip('"') for field in found]


def _lines(text: str) -> Iterator[str]:
    return (line[0] for line in _LINE.finditer(text))  # `StringIO` would copy it, four bytes wide


def _filled(records: Iterable[list[str]]) -> Iterator[Row]:
    for number, record in enumerate(records, start=1):
        if cells := {index: text for index, text in enumerate(record) if text.strip()}:
            yield Row(number, {**cells}, len(record))
