"""Giving a session out as a file, from one snapshot."""

from dataclasses import dataclass
from typing import Literal

from askwell.sessions.ledger import reading
from askwell.sessions.service import Service
from askwell.sessions.transfer import archive, csv_export
from askwell.sessions.transfer.notation import Mark

Format = Literal["csv", "json"]


@dataclass(frozen=True)
class ExportedFile:
    content: bytes
    media_type: str
    filename: str


def export_file(
    service: Service, name: str, file_format: Format, decimal: Mark = "point"
) -> ExportedFile:
    if file_format == "json":
        with reading(service, name) as ledger:
            document = archive.snapshot(ledger)
        return ExportedFile(archive.write(document), "application/json", f"{name}.json")
    with reading(service, name) as ledger:
        definition, trials = ledger.definition, ledger.log.trials()
    return ExportedFile(csv_export.write(definition, trials, decimal), "text/csv", f"{name}.csv")
