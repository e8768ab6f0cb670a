"""Giving a session out as a file, from one snapshot."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

from askwell.sessions.scope import reading
from askwell.sessions.service import Service
from askwell.transfer.archive import document as archive
from askwell.transfer.tables import csv_export
from askwell_common.notation import Mark

Format = Literal["csv", "json"]


@dataclass(frozen=True)
class ExportedFile:
    content: bytes
    media_type: str
    filename: str


def export_file(
    service: Service,
    name: str,
    file_format: Format,
    decimal: Mark = "point",
    may_read: Callable[[str], bool] = lambda name: False,
) -> ExportedFile:
    """`may_read` says which of the sessions that it learns from may go with it."""
    if file_format == "json":
        with reading(service, name) as transaction:
            document = archive.snapshot(transaction, may_read)
        return ExportedFile(archive.write(document), "application/json", f"{name}.json")
    with reading(service, name) as transaction:
        definition, trials = transaction.definition, transaction.log.trials()
    return ExportedFile(csv_export.write(definition, trials, decimal), "text/csv", f"{name}.csv")
