"""Import and export: earlier runs as tables, and whole sessions as JSON."""

from askwell.transfer.exporting import ExportedFile, Format, export_file
from askwell.transfer.importing import import_file
from askwell.transfer.report import ImportOptions, ImportReport
from askwell.transfer.tables.wanted import wanted_by
from askwell_common.notation import Mark

__all__ = [
    "ExportedFile",
    "Format",
    "ImportOptions",
    "ImportReport",
    "Mark",
    "export_file",
    "import_file",
    "wanted_by",
]
