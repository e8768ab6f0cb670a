"""Request bodies: bounded in size, and JSON whatever their content type says."""

import re
from collections.abc import Callable, Coroutine
from typing import Any

from fastapi import Request, Response
from fastapi.routing import APIRoute

from askwell import limits
from askwell.errors import TooLargeError
from askwell.transfer.json_input import parse_json

_CURVES = re.compile(rb'"(curves|measured)"\s*:')


def _too_large(limit: int) -> TooLargeError:
    return TooLargeError(f"the body is larger than {limit // 2**20} MiB; send less at a time")


async def read_body(request: Request, limit: int) -> bytes:
    if int(request.headers.get("content-length", 0)) > limit:
        raise _too_large(limit)
    body = bytearray()
    async for chunk in request.stream():
        body += chunk
        if len(body) > limit:
            raise _too_large(limit)
    return bytes(body)


class JsonRoute(APIRoute):
    """curl calls its JSON a form, and FastAPI would believe it."""

    def get_route_handler(self) -> Callable[[Request], Coroutine[Any, Any, Response]]:
        handle = super().get_route_handler()
        if self.body_field is None:
            return handle

        async def handle_as_json(request: Request) -> Response:
            body = await read_body(request, limits.CURVES_BODY_BYTES)
            if len(body) > limits.BODY_BYTES and not _CURVES.search(body):
                raise _too_large(limits.BODY_BYTES)
            return await handle(_ParsedRequest(request, body if body.strip() else b""))

        return handle_as_json


class _ParsedRequest(Request):
    def __init__(self, request: Request, body: bytes) -> None:
        others = [header for header in request.scope["headers"] if header[0] != b"content-type"]
        request.scope["headers"] = [*others, (b"content-type", b"application/json")]
        super().__init__(request.scope, request.receive)
        self._raw, self._document = body, parse_json(body) if body else None

    async def body(self) -> bytes:
        return self._raw

    async def json(self) -> Any:
        return self._document
