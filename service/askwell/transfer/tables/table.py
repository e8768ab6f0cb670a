"""From the bytes of a CSV, text or xlsx file to the runs in it."""

import json
from collections import defaultdict

from askwell import limits
from askwell.errors import InvalidError, TooLargeError
from askwell.problem.definition import Definition
from askwell.transfer.report import Column, Findings, ImportOptions, Role, RowProblem, Run, refusal
from askwell.transfer.tables.layout import Layout
from askwell.transfer.tables.rows import read_rows
from askwell.transfer.tables.wanted import wanted_by
from askwell_common.errors import TableError, TableTooLargeError, error_at
from askwell_common.tables.heading_row import HeadingRow
from askwell_common.tables.reading import UNKNOWN_ENCODING, TableReader
from askwell_common.tables.sheets import Limits

LIMITS = Limits(
    limits.TABLE_ROWS, limits.TABLE_COLUMNS, limits.TABLE_CELLS, limits.UNPACKED_XLSX_BYTES
)
UNKNOWN_CHARACTER = "\ufffd"


def read_table(data: bytes, definition: Definition, options: ImportOptions) -> Findings:
    reader = TableReader(wanted_by(definition), options.mapping, LIMITS)
    try:
        return _read(reader, data, definition, options)
    except TableTooLargeError as error:
        raise TooLargeError(str(error)) from None
    except TableError as error:
        problems = [RowProblem(row=row, message=message) for row, message in error.faults]
        plain = refusal(problems) if problems else InvalidError(str(error))
        if reader.place:  # so that the caller can offer to map them
            columns = _columns_of(reader.place.headings, definition)
            plain.extra["columns"] = [column.model_dump(mode="json") for column in columns]
        raise InvalidError(reader.explained(str(plain)), **plain.extra) from None


def _read(
    reader: TableReader, data: bytes, definition: Definition, options: ImportOptions
) -> Findings:
    headings = reader.find(data, options.encoding, options.sheet)
    rows, findings = reader.data_rows(), Findings()
    layout = Layout(definition, headings, rows, reader.delimiter, options.decimal)
    for row, why in reader.skipped:
        findings.skip(row, why)
    read_rows(layout, rows, findings)
    if reader.decoded.doubtful and (garbled := next(filter(_is_garbled, findings.runs), None)):
        raise error_at(garbled.row, UNKNOWN_ENCODING)

    remarks = defaultdict(list)
    for row, remark in reader.remarks:
        remarks[row].append(remark)
    for run in findings.runs:
        run.remarks += remarks.get(run.row, [])
    findings.skipped.sort(key=lambda problem: problem.row)
    findings.columns, findings.notes = layout.columns(), [*layout.notes(), *reader.notes]
    if not findings.runs and not findings.skipped:
        findings.notes.append("There are no rows under the header.")
    return findings


def _columns_of(headings: HeadingRow, definition: Definition) -> list[Column]:
    """As far as headings tell."""
    columns = []
    for index, heading in list(headings.headings.items())[: limits.METRICS]:
        name = headings.found[index].name if index in headings.found else ""
        role = Role.PARAMETER if name in definition.by_name else Role.METRIC
        columns.append(Column(heading=heading, role=role if name else Role.IGNORED, name=name))
    return columns


def _is_garbled(run: Run) -> bool:
    trial = run.trial
    texts = trial.parameters, trial.metrics, trial.non_finite, trial.std_errors, trial.metadata
    return UNKNOWN_CHARACTER in json.dumps([*texts, trial.reason, trial.worker], ensure_ascii=False)
