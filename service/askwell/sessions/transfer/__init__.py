"""Import and export: earlier runs as tables, and whole sessions as JSON."""

from askwell.sessions.transfer.exporting import ExportedFile, Format, export_file
from askwell.sessions.transfer.importing import import_file
from askwell.sessions.transfer.notation import Mark
from askwell.sessions.transfer.report import ImportOptions, ImportReport

__all__ = [
    "ExportedFile",
    "Format",
    "ImportOptions",
    "ImportReport",
    "Mark",
    "export_file",
    "import_file",
]
