"""The sheets of an xlsx file (ECMA-376, part 1, chapter 18).

Libraries pad sparse rows to their full width, hide number formats, or cannot tell a blank cell
from a formula that was never calculated. Each of these matters here.
"""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime, timedelta
from difflib import get_close_matches
from xml.etree.ElementTree import Element

from askwell_common.errors import TableError, listed, shown
from askwell_common.tables.sheets import Cell, Formatted, Limits, Row, Sheet
from askwell_common.tables.xlsx_parts import Parts, damage_named

_BUILT_IN_FORMATS = {
    **dict.fromkeys((9, 10), "0%"),
    **dict.fromkeys((*range(14, 23), *range(27, 37), *range(45, 48), *range(50, 59)), "d"),
}
_FORMAT_PIECE = re.compile(r'"([^"]*)"|\\(.)|[_*].|\[(?![hms]+\])[^\]]*\]|(general|.)', re.I)


@dataclass(frozen=True)
class _Format:
    is_date: bool = False
    unit: str = ""
    scale: float = 1


def sheets_of(data: bytes, wanted: str | None, limits: Limits) -> dict[str, Sheet]:
    """The visible sheets by name, or else the wanted one alone."""
    with damage_named():
        book = _Book(Parts(data, limits))
    sheets: dict[str, Sheet] = {
        name: _Worksheet(book, part)
        for name, (part, is_visible) in book.sheets.items()
        if (is_visible if wanted is None else name.lower() == wanted.lower())
    }
    if not sheets and wanted is not None:
        close = get_close_matches(wanted[:100], book.sheets, n=1)
        remedy = f"did you mean {close[0]!r}?" if close else f"use one of {listed(book.sheets)}"
        raise TableError(f"sheet: there is no {shown(wanted)}; {remedy}")
    if not sheets:
        raise TableError(
            f"no sheet is visible; set the option sheet to one of {listed(book.sheets)}"
        )
    return sheets


class _Book:
    def __init__(self, parts: Parts) -> None:
        self.parts = parts
        main = dict(parts.related("").values())["officeDocument"]
        related = parts.related(main)
        self.sheets: dict[str, tuple[str, bool]] = {}
        settings: dict[str, str] = {}
        for element in parts.elements(main, "sheet", "workbookPr", "calcPr"):
            link = next((v for key, v in element.items() if key.endswith(":id")), None)
            if link is None:
                settings |= element.attrib
            elif link in related and related[link][0] == "worksheet":
                is_visible = element.get("state", "visible") == "visible"
                self.sheets[element.attrib["name"]] = related[link][1], is_visible
        # Programs that cannot calculate store 0 for each formula, and ask Excel to do it.
        self._is_uncalculated = settings.get("fullCalcOnLoad") in ("1", "true")
        from_1904 = settings.get("date1904") in ("1", "true")
        self._epoch = datetime(1904, 1, 1) if from_1904 else datetime(1899, 12, 30)
        by_kind = dict(related.values())
        strings, styles = by_kind.get("sharedStrings"), by_kind.get("styles")
        self._strings = list(map(_text_in, parts.elements(strings, "si"))) if strings else []
        self._formats = self._read_formats(styles) if styles else {}
        self._characters = 0

    def _read_formats(self, part: str) -> dict[int, _Format]:
        codes, styles = dict(_BUILT_IN_FORMATS), []
        for group in self.parts.elements(part, "numFmts", "cellXfs"):
            if group.tag == "numFmts":
                codes |= {int(one.attrib["numFmtId"]): one.get("formatCode", "") for one in group}
            else:
                styles = [int(one.get("numFmtId", 0)) for one in group]
        formats = {number: _format_of(code[:255]) for number, code in codes.items()}
        return {style: formats[number] for style, number in enumerate(styles) if number in formats}

    def value_of(self, cell: Element) -> Cell | None:
        kind, saved, formula = cell.get("t", "n"), cell.findtext("v"), cell.find("f")
        is_placeholder = not saved or (self._is_uncalculated and saved in ("0", "0.0"))
        if formula is not None and kind == "n" and is_placeholder:
            return f"={formula.text or ''}"
        if saved and kind == "n":
            return self._number(saved, self._formats.get(int(cell.get("s") or 0)))
        if saved and kind == "b":
            return saved in ("1", "true")
        text = self._strings[int(saved)] if saved and kind == "s" else saved or _text_in(cell)
        self._characters += len(text)  # one shared text may stand in every cell
        self.parts.check_size(self._characters)
        return text.replace("_x000D_", "") if text.strip() else None

    def _number(self, saved: str, shown_as: _Format | None) -> Cell:
        number = int(saved) if saved.lstrip("-").isdigit() and len(saved) < 300 else float(saved)
        if shown_as and shown_as.is_date:
            with suppress(OverflowError, ValueError):
                moment = self._epoch + timedelta(seconds=round(number * 86400, 3))
                return str(moment.time() if 0 <= number < 1 else moment).removesuffix(" 00:00:00")
            return "#VALUE!"
        if shown_as and shown_as.unit:
            formatted = Formatted(number)
            formatted.unit, formatted.scale = shown_as.unit, shown_as.scale
            return formatted
        return number


def _text_in(element: Element) -> str:
    """Without the phonetic guides that Japanese Excel stores beside it."""
    paths = "t", "r/t", "is/t", "is/r/t"
    return "".join(piece.text or "" for path in paths for piece in element.iterfind(path))


def _format_of(code: str) -> _Format:
    """What a format adds to positive numbers, as in `0.0 "µm"`, `0%` or `0,, "MPa"`."""
    symbols, text = "", ""
    for quoted, escaped, symbol in _FORMAT_PIECE.findall(code):
        if symbol == ";":
            break
        if symbol.lower() in ("0", "#", "?", "general"):
            symbols, text = symbols + "0", ""
        else:
            symbols += symbol
            text += quoted + escaped + symbol.strip(".,")
    if re.search("[dmyhs]", symbols, re.I):
        return _Format(is_date=True)
    thousands = len(re.findall(r",(?![,.]*0)", symbols))
    unit = text.strip() if re.search(r"[^\W\d_]|[%°‰℃]", text) else ""
    return _Format(unit=unit, scale=(100 if "%" in symbols else 1) / 1000**thousands)


@dataclass(frozen=True)
class _Worksheet:
    book: _Book
    part: str
    delimiter = None

    def glance(self) -> Iterator[Row]:
        return self.rows(0)

    def rows(self, width: int) -> Iterator[Row]:
        number = 0
        with damage_named():
            for row in self.book.parts.elements(self.part, "row"):
                number, index, cells = int(row.get("r", number + 1)), -1, {}
                for cell in row.iterfind("c"):
                    index = _column_of(cell.attrib["r"]) if "r" in cell.attrib else index + 1
                    if (value := self.book.value_of(cell)) is not None:
                        cells[index] = value
                if cells:
                    yield Row(number, cells)


def _column_of(reference: str) -> int:
    number = 0
    for letter in reference.rstrip("0123456789")[:4].upper():
        number = 26 * number + int(letter, 36) - 9
    return number - 1
