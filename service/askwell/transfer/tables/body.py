"""The rows under a header, without those that hold no result."""

from collections import Counter
from collections.abc import Sequence

from askwell.problem.definition import Definition
from askwell.problem.fields import shown
from askwell.storage.records import TrialState
from askwell.transfer.report import Findings, refusal_at, why_no_result
from askwell.transfer.tables import cells, notation, units
from askwell.transfer.tables.header import LONGEST_HEADING, Header
from askwell.transfer.tables.sheets import Cell, Row, text_of

_SUMMARIES = {
    *("total", "totals", "grand total", "subtotal", "sum", "mean", "average", "avg", "median"),
    *("summe", "mittelwert", "moyenne", "合計", "平均"),
}


def runs_among(
    rows: Sequence[Row], header: Header, definition: Definition, findings: Findings
) -> list[Row]:
    labelled = {
        index
        for index, wanted in header.found.items()
        if wanted.name in definition.by_name and not definition.by_name[wanted.name].is_numeric
    }
    rows = [row for row in rows if not _repeats(row, header)]
    if rows and _states_units(rows[0], header, labelled):
        _check_units(rows[0], header, labelled)
        rows = rows[1:]
    labels = Counter(_label(row, labelled) for row in rows)
    runs = []
    for row in rows:
        label = _label(row, labelled)
        if label in _SUMMARIES and labels[label] == 1 and row is not rows[0]:
            findings.skip(row.number, f"{shown(label)} marks it as a summary of other rows")
        elif label.startswith("# ") and min(row.cells) in header.found:
            findings.skip(row.number, "it is a comment")
        elif why := _why_no_result(row, header):
            findings.skip(row.number, why)
        else:
            runs.append(row)
    return runs


def aligned(row: Row, header: Header, delimiter: str) -> Row:
    """A row with more fields than the header has shifted, unless its last remark was split."""
    last = header.row.width - 1
    beyond = [index for index in row.cells if index > last]
    if not beyond:
        return row
    remark = row.cells.get(last)
    if last in header.found or remark is None or _is_number(remark):
        raise refusal_at(
            row.number,
            f"it has {beyond[-1] + 1} cells, but the header has {last + 1}; put quotes around a "
            f"value that holds {delimiter!r}, or give the last column a heading",
        )
    whole = f"{delimiter} ".join(text_of(row.cells[index]) for index in (last, *beyond))
    return Row(row.number, {i: cell for i, cell in row.cells.items() if i < last} | {last: whole})


def _why_no_result(row: Row, header: Header) -> str | None:
    state = cells.state_of(header.field(row, "state")) or TrialState.COMPLETED
    results = {name: row.cells.get(index) for name, index in header.objectives.items()}
    if any(map(cells.means_failure, results.values())):
        return why_no_result(state, [])
    return why_no_result(state, [name for name, cell in results.items() if cells.is_absent(cell)])


def _repeats(row: Row, header: Header) -> bool:
    """As when several files were joined."""
    return all(
        cells.word_of(row.cells.get(index, "")) == cells.word_of(header.row.cells[index])
        for index in header.found
    ) and not any(_is_number(row.cells[index]) for index in header.found)


def _label(row: Row, labelled: set[int]) -> str:
    first = min(row.cells)
    return "" if first in labelled else cells.word_of(row.cells[first]).rstrip(":")


def _is_number(cell: Cell) -> bool:
    return not isinstance(cell, str) or bool(notation.readings(notation.tidied(cell)))


def _unit_cells(row: Row, header: Header, labelled: set[int]) -> dict[int, str]:
    filled = header.found.keys() & row.cells.keys() - labelled
    return {index: text_of(row.cells[index]).strip()[:LONGEST_HEADING] for index in sorted(filled)}


def _states_units(row: Row, header: Header, labelled: set[int]) -> bool:
    texts = _unit_cells(row, header, labelled)
    return not any(map(_is_number, texts.values())) and any(
        _unbracketed(text) != text or units.is_unit(text, header.found[index].unit)
        for index, text in texts.items()
    )


def _check_units(row: Row, header: Header, labelled: set[int]) -> None:
    faults = [
        header.found[index].unit_fault(header.headings[index], _unbracketed(text))
        for index, text in _unit_cells(row, header, labelled).items()
    ]
    if any(faults):
        raise refusal_at(row.number, *filter(None, faults))


def _unbracketed(text: str) -> str:
    split = units.split_bracketed(text)
    return split[1] if split and not split[0] else text
