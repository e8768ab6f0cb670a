"""Session definitions in TOML or JSON, however an editor saved them."""

import codecs
import json
import re
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from .._errors import InvalidInput
from .._json import Json
from .._text import closest
from .arguments import as_list
from .keys import SESSION_FIELDS

_HINTS = {
    "[“”‘’„]": 'use plain quotes (")',
    r"[=:]\s*-?\d+,\d": "write decimals with a point",
    r"\b(True|False|TRUE|FALSE)\b": "write true or false in small letters",
    "[\u00a0\u3000\u200b]": "it holds a special space: type the line again",
}


@dataclass(frozen=True)
class SessionFile:
    """The `definition` goes to the server, whatever its fields. The `solver` table never does."""

    path: Path
    definition: Json
    solver: Any

    def check_complete(self) -> None:
        for key in ("name", "budget", "parameters"):
            if key not in self.definition:
                meant = closest(key, self.definition.keys() - SESSION_FIELDS)
                remedy = f"is {meant} meant to be it?" if meant else "`askwell init` shows how"
                raise InvalidInput(f"{self.path} lacks {key}: {remedy}")


def read_session_file(path: Path, overrides: Json | None = None) -> SessionFile:
    definition = read_definition(path) | (overrides or {})
    solver = definition.pop("solver", None)
    if definition.get("measured"):
        from .measured import with_data

        try:
            definition["measured"] = [
                with_data(entry, path.parent) for entry in as_list(definition["measured"])
            ]
        except InvalidInput as error:
            raise InvalidInput(f"{path}: {error}") from None
    return SessionFile(path, definition, solver)


def session_name_in(path: Path) -> str:
    name = read_definition(path).get("name")
    if not isinstance(name, str):
        raise InvalidInput(f"{path} names no session: `askwell init` shows how")
    return name


def read_definition(path: Path) -> Json:
    text = _decode(_content(path), path)
    # By content, since Notepad likes to append .txt to a name.
    is_json = text.lstrip().startswith("{") or path.suffix.lower() == ".json"
    try:
        definition = _parse_json(text) if is_json else _parse_toml(text)
    except (ValueError, RecursionError) as error:
        kind = "JSON" if is_json else "TOML"
        raise InvalidInput(f"{path} is not valid {kind}: {error}{_hint(text, error)}") from None
    if not isinstance(definition, dict):
        raise InvalidInput(f"{path} is not a session: `askwell init` writes an example")
    _check_placement(definition, path)
    return definition


def read_json(path: Path) -> Json:
    try:
        document = _parse_json(_decode(_content(path), path))
    except (ValueError, RecursionError) as error:
        raise InvalidInput(f"{path} is not valid JSON: {error}") from None
    if not isinstance(document, dict):
        raise InvalidInput(f'{path} must hold an object, such as {{"metrics": {{"stress": 150}}}}')
    return document


def _content(path: Path) -> bytes:
    """`-` is standard input."""
    return sys.stdin.buffer.read() if str(path) == "-" else path.read_bytes()


def _decode(content: bytes, path: Path) -> str:
    if content.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        encoding = "utf-32"
    elif content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encoding = "utf-16"
    elif b"\0" in content[:2]:
        encoding = "utf-16-be" if content[0] == 0 else "utf-16-le"
    else:
        encoding = "utf-8-sig"
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError:
        text = _without_foreign_comments(content, path)
    return re.sub(r"\r+\n|\r", "\n", text).rstrip("\x1a")


def _without_foreign_comments(content: bytes, path: Path) -> str:
    """A legacy code page cannot be told from another, but in a comment it does not matter."""
    text = content.decode("utf-8-sig", errors="replace")
    for number, line in enumerate(text.splitlines(), start=1):
        code = re.match(r"""(?:"(?:\\.|[^"\\])*"|'[^']*'|[^#])*""", line)
        if code and "\ufffd" in code[0]:
            raise InvalidInput(
                f"{path}, line {number}, is in an unknown encoding ({code[0].strip()[:80]}): "
                "save the file as UTF-8"
            )
    return text


def _parse_toml(text: str) -> Any:
    if sys.version_info >= (3, 11):
        import tomllib
    else:
        import tomli as tomllib
    return tomllib.loads(text)


def _parse_json(text: str) -> Any:
    def without_repeats(members: list[tuple[str, Any]]) -> Json:
        found: Json = {}
        for name, value in members:
            if name in found:
                raise ValueError(f"{name!r} is given twice")
            found[name] = value
        return found

    return json.loads(text, object_pairs_hook=without_repeats)


def _hint(text: str, error: Exception) -> str:
    number = re.search(r"line (\d+)", str(error))
    line = text.split("\n")[int(number[1]) - 1] if number else ""
    hints = [hint for pattern, hint in _HINTS.items() if re.search(pattern, line)]
    return "".join(f"; {part}" for part in [line.strip()[:80], *hints[:1]] if part)


def _check_placement(definition: Json, path: Path) -> None:
    for section in ("parameters", "objectives", "quantities", "measured"):
        blocks = definition.get(section)
        for block in blocks if isinstance(blocks, list) else []:
            if isinstance(block, dict) and (strays := sorted(block.keys() & SESSION_FIELDS)):
                raise InvalidInput(
                    f"{path}: {strays[0]} stands in one of the {section}; "
                    "move it to the top of the file"
                )
