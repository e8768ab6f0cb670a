"""`{{name}}` and `{{name:format}}` in input decks and arguments."""

import codecs
import contextlib
import difflib
import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from .._errors import InvalidInput
from .._text import exact

_BRACES = re.compile(r'\{\{(?:(?P<literal>"\{\{")|(?P<inside>[^{}\r\n]*))\}\}')
_HALF_OPEN = re.compile(r"(?<!\{)\{(?P<a>[^{}\r\n]+)\}\}|\{\{(?P<b>[^{}\r\n]+)\}(?!\})")
_WIDTH = re.compile(r"(?:.?[<>=^])?[-+ ]?z?#?0?(?P<width>\d*)")


@dataclass(frozen=True)
class Placeholder:
    name: str
    format: str
    where: str

    def __str__(self) -> str:
        return f"{self.where}: {{{{{self.name}{self.format and ':'}{self.format}}}}}"

    def render(self, value: Any) -> str:
        if not self.format:
            return exact(value)
        if isinstance(value, float) and value.is_integer() and self.format.endswith("d"):
            value = int(value)
        try:
            text = format(value, self.format)
        except ValueError as error:
            raise InvalidInput(
                f"{self} cannot write {value!r} ({error}): use a format such as 10.4f, 12.5E or 8d"
            ) from None
        width = _WIDTH.match(self.format)
        if width and width["width"] and len(text) > int(width["width"]):
            raise InvalidInput(
                f"{self} is too narrow for {text}, which would shift the columns after it: "
                "widen the field or write fewer digits"
            )
        return text


class Template:
    """Text with placeholders. One that names none of `names` is an error."""

    def __init__(self, text: str, names: Collection[str], source: str) -> None:
        self._parts: list[str | Placeholder] = []
        for number, line in enumerate(re.split(r"(?<=\n)", text), start=1):
            self._parse(line, names, f"{source}, line {number}" if "\n" in text else source)
        self.placeholders = [part for part in self._parts if isinstance(part, Placeholder)]

    def render(self, values: Mapping[str, Any]) -> str:
        return "".join(
            part if isinstance(part, str) else part.render(values[part.name])
            for part in self._parts
        )

    def _parse(self, line: str, names: Collection[str], where: str) -> None:
        for match in _HALF_OPEN.finditer(line):
            is_shell_variable = line[: match.start()].endswith("$")
            if (match["a"] or match["b"]).partition(":")[0] in names and not is_shell_variable:
                raise InvalidInput(f"{where}: {match[0]} lacks a brace: write two on each side")
        position = 0
        for match in _BRACES.finditer(line):
            part = "{{" if match["literal"] else _placeholder(match["inside"], names, where)
            if part:
                self._parts += [line[position : match.start()], part]
                position = match.end()
        self._parts.append(line[position:])


class FileTemplate(Template):
    """Every byte outside the placeholders is kept, whatever the encoding and line ends."""

    def __init__(self, path: Path, names: Collection[str]) -> None:
        self.path = path
        content = path.read_bytes()
        self._codec = _codec(content)
        try:
            text = content.decode(*self._codec)
        except UnicodeDecodeError as error:
            raise InvalidInput(f"{path} is damaged ({error}): save it again") from None
        super().__init__(text, names, str(path))

    def render_bytes(self, values: Mapping[str, Any]) -> bytes:
        return self.render(values).encode(*self._codec)


def _codec(content: bytes) -> tuple[str, str]:
    """An encoding and error handler under which `content` survives a round trip."""
    if content.startswith(codecs.BOM_UTF16_LE):
        return "utf-16-le", "surrogatepass"
    if content.startswith(codecs.BOM_UTF16_BE):
        return "utf-16-be", "surrogatepass"
    return "utf-8", "surrogateescape"


def _placeholder(inside: str, names: Collection[str], where: str) -> Placeholder | None:
    """None for braces that belong to the deck's own language, as in `{{1, 2}}`."""
    if inside.strip() in names:
        return Placeholder(inside.strip(), "", where)
    name, _, format_spec = inside.rpartition(":") if ":" in inside else (inside, "", "")
    name = name.strip()
    if name in names:
        return Placeholder(name, format_spec.rstrip(), where)
    if not re.match(r"[^\W\d]", name):
        return None
    by_lower_case = {known.lower(): known for known in names}
    remedy = f'use one of {", ".join(names)}, or {{{{"{{{{"}}}} for two plain braces'
    with contextlib.suppress(IndexError):
        closest = difflib.get_close_matches(name.lower(), by_lower_case)[0]
        remedy = f"did you mean {{{{{by_lower_case[closest]}}}}}?"
    raise InvalidInput(f"{where}: {{{{{inside}}}}} is not a parameter; {remedy}")
