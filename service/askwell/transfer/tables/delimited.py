"""Text whose cells are separated by commas, semicolons, tabs or bars."""

import csv
import io
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import count

from askwell import limits
from askwell.transfer.report import refusal_at
from askwell.transfer.tables.sheets import Row, too_large

DELIMITERS = ",;\t|"
GLANCE_CHARACTERS = 2**20
_DECLARATION = re.compile(r'"?sep=([^\r\n"])"?[,;\t]*(\r\n?|\n)', re.I)  # Excel hides this line

csv.field_size_limit(limits.FILE_BYTES)


@dataclass(frozen=True)
class Delimited:
    """A text as it reads with one delimiter."""

    text: str
    delimiter: str

    def glance(self) -> Iterator[Row]:
        return _filled(self._reader(io.StringIO(self.text[:GLANCE_CHARACTERS], newline="")))

    def rows(self) -> Iterator[Row]:
        line_ends = max(self.text.count("\n"), self.text.count("\r"))
        if self.text.count(self.delimiter) + line_ends > limits.TABLE_CELLS:
            raise too_large()
        return _filled(self._records())

    def _records(self) -> Iterator[list[str]]:
        """A stray quote is forgiven within a line, but must not swallow the rows that follow."""
        taken: list[str] = []

        def lines() -> Iterator[str]:
            for line in io.StringIO(self.text, newline=""):
                taken.append(line)
                yield line

        reader = self._reader(lines(), strict=True)
        for number in count(1):
            taken.clear()
            try:
                yield next(reader)
            except StopIteration:
                return
            except csv.Error:
                if len(taken) > 1:
                    raise refusal_at(
                        number, 'a cell opens with a quote (") that is not closed; remove it'
                    ) from None
                yield next(self._reader(taken))

    def _reader(self, lines: Iterable[str], strict: bool = False) -> Iterator[list[str]]:
        return csv.reader(lines, delimiter=self.delimiter, skipinitialspace=True, strict=strict)


def readings_of(text: str) -> list[Delimited]:
    """The ways in which the text might be split. Its header will tell which is meant."""
    delimiters = DELIMITERS
    if declared := _DECLARATION.match(text):
        text, delimiters = text[declared.end() :], declared[1].strip(" ") + DELIMITERS
    return [Delimited(text, delimiter) for delimiter in delimiters]


def _filled(records: Iterable[list[str]]) -> Iterator[Row]:
    for number, record in enumerate(records, start=1):
        if cells := {index: text for index, text in enumerate(record) if text.strip()}:
            yield Row(number, {**cells}, len(record))
