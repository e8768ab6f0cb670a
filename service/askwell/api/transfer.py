"""Routes for importing and exporting."""

import re
from typing import Annotated
from urllib.parse import quote

from fastapi import Query, Request, Response

from askwell import limits, transfer
from askwell.api.access import Admin, Viewer
from askwell.api.bodies import read_body
from askwell.api.context import Run
from askwell.api.routing import SessionName, router_for
from askwell.errors import InvalidError
from askwell.problem.fields import shown

router = router_for("import and export")

_FILE = {"schema": {"type": "string", "format": "binary"}}
_UPLOAD = {
    "required": True,
    "description": "The bytes of a CSV file, an xlsx workbook or a JSON export.",
    "content": {"application/octet-stream": _FILE},
}
_DOWNLOAD = {
    "description": "The file",
    "content": {
        "text/csv": {"schema": {"type": "string"}},
        "application/json": {"schema": {"type": "object"}},
    },
}
_MAP = "HEADING=NAME takes a column for one of the session's. HEADING= leaves it out."


@router.post("/sessions/{name}/import", openapi_extra={"requestBody": _UPLOAD})
async def import_file(
    name: SessionName,
    request: Request,
    caller: Admin,
    run: Run,
    dry_run: Annotated[bool, Query(description="Report, but write nothing.")] = False,
    encoding: Annotated[str | None, Query(description="Such as cp1251, if unclear.")] = None,
    decimal: Annotated[transfer.Mark | None, Query(description="If 1,234 is unclear.")] = None,
    sheet: Annotated[str | None, Query(description="If several have the columns.")] = None,
    pairs: Annotated[list[str] | None, Query(alias="map", description=_MAP)] = None,
) -> transfer.ImportReport:
    """Add earlier runs from a table, or restore a whole session from its JSON export."""
    data = await read_body(request, limits.FILE_BYTES)
    if request.headers.get("content-type", "").startswith("multipart/"):
        raise InvalidError("the body is a form; send the file itself, as curl --data-binary does")
    options = transfer.ImportOptions(
        dry_run=dry_run,
        encoding=encoding or None,
        decimal=decimal,
        sheet=sheet or None,
        mapping=_mapping_of(pairs or []),
    )
    return await run.slow(transfer.import_file, name, data, options, caller.name)


def _mapping_of(pairs: list[str]) -> dict[str, str]:
    mapping: dict[str, str] = {}
    for pair in pairs:
        heading, _, name = (part.strip() for part in pair.rpartition("="))
        if not heading:
            raise InvalidError(f"map: {shown(pair)} is not HEADING=NAME, such as 'I [A]=current'")
        if mapping.setdefault(heading, name) != name:
            raise InvalidError(f"map: {shown(heading)} is given two names; keep one")
    return mapping


@router.get("/sessions/{name}/export", response_class=Response, responses={200: _DOWNLOAD})
async def export_file(
    name: SessionName,
    caller: Viewer,
    run: Run,
    file_format: Annotated[transfer.Format, Query(alias="format")] = "csv",
    decimal: Annotated[transfer.Mark, Query(description="Comma comes with semicolons.")] = "point",
) -> Response:
    """The trials as CSV, or the whole session as JSON."""
    return download(await run.slow(transfer.export_file, name, file_format, decimal, caller.sees))


def download(file: transfer.ExportedFile) -> Response:
    fallback = re.sub(r"[^\w.+ -]", "_", file.filename, flags=re.ASCII)
    disposition = f"attachment; filename=\"{fallback}\"; filename*=UTF-8''{quote(file.filename)}"
    headers = {"Content-Disposition": disposition, "X-Content-Type-Options": "nosniff"}
    return Response(file.content, media_type=file.media_type, headers=headers)
