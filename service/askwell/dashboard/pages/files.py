"""Importing with a preview, exporting, and the report."""

import base64
import json
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from fastapi import Request, Response
from starlette.datastructures import UploadFile
from starlette.types import Message

from askwell import limits, transfer
from askwell.access.tokens import Role
from askwell.api.bodies import read_body
from askwell.api.errors import explain
from askwell.api.transfer import download
from askwell.dashboard.rendering import session_path
from askwell.dashboard.report import report_of
from askwell.dashboard.routing import page_router
from askwell.dashboard.visits import ByAdmin, ByViewer, Visit
from askwell.errors import InvalidError, RefusalError
from askwell.sessions import lifecycle
from askwell.sessions.scope import reading
from askwell.sessions.service import Service

router = page_router()

FORM_BYTES = limits.FILE_BYTES * 4 // 3 + limits.BODY_BYTES
MARKS: dict[str | None, transfer.Mark] = {"point": "point", "comma": "comma"}
SETTINGS = "name", "encoding", "decimal", "sheet"
MAP_FIELD = "map-"


@dataclass(frozen=True)
class Upload:
    """A file travels with its preview as a hidden field, so the server keeps nothing between."""

    fields: dict[str, str]
    data: bytes

    @property
    def mapping(self) -> dict[str, str]:
        """Each drop-down sends nothing, or its heading and the chosen name as JSON."""
        mapping = {}
        for key, value in self.fields.items():
            with suppress(ValueError, TypeError, RecursionError):
                if key.startswith(MAP_FIELD):
                    heading, name = map(str, json.loads(value))
                    mapping[heading] = name
        return mapping

    @property
    def settings(self) -> str:
        return json.dumps([*(self.fields.get(key, "") for key in SETTINGS), self.mapping])

    @property
    def is_confirmed(self) -> bool:
        """Only what was previewed is saved. After any change, there is another preview."""
        return self.fields.get("confirmed") == self.settings

    @property
    def options(self) -> transfer.ImportOptions:
        return transfer.ImportOptions(
            dry_run=not self.is_confirmed,
            encoding=self.fields.get("encoding") or None,
            decimal=MARKS.get(self.fields.get("decimal")),
            sheet=self.fields.get("sheet") or None,
            mapping=self.mapping,
        )


@router.get("/import")
async def restore_page(visit: ByAdmin) -> Response:
    return visit.page("import.html", name=None)


@router.post("/import")
async def restore_by_hand(visit: ByAdmin) -> Response:
    return await _import(visit, None)


@router.get("/sessions/{name}/import")
async def import_page(name: str, visit: ByAdmin) -> Response:
    await visit.run.quick(lifecycle.get, name)
    return visit.page("import.html", name=name)


@router.post("/sessions/{name}/import")
async def import_by_hand(name: str, visit: ByAdmin) -> Response:
    return await _import(visit, name)


async def _import(visit: Visit, name: str | None) -> Response:
    """Without a `name`, the form gives one for the session that an export is to become."""
    upload = await _read_upload(visit.request)
    target = name or upload.fields.get("name", "")
    visit.caller.require(Role.ADMIN, target)
    names = await visit.run.quick(_column_names, name) if name else []
    shown: dict[str, Any] = {"name": name, "typed": upload.fields, "upload": upload, "names": names}
    try:
        if not upload.data:
            raise InvalidError("choose a file that is not empty")
        report = await visit.run.slow(
            transfer.import_file, target, upload.data, upload.options, visit.caller.name
        )
    except RefusalError as refusal:
        status, _ = explain(refusal, visit.request)
        return visit.page("import.html", status, refusal=refusal, **shown)
    if upload.is_confirmed:
        return visit.redirect(session_path(target), note="imported", count=report.imported)
    return visit.page("import.html", report=report, **shown)


def _column_names(service: Service, name: str) -> list[str]:
    with reading(service, name) as transaction:
        return [wanted.name for wanted in transfer.wanted_by(transaction.definition)]


async def _read_upload(request: Request) -> Upload:
    body = await read_body(request, FORM_BYTES)

    async def replay() -> Message:
        return {"type": "http.request", "body": body}

    parser = Request(request.scope, replay)
    async with parser.form(max_part_size=FORM_BYTES, max_fields=limits.TABLE_COLUMNS) as form:
        fields = {key: value.strip() for key, value in form.items() if isinstance(value, str)}
        file = form.get("file")
        if isinstance(file, UploadFile) and file.filename:
            data = await file.read()
            fields = {key: fields[key] for key in SETTINGS if key in fields}
            fields |= {"filename": file.filename, "content": base64.b64encode(data).decode()}
            return Upload(fields, data)
    try:
        return Upload(fields, base64.b64decode(fields.get("content", "")))
    except ValueError:
        raise InvalidError("the file arrived damaged; choose it again") from None


@router.get("/sessions/{name}/export")
async def export_by_hand(name: str, visit: ByViewer) -> Response:
    query = visit.request.query_params
    file_format: transfer.Format = "json" if query.get("format") == "json" else "csv"
    decimal = MARKS.get(query.get("decimal"), "point")
    file = await visit.run.slow(transfer.export_file, name, file_format, decimal, visit.caller.sees)
    return download(file)


@router.get("/sessions/{name}/report")
async def download_report(name: str, visit: ByViewer) -> Response:
    content = (await visit.run.slow(report_of, name)).encode()
    return download(transfer.ExportedFile(content, "text/html", f"{name}.html"))
