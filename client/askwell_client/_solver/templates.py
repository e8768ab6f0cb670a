"""Input decks and arguments with placeholders in them."""

import codecs
import re
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any

from .._errors import InvalidInput
from .placeholders import Placeholder, parse_placeholder

_BRACES = re.compile(r'\{\{(?:(?P<literal>"\{\{")|(?P<inside>[^{}\r\n]*))\}\}')
_HALF_OPEN = re.compile(r"(?<!\{)\{(?P<a>[^{}\r\n]+)\}\}|\{\{(?P<b>[^{}\r\n]+)\}(?!\})")


class Template:
    """Text with placeholders. One that names none of `names` is an error."""

    def __init__(
        self, text: str, names: Collection[str], source: str, quantities: Collection[str] = ()
    ) -> None:
        self._names, self._quantities = names, quantities
        self._parts: list[str | Placeholder] = []
        for number, line in enumerate(re.split(r"(?<=\n)", text), start=1):
            self._parse(line, f"{source}, line {number}" if "\n" in text else source)
        self.placeholders = [part for part in self._parts if isinstance(part, Placeholder)]

    def render(self, values: Mapping[str, Any]) -> str:
        return "".join(part if isinstance(part, str) else part.fill(values) for part in self._parts)

    def _parse(self, line: str, where: str) -> None:
        for match in _HALF_OPEN.finditer(line):
            is_shell_variable = line[: match.start()].endswith("$")
            name = (match["a"] or match["b"]).partition(":")[0]
            is_ours = name in [*self._names, *self._quantities] or (match["b"] or "")[:1] == "="
            if is_ours and not is_shell_variable:
                raise InvalidInput(f"{where}: {match[0]} lacks a brace: write two on each side")
        position = 0
        for match in _BRACES.finditer(line):
            part = (
                "{{"
                if match["literal"]
                else parse_placeholder(match["inside"], self._names, self._quantities, where)
            )
            if part:
                self._parts += [line[position : match.start()], part]
                position = match.end()
        self._parts.append(line[position:])


class FileTemplate(Template):
    """Every byte outside the placeholders is kept, whatever the encoding and line ends."""

    def __init__(
        self, path: Path, names: Collection[str], quantities: Collection[str] = ()
    ) -> None:
        self.path = path
        text, self._codec = read_template(path)
        super().__init__(text, names, str(path), quantities)

    def render_bytes(self, values: Mapping[str, Any]) -> bytes:
        return self.render(values).encode(*self._codec)


def read_template(path: Path) -> tuple[str, tuple[str, str]]:
    content = path.read_bytes()
    codec = _codec(content)
    try:
        return content.decode(*codec), codec
    except UnicodeDecodeError as error:
        raise InvalidInput(f"{path} is damaged ({error}): save it again") from None


def between_braces(text: str) -> list[str]:
    return [match["inside"] for match in _BRACES.finditer(text) if match["inside"]]


def _codec(content: bytes) -> tuple[str, str]:
    """An encoding and error handler under which `content` survives a round trip."""
    if content.startswith(codecs.BOM_UTF16_LE):
        return "utf-16-le", "surrogatepass"
    if content.startswith(codecs.BOM_UTF16_BE):
        return "utf-16-be", "surrogatepass"
    return "utf-8", "surrogateescape"
