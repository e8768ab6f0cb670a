"""The sheets of an xlsx file. Import this only when one arrives: openpyxl is large.

`load_workbook` would pad sparse rows to their full width, and cannot tell a blank cell from a
formula that was never calculated. So its parts are used one by one.
"""

import io
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import date, time, timedelta
from typing import Any
from zipfile import ZIP_DEFLATED, ZIP_STORED, ZipFile, ZipInfo

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import fromstring
from openpyxl.reader.excel import ExcelReader
from openpyxl.styles.stylesheet import Stylesheet
from openpyxl.worksheet._reader import FORMULA_TAG, WorkSheetParser

from askwell import limits
from askwell.errors import InvalidError, RefusalError, TooLargeError
from askwell.problem.fields import listed, shown, suggestion
from askwell.transfer.tables.decoding import SAVE_AS
from askwell.transfer.tables.sheets import Cell, Percentage, Row, too_large

TAGS_PER_CELL = 4  # <c><v></v></c>
SMALL_PART_BYTES = 16 * 2**20  # styles and the like, which are parsed whole
STYLES = "xl/styles.xml"
_OTHER_FORMATS = {
    "content.xml": "an OpenDocument file (.ods)",
    "xl/workbook.bin": "a binary workbook (.xlsb)",
    "Index/Document.iwa": "a Numbers document",
    "word/document.xml": "a Word document",
}
_BUILT_IN_PERCENT_FORMATS = {9, 10}
_FIRST_CUSTOM_FORMAT = 164


def sheets_of(data: bytes, wanted: str | None) -> dict[str, "Worksheet"]:
    """The visible sheets by name, or else the wanted one alone."""
    with _damage_named():
        book = _Book(data)
        parts = {
            relation.target: sheet
            for sheet, relation in book.reader.parser.find_sheets()
            if relation.Type.endswith("/worksheet")
        }
    sheets = {
        str(sheet.name): Worksheet(book, part)
        for part, sheet in parts.items()
        if (sheet.state == "visible" if wanted is None else sheet.name.lower() == wanted.lower())
    }
    names = [str(sheet.name) for sheet in parts.values()]
    if not sheets and wanted is not None:
        raise InvalidError(f"sheet: there is no {shown(wanted)}; {suggestion(wanted, names)}")
    if not sheets:
        raise InvalidError(f"no sheet is visible; set the option sheet to one of {listed(names)}")
    return sheets


@contextmanager
def _damage_named() -> Iterator[None]:
    try:
        yield
    except RefusalError:
        raise
    except DefusedXmlException:
        raise InvalidError(f"the workbook declares XML entities; {SAVE_AS} with Excel") from None
    except Exception as error:  # zipfile and openpyxl raise nearly every kind on a damaged file
        raise InvalidError(
            f"the file is damaged, or is no xlsx workbook ({shown(str(error))}); {SAVE_AS} again"
        ) from None


class _Archive(ZipFile):
    def check(self) -> None:
        for part, kind in _OTHER_FORMATS.items():
            if part in self.NameToInfo:
                raise InvalidError(f"the file is {kind}; {SAVE_AS}")
        if "[Content_Types].xml" not in self.NameToInfo:
            raise InvalidError("the file is a zip archive; unpack it, and import the table inside")
        if sum(part.file_size for part in self.infolist()) > limits.UNPACKED_XLSX_BYTES:
            raise _unpacks_too_large()
        if sum(map(self._count_tags, self.infolist())) > TAGS_PER_CELL * limits.TABLE_CELLS:
            raise too_large()

    def _count_tags(self, part: ZipInfo) -> int:
        if part.compress_type not in (ZIP_STORED, ZIP_DEFLATED):  # others unpack without a bound
            raise ValueError("unusual compression")
        with self.open(part) as stream:
            return sum(chunk.count(b"<") for chunk in iter(lambda: stream.read(2**20), b""))

    def read(self, name: str | ZipInfo, pwd: bytes | None = None) -> bytes:
        """A plain read would unpack all there is, whatever size the part claims to have."""
        with self.open(name) as stream:
            content = stream.read(SMALL_PART_BYTES + 1)
        if len(content) > SMALL_PART_BYTES:
            raise TooLargeError(f"the workbook's {name} is too large; copy the table to a new one")
        return content


