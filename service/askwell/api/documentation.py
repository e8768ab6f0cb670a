"""The page that describes the API. Its addresses are relative, so that it works under a prefix."""

from typing import Any

from fastapi import APIRouter, Request
from fastapi.openapi.docs import get_swagger_ui_html
from fastapi.responses import HTMLResponse

STATIC = "static-offline-docs"

router = APIRouter(include_in_schema=False)


@router.get("/docs")
async def documentation_page() -> HTMLResponse:
    return get_swagger_ui_html(
        title="askwell - Swagger UI",
        openapi_url="docs/openapi.json",
        swagger_js_url=f"{STATIC}/swagger-ui-bundle.js",
        swagger_css_url=f"{STATIC}/swagger-ui.css",
        swagger_favicon_url=f"{STATIC}/favicon.png",
        swagger_ui_parameters={"validatorUrl": None},  # it would call a public site
    )


@router.get("/docs/openapi.json")
async def document_for_the_page(request: Request) -> dict[str, Any]:
    """Apart from /openapi.json, as many client generators stumble over a relative server."""
    return {**request.app.openapi(), "servers": [{"url": "../"}]}
