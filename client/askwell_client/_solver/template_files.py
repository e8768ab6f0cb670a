"""A template in a file, whose other bytes must come through unchanged."""

import codecs
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from .._errors import InvalidInput
from .templates import Template
from .variables import Scope


class FileTemplate(Template):
    """Every byte outside the placeholders is kept, whatever the encoding and line ends."""

    def __init__(self, path: Path, scope: Scope) -> None:
        self.path = path
        text, self._codec = read_template(path)
        super().__init__(text, scope, str(path))

    def render_bytes(self, values: Mapping[str, Any]) -> bytes:
        return self.render(values).encode(*self._codec)


def read_template(path: Path) -> tuple[str, tuple[str, str]]:
    content = path.read_bytes()
    codec = _codec(content)
    try:
        return content.decode(*codec), codec
    except UnicodeDecodeError as error:
        raise InvalidInput(f"{path} is damaged ({error}): save it again") from None


def _codec(content: bytes) -> tuple[str, str]:
    """An encoding and error handler under which `content` survives a round trip."""
    if content.startswith(codecs.BOM_UTF16_LE):
        return "utf-16-le", "surrogatepass"
    if content.startswith(codecs.BOM_UTF16_BE):
        return "utf-16-be", "surrogatepass"
    return "utf-8", "surrogateescape"
