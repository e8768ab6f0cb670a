"""The solver's command line. The user writes it for one folder, and it runs in another."""

import os
import re
import shutil
from collections.abc import Collection, Mapping, Sequence
from pathlib import Path
from typing import Any

from .._errors import InvalidInput
from .templates import Template
from .workspace import Workspace

_SCRIPT_SUFFIXES = {".py", ".sh", ".m", ".jl", ".r", ".pl", ".rb", ".js", ".ps1", ".jar", ".tcl"}
# Windows runs batch files through cmd.exe, and no quoting keeps these from it.
_BATCH_SUFFIXES = (".bat", ".cmd")
_BATCH_SPECIAL = re.compile(r'[&|<>^%!"()\r\n]')


class Command:
    def __init__(
        self,
        words: Sequence[str],
        workspace: Workspace,
        names: Collection[str],
        results: Path | None,
    ) -> None:
        self._workspace = workspace
        self._results = results
        self._program = self._find_program(words[0])
        self._is_batch = self._program.name.lower().endswith(_BATCH_SUFFIXES)
        self.arguments = [
            Template(self._relocate(word, position), names, f"argument {position}")
            for position, word in enumerate(words[1:], start=1)
        ]

    def render(self, folder: Path, values: Mapping[str, Any]) -> list[str]:
        if self._is_batch:
            for placeholder in (p for argument in self.arguments for p in argument.placeholders):
                if _BATCH_SPECIAL.search(text := placeholder.render(values[placeholder.name])):
                    raise InvalidInput(
                        f"{placeholder} would pass {text!r} to a batch file, where cmd.exe would "
                        "interpret it: pass it in a --template instead"
                    )
        # An absolute program stays as it is; a relative one lies in the trial's folder.
        return [str(folder / self._program), *(word.render(values) for word in self.arguments)]

    def _find_program(self, word: str) -> Path:
        path = Path(word)
        place = (path.is_file() and self._workspace.place_of(path)) or path
        if not place.is_absolute() and (source := self._workspace.source_of(place)):
            if source.is_file() and os.access(source, os.X_OK):
                return place
            path = source
        elif found := shutil.which(word):
            return Path(found).absolute()
        if path.is_file() and os.access(path, os.X_OK):
            remedy = f"write ./{word}"
        elif path.is_file():
            remedy = f"make {path} executable, or put its interpreter in front of it"
        elif " " in word:
            remedy = "give each word as an argument of its own, without quotes around them all"
        else:
            remedy = "check its spelling and PATH"
        raise InvalidInput(f"cannot run {word!r}: {remedy}")

    def _relocate(self, word: str, position: int) -> str:
        """`word`, such that a file which it names is found from within a trial's folder."""
        if "{{" in word or Path(word) == self._results:
            return word
        path = Path(word)
        exists = _is_file(path)
        if exists and (place := self._workspace.place_of(path)):
            return str(place)
        if not path.is_absolute() and _is_file(self._workspace.source_of(path) if word else None):
            return word
        is_script = path.suffix.lower() in _SCRIPT_SUFFIXES
        if exists and (is_script or path.is_absolute()):
            return str(path.absolute())  # a script stays beside the modules that it imports
        if exists:
            raise InvalidInput(
                f"{word} is here, but the solver runs in a fresh folder: add --copy {word} or "
                "write its full path. If it is an old output, move it away"
            )
        if is_script and position == 1 and re.fullmatch(r"[\w./\\:][\w./\\:-]*", word):
            raise InvalidInput(f"there is no script {word}: check its path")
        return word


def _is_file(path: Path | None) -> bool:
    try:
        return path is not None and path.is_file()
    except OSError:  # an argument need not be a possible path
        return False