def _unpacks_too_large() -> TooLargeError:
    return TooLargeError(
        f"the workbook unpacks to more than {limits.UNPACKED_XLSX_BYTES // 2**20} MiB; "
        "copy the table to a new one, or save it as CSV"
    )


class _Book:
    def __init__(self, data: bytes) -> None:
        self.archive = _Archive(io.BytesIO(data))
        self.archive.check()
        self.reader = ExcelReader(io.BytesIO(data), read_only=True, keep_links=False)
        self.reader.archive = self.archive
        self.reader.read_manifest()
        self.reader.read_strings()
        self.reader.read_workbook()
        settings = self.archive.read(self.reader.parser.workbook_part_name)
        # Programs that cannot calculate store 0 for each formula, and ask Excel to do it.
        self.uncalculated = bool(re.search(rb'fullCalcOnLoad="(1|true)"', settings))
        has_styles = STYLES in self.archive.NameToInfo
        styles: Any = fromstring(self.archive.read(STYLES) if has_styles else "<styleSheet/>")
        self.styles: Any = Stylesheet.from_tree(styles)
        self.percent_styles = _percent_styles(self.styles)
        self.characters = 0


def _percent_styles(styles: Any) -> set[int]:
    formats = _BUILT_IN_PERCENT_FORMATS | {
        number
        for number, code in enumerate(styles.number_formats, start=_FIRST_CUSTOM_FORMAT)
        if "%" in re.sub(r'"[^"]*"|\\.', "", code)
    }
    return {index for index, style in enumerate(styles.cell_styles) if style.numFmtId in formats}


@dataclass(frozen=True)
class Worksheet:
    book: _Book
    part: str

    def rows(self) -> Iterator[Row]:
        with _damage_named(), self.book.archive.open(self.part) as source:
            for number, parsed in _Parser(source, self.book).parse():
                cells = {c["column"] - 1: c["value"] for c in parsed if c["value"] is not None}
                if cells:
                    yield Row(number, cells)

    glance = rows


class _Parser(WorkSheetParser):
    def __init__(self, source: Any, book: _Book) -> None:
        super().__init__(
            source,
            book.reader.shared_strings,
            data_only=True,
            epoch=book.reader.wb.epoch,
            date_formats=book.styles.date_formats,
            timedelta_formats=book.styles.timedelta_formats,
        )
        self.book = book

    def parse_cell(self, element: Any) -> dict[str, Any]:
        cell: dict[str, Any] = super().parse_cell(element)
        formula = element.find(FORMULA_TAG)
        if formula is not None and self._lacks_result(cell):
            cell["value"] = f"={formula.text or ''}"
        else:
            cell["value"] = self._plain(cell["value"], cell["style_id"])
        return cell

    def _lacks_result(self, cell: dict[str, Any]) -> bool:
        if cell["value"] is None:
            return bool(cell["data_type"] != "str")  # else its result is the empty text
        return self.book.uncalculated and cell["value"] == 0

    def _plain(self, value: Any, style: int) -> Cell | None:
        if isinstance(value, date | time | timedelta):
            return str(value).removesuffix(" 00:00:00")
        if isinstance(value, str):
            self.book.characters += len(value)  # one shared text may stand in every cell
            if self.book.characters > limits.UNPACKED_XLSX_BYTES:
                raise _unpacks_too_large()
            return value.replace("_x000D_", "") if value.strip() else None
        if type(value) in (int, float) and style in self.book.percent_styles:
            return Percentage(value)
        cell: Cell | None = value
        return cell
