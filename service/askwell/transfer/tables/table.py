"""From the bytes of a CSV or xlsx file to the runs in it."""

import json
from collections.abc import Sequence

from askwell.errors import InvalidError
from askwell.problem.definition import Definition
from askwell.problem.fields import listed, shown
from askwell.transfer.report import Column, Findings, ImportOptions, Run, refusal_at
from askwell.transfer.tables import body, decoding, delimited
from askwell.transfer.tables.header import (
    Header,
    closeness,
    implied_value,
    likeliest_header,
    wanted_by,
)
from askwell.transfer.tables.layout import Layout
from askwell.transfer.tables.rows import read_rows
from askwell.transfer.tables.sheets import Sheet, within_limits

ZIP_SIGNATURE = b"PK\x03\x04"
UNKNOWN_CHARACTER = "\ufffd"
UNKNOWN_ENCODING = (
    f"the file is not UTF-8, and its encoding is unclear; {decoding.NAME_THE_ENCODING}"
)


def read_table(data: bytes, definition: Definition, options: ImportOptions) -> Findings:
    if data.startswith(ZIP_SIGNATURE):
        return _read_workbook(data, definition, options)
    decoded = decoding.decode(data, options.encoding, definition)
    try:
        findings = _read_text(decoded.text, definition, options)
    except InvalidError as error:
        if str(error).isascii() or not (decoded.doubtful or decoded.code_page):
            raise
        doubt = (
            f"the file was read as {decoded.code_page}; if wrongly, {decoding.NAME_THE_ENCODING}"
        )
        hint = UNKNOWN_ENCODING if decoded.doubtful else doubt
        raise InvalidError(f"{error}. Note that {hint}", **error.extra) from None
    if decoded.doubtful and (garbled := next(filter(_is_garbled, findings.runs), None)):
        raise refusal_at(garbled.row, UNKNOWN_ENCODING)
    if decoded.code_page:
        findings.notes.append(f"The text was read as {decoded.code_page}.")
    return findings


def _is_garbled(run: Run) -> bool:
    return UNKNOWN_CHARACTER in json.dumps(vars(run.trial), ensure_ascii=False)


def _read_workbook(data: bytes, definition: Definition, options: ImportOptions) -> Findings:
    from askwell.transfer.tables.workbook import sheets_of

    sheets, wanted = sheets_of(data, options.sheet), wanted_by(definition)
    headers = {name: likeliest_header(sheet.glance(), wanted) for name, sheet in sheets.items()}
    complete = {name: header for name, header in headers.items() if header and not header.missing}
    if not complete:
        raise _no_header(list(headers.values()), definition)
    if len(complete) > 1:
        raise InvalidError(
            f"the sheets {listed(complete)} all have the session's columns; set the option sheet "
            "to one of them, and import each that you need"
        )
    ((name, header),) = complete.items()
    findings = _read_sheet(sheets[name], header, definition, options)
    if len(sheets) > 1:
        findings.notes.append(f"Only the sheet {shown(name)} has the session's columns.")
    return findings


def _read_text(text: str, definition: Definition, options: ImportOptions) -> Findings:
    wanted, headers = wanted_by(definition), []
    for sheet in delimited.readings_of(text):
        header = likeliest_header(sheet.glance(), wanted)
        if header and not header.missing:
            return _read_sheet(sheet, header, definition, options, sheet.delimiter)
        headers.append(header)
    if text.strip() and "\n" not in text and "\r" not in text:
        raise InvalidError(
            "the file is a single line, and no table; with curl, send it as --data-binary @FILE"
        )
    raise _no_header(headers, definition)


def _no_header(headers: Sequence[Header | None], definition: Definition) -> InvalidError:
    closest = max(filter(None, headers), key=closeness, default=None)
    if closest is None:
        return InvalidError("the file is empty; send a CSV, xlsx or JSON export as the body")
    if closest.found:
        return refusal_at(closest.row.number, closest.describe_missing())
    return InvalidError(
        f"no row names the columns {listed(one.name for one in closest.missing)} (row "
        f"{closest.row.number} has {listed(closest.headings.values())}); add such a header, and "
        "separate cells by commas, semicolons or tabs"
    )


def _read_sheet(
    sheet: Sheet,
    header: Header,
    definition: Definition,
    options: ImportOptions,
    delimiter: str | None = None,
) -> Findings:
    if header.faults:
        raise refusal_at(header.row.number, *header.faults)
    findings = Findings()
    rows = within_limits(row for row in sheet.rows() if row.number > header.row.number)
    rows = body.runs_among(rows, header, definition, findings)
    if delimiter is not None:
        rows = [body.aligned(row, header, delimiter) for row in rows]
    layout = Layout(definition, header, rows, delimiter, options.decimal)
    findings.runs = read_rows(layout, rows)

    findings.columns = [
        Column(heading=use.heading, role=use.role, name=use.name) for use in layout.uses.values()
    ]
    present = {wanted.name for wanted in header.found.values()}
    findings.notes = layout.notes + [
        f"There is no column for {name!r}, so every row has {implied_value(parameter)!r}."
        for name, parameter in definition.by_name.items()
        if name not in present
    ]
    if not findings.runs and not findings.skipped:
        findings.notes.append("There are no rows under the header.")
    return findings
