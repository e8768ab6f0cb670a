"""From the bytes of a CSV, text or xlsx file to its headings and its rows of data."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import takewhile

from askwell_common import decoding
from askwell_common.errors import Fault, TableError, error_at, listed, shown
from askwell_common.tables import shifts, text, unit_rows
from askwell_common.tables.finding import Place, likeliest_place
from askwell_common.tables.heading_row import HeadingRow, Wanted
from askwell_common.tables.non_runs import NonRuns, has_data
from askwell_common.tables.sheets import Limits, Row, repeats

ZIP_SIGNATURE = b"PK\x03\x04"
UNKNOWN_ENCODING = (
    f"the file is not UTF-8, and its encoding is unclear; {decoding.NAME_THE_ENCODING}"
)


@dataclass
class TableReader:
    """Call `find`, then `data_rows`. What it leaves out or decides gathers in its lists."""

    wanted: Sequence[Wanted]
    mapping: Mapping[str, str] = field(default_factory=dict)
    limits: Limits = field(default_factory=Limits)
    place: Place | None = None
    """The table, or what came closest to one."""
    decoded: decoding.Decoded = field(default_factory=lambda: decoding.Decoded(""))
    skipped: list[Fault] = field(default_factory=list)
    remarks: list[Fault] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def find(self, data: bytes, encoding: str | None, sheet: str | None) -> HeadingRow:
        if data.startswith(ZIP_SIGNATURE):
            self._find_in_workbook(data, sheet)
        else:
            self._find_in_text(data, encoding)
        if self.place is None:
            if any(one.position is not None for one in self.wanted):
                numbers = listed((one.position or 0) + 1 for one in self.wanted)
                raise TableError(f"no row has numbers in the columns {numbers}")
            raise TableError("the file is empty; send a CSV, xlsx or JSON export as the body")
        headings = self.place.headings
        if headings.faults and (headings.found or headings.mapped):
            raise error_at(headings.row.number, *headings.faults)
        if headings.missing:
            raise self.place.error()
        self.notes += headings.notes
        return headings

    @property
    def delimiter(self) -> str | None:
        return self.place.sheet.delimiter if self.place else None

    def data_rows(self) -> list[Row]:
        assert self.place
        sheet, headings = self.place.sheet, self.place.headings
        rows = sheet.rows(headings.row.width)
        rows_below = self.limits.take(row for row in rows if row.number > headings.row.number)
        leading = list(takewhile(lambda row: not has_data(row, headings), rows_below))
        of_units = unit_rows.take_units(headings, self.place.above, leading, sheet.delimiter == " ")
        repeatable = [headings.row, *of_units]
        body = [row for row in rows_below if not any(repeats(row, one) for one in repeatable)]
        unit_rows.check_joined(headings, of_units, [*self.place.above, *rows_below])
        further = {row.number for row in leading} if len(leading) < len(rows_below) else set()
        kept = self._without_non_runs(body, further, headings)
        left_out = {fault.row for fault in self.skipped}
        prose = [*self.place.above, *(row for row in body if row.number in left_out)]
        unit_rows.check_prose(headings, prose)
        if sheet.delimiter:
            self.remarks += shifts.check_widths(kept, headings, sheet.delimiter)
        if sheet.delimiter == ",":
            self.remarks += shifts.check_spills(kept, headings)
            self.remarks += shifts.check_whole_numbers(kept, headings)
        return kept

    def explained(self, message: str) -> str:
        """A message that quotes strange characters may be due to the encoding."""
        if message.isascii() or not (self.decoded.doubtful or self.decoded.code_page):
            return message
        doubt = f"the file was read as {self.decoded.code_page}; if wrongly, "
        hint = UNKNOWN_ENCODING if self.decoded.doubtful else doubt + decoding.NAME_THE_ENCODING
        return f"{message}. Note that {hint}"

    def _without_non_runs(
        self, body: list[Row], further: set[int], headings: HeadingRow
    ) -> list[Row]:
        """Words alone are a further heading before the data, and a footnote if they are few."""
        required = {index for index, one in headings.found.items() if one.required}
        is_aligned = self.delimiter == " "
        data = []
        for row in body:
            is_few = row.width != headings.row.width if is_aligned else len(row.cells) == 1
            if row.number in further:
                self.skipped.append(Fault(row.number, "it has words where numbers belong"))
            elif is_few and len(required) > 1 and _is_text(row) and not has_data(row, headings):
                self.skipped.append(Fault(row.number, "it is a line of text"))
            else:
                data.append(row)
        non_runs, kept = NonRuns(headings, data), []
        for row in data:
            if why := non_runs.why(row):
                self.skipped.append(Fault(row.number, why))
            else:
                kept.append(row)
        self.remarks += non_runs.doubts
        return kept

    def _find_in_workbook(self, data: bytes, sheet: str | None) -> None:
        from askwell_common.tables.workbook import sheets_of

        sheets = sheets_of(data, sheet, self.limits)
        places = {
            name: place
            for name, one in sheets.items()
            if (place := likeliest_place(one, self.wanted, self.mapping, self.limits))
        }
        complete = [name for name, place in places.items() if place.is_complete]
        if len(complete) > 1:
            raise TableError(
                f"the sheets {listed(complete)} all have the columns; set the option sheet to one "
                "of them"
            )
        self.place = _likeliest(list(places.values()))
        if complete and len(sheets) > 1:
            self.notes.append(f"Only the sheet {shown(complete[0])} has the session's columns.")

    def _find_in_text(self, data: bytes, encoding: str | None) -> None:
        words = [word for one in self.wanted for word in (one.name, one.unit or "", *one.labels)]
        self.decoded = decoding.decode(data, encoding, [*words, *self.mapping])
        if self.decoded.code_page:
            self.notes.append(f"The text was read as {self.decoded.code_page}.")
        content, places = self.decoded.text, []
        by_position = all(one.position is not None for one in self.wanted)
        for sheet in text.sheets_of(content, self.limits):
            if place := likeliest_place(sheet, self.wanted, self.mapping, self.limits):
                places.append(place)
                row = place.headings.row  # a gap between its headings may be a tab that aligns
                is_aligned = sheet.delimiter == " " or len(row.cells) < row.width
                is_certain = len(self.wanted) > 1 and not by_position and not is_aligned
                if place.is_complete and is_certain:
                    break
        self.place = _likeliest(places)
        if self.place and not self.place.is_complete and not {"\n", "\r"} & set(content):
            raise TableError(
                "the file is a single line, and no table; with curl, send it as --data-binary @FILE"
            )


def _likeliest(places: Sequence[Place]) -> Place | None:
    return max(places, key=lambda place: (place.is_complete, place.likeness), default=None)


def _is_text(row: Row) -> bool:
    """As opposed to the asterisks of a number that overflowed."""
    return not any(str(cell).strip().startswith("***") for cell in row.cells.values())
