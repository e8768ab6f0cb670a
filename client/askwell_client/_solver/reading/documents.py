"""Metrics and curves from a JSON file."""

import contextlib
import json
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ..._numbers import parse_number
from .amounts import read_amount
from .lines import Names, unreadable
from .reading import Reading, Unfinished, Unreadable, quoted
from .text import encoding_of

# In the first four, a character's second byte may be a backslash. Numbers read alike in all.
_CODE_PAGES = ("cp932", "gb18030", "cp950", "cp949", "latin-1")
_LARGEST_BYTES = 64 << 20
_STEP = re.compile(r"\[(-?\d+|\*)\]|([^.\[\]/]+)")
_BAD_STATE = re.compile(
    r"fail|error|diverg|abort|crash|kill|cancel|time.?d?.?out|(not|non|un).?converged", re.I
)


class Document:
    """Raises `Unfinished` if the file itself says that the run failed."""

    def __init__(self, path: Path) -> None:
        self.name = path.name
        self._root = _load(path)
        if isinstance(self._root, dict) and (reason := _failure(self._root)):
            raise Unfinished(quoted(reason), retry=self._root.get("retry") is True)

    def metrics(
        self, names: Names, units: Mapping[str, str], stated: str | None = None
    ) -> dict[str, Reading | Unreadable]:
        """A solver may also write a bare number, or the body of a tell."""
        root = self._root
        if not isinstance(root, dict):
            root = dict.fromkeys(list(names.wanted)[:1], root)
        told = root["metrics"] if isinstance(root.get("metrics"), dict) else {}
        found: dict[str, Reading | Unreadable] = {}
        entries = root | told
        for written, value in entries.items():
            name = names.spelling(written)
            if name != written and name in entries:
                continue  # beside `T`, `t` is something else
            try:
                reading = self.reading(name, value, units.get(name), stated)
                if name in names.wanted or names.has_room(name, found):
                    found[name] = reading
            except Unreadable as error:
                if name in names.wanted:
                    found[name] = error
        return found

    def reading(self, name: str, value: Any, wanted: str | None, stated: str | None) -> Reading:
        """`value` is a number, text such as `0.42 mm`, or has a `value` and a `unit`."""
        amount = value
        if isinstance(value, dict) and isinstance(value.get("unit"), str):
            amount, stated = value.get("value"), value["unit"]
        try:
            number, note = read_amount(str(amount), wanted, stated)
        except Unreadable as cause:
            raise unreadable(name, f"{json.dumps(name)}: {json.dumps(value)}", cause) from None
        return Reading(number, self.name, note=note)

    def has(self, key: str) -> bool:
        return isinstance(self._root, dict) and key in self._root

    def at(self, path: str) -> Any:
        """`results.nodes[2].u`, in which `[-1]` is the last item and `[*]` each."""
        if self.has(path):
            return self._root[path]
        return self._follow(self._root, [a or b for a, b in _STEP.findall(path.lstrip("$"))], path)

    def _follow(self, value: Any, steps: list[str], path: str) -> Any:
        for position, step in enumerate(steps):
            if isinstance(value, list) and step == "*":
                return [self._follow(item, steps[position + 1 :], path) for item in value]
            try:
                value = value[int(step)] if isinstance(value, list) else value[step]
            except (LookupError, TypeError, ValueError):
                has = ", ".join(value) if isinstance(value, dict) else json.dumps(value)
                raise Unreadable(
                    f"{self.name} has no {path}: in place of {step} it has {quoted(has)}"
                ) from None
        return value


def _load(path: Path) -> Any:
    if path.stat().st_size > _LARGEST_BYTES:
        raise Unreadable(f"{path.name} is over {_LARGEST_BYTES >> 20} MiB: read it by a pattern")
    content = path.read_bytes()
    try:
        return json.loads(content.decode(encoding_of(content[:4])).rstrip("\x1a"), strict=False)
    except (ValueError, RecursionError) as error:
        why = str(error)
        if isinstance(error, UnicodeError):
            why = "it is in no known encoding; write it as UTF-8"
            for encoding in _CODE_PAGES:
                with contextlib.suppress(ValueError):
                    return json.loads(content.decode(encoding), strict=False)
    raise Unreadable(f"{path.name} is not JSON: {why}")


def _failure(root: Mapping[str, Any]) -> str | None:
    for key, value in root.items():
        word = key.lower()
        text = value.strip() if isinstance(value, str) else ""
        if word in ("failed", "error") and text and parse_number(text) is None:
            if text.lower() not in ("false", "no", "none", "null"):
                return text
        elif (
            (word in ("failed", "error", "diverged") and value is True)
            or (word in ("success", "ok", "converged") and value is False)
            or (word in ("status", "state") and _BAD_STATE.match(text))
        ):
            return f"the solver reports {json.dumps(key)}: {json.dumps(value)}"
    return None
