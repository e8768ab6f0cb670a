"""Importing with a preview, exporting, and the report."""

import json
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from fastapi import Request, Response

from askwell import transfer
from askwell.access.roles import Role
from askwell.api.errors import explain
from askwell.api.transfer import download
from askwell.dashboard.forms import JUST_CHOSEN, file_in, read_form_with_file
from askwell.dashboard.rendering import session_path
from askwell.dashboard.report import report_of
from askwell.dashboard.routing import page_router
from askwell.dashboard.visits import ByAdmin, ByViewer, Visit
from askwell.errors import InvalidError, RefusalError
from askwell.sessions import lifecycle
from askwell.sessions.scope import reading
from askwell.sessions.service import Service

router = page_router()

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
    form = await read_form_with_file(request)
    fields = dict(form)
    if fields.pop(JUST_CHOSEN, None):  # what was mapped or previewed was another file
        fields = {key: fields[key] for key in (*SETTINGS, "filename", "content") if key in fields}
    return Upload(fields, file_in(form))


@router.get("/sessions/{name}/export")
async def export_by_hand(name: str, visit: ByViewer) -> Response:
    query = visit.request.query_params
    file_format: transfer.Format = "json" if query.get("format") == "json" else "csv"
    decimal = MARKS.get(query.get("decimal"), "point")
    file = await visit.run.slow(transfer.export_file, name, file_format, decimal, visit.caller.sees)
    return download(file)


@router.get("/sessions/{name}/report")
async def download_report(name: str, visit: ByViewer) -> Response:
    content = (await visit.run.modelling(report_of, name)).encode()
    return download(transfer.ExportedFile(content, "text/html", f"{name}.html"))
