"""A server's address, in one spelling."""

import contextlib
from urllib.parse import SplitResult, urlsplit

from .._errors import InvalidInput

_DEFAULT_PORTS = {"http": 80, "https": 443}


def parse_address(url: str) -> SplitResult:
    url = url.strip()
    with contextlib.suppress(ValueError):
        address = urlsplit(url if "://" in url else f"http://{url}")
        if address.scheme in _DEFAULT_PORTS and address.hostname and url.isprintable():
            login, at, host = address.netloc.rpartition("@")
            if address.port == _DEFAULT_PORTS[address.scheme]:
                host = host.rpartition(":")[0]
            path = address.path.rstrip("/").removesuffix("/v1")
            return SplitResult(address.scheme, login + at + host.lower(), path, "", "")
    shown = url.rpartition("@")[2]
    raise InvalidInput(f"{shown!r} is no server address: write it like http://127.0.0.1:8000")


def public_url(url: str) -> str:
    """Without any password, and so fit for files and messages. Any text has such a form."""
    try:
        address = parse_address(url)
    except InvalidInput:
        return url.strip().rpartition("@")[2]
    return address._replace(netloc=address.netloc.rpartition("@")[2]).geturl()
