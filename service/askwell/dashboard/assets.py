"""Scripts and styles. Their addresses change with their content, so browsers keep them for good."""

import hashlib
from functools import cache
from importlib.util import find_spec
from pathlib import Path

from fastapi import APIRouter, HTTPException
from fastapi.responses import FileResponse

# Not left to `mimetypes`, which on Windows may call a script plain text.
MEDIA_TYPES = {".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml"}
HEADERS = {"Cache-Control": "max-age=31536000, immutable", "X-Content-Type-Options": "nosniff"}

router = APIRouter()


@cache
def files() -> dict[str, Path]:
    plotly = find_spec("plotly")  # found, but not imported: only its script is needed
    assert plotly is not None
    assert plotly.origin is not None
    script = Path(plotly.origin).parent / "package_data" / "plotly.min.js"
    own = Path(__file__).with_name("static").iterdir()
    return {path.name: path for path in (script, *sorted(own)) if path.suffix in MEDIA_TYPES}


@cache
def folder() -> str:
    digest = hashlib.sha256()
    for path in files().values():
        digest.update(path.read_bytes())
    return f"static/{digest.hexdigest()[:12]}/"


@router.get("/static/{version}/{filename}")
async def static_file(filename: str) -> FileResponse:
    if filename not in files():
        raise HTTPException(404)
    path = files()[filename]
    return FileResponse(path, headers=HEADERS, media_type=MEDIA_TYPES[path.suffix])
