"""A row's remarks as a trial's metadata."""

import json
from contextlib import suppress
from math import isfinite
from typing import Any

from askwell import limits
from askwell.errors import RefusalError
from askwell.problem.fields import listed
from askwell.transfer.json_input import parse_json
from askwell.transfer.report import Run
from askwell_common.tables.sheets import Cell
from askwell_common.tables.spelling import unguarded


def as_metadata(cell: Cell) -> Cell:
    if isinstance(cell, str):
        return unguarded(cell.strip())
    if isinstance(cell, float):
        return float(cell) if isfinite(cell) else str(cell)
    return cell


def json_object(text: str) -> dict[str, Any] | None:
    with suppress(RefusalError, ValueError):
        entries = parse_json(text.encode())
        json.dumps(entries, allow_nan=False)
        return entries if isinstance(entries, dict) else None
    return None


def fit_metadata(run: Run) -> None:
    """The largest entries give way, since no remark is worth the result that it comes with."""
    metadata = run.trial.metadata
    excess = _size(metadata) - limits.METADATA_BYTES if metadata else 0
    if excess <= 0:
        return
    sizes = {key: _size({key: value}) for key, value in metadata.items()}
    dropped = []
    for key in sorted(sizes, key=lambda key: -sizes[key]):
        if excess > 0:
            excess -= sizes[key]
            dropped.append(key)
            del metadata[key]
    limit = f"{limits.METADATA_BYTES // 2**10} KiB"
    run.remarks.append(f"kept without {listed(dropped)}, since metadata is limited to {limit}")


def _size(metadata: dict[str, Any]) -> int:
    return len(json.dumps(metadata, ensure_ascii=False).encode())
