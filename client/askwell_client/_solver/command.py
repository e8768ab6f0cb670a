"""A step's command line. The user writes it for one folder, and it runs in another."""

import os
import re
import shutil
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from .._errors import InvalidInput
from .programs import habits_of
from .settings import SolverSettings
from .templates import Template
from .variables import Scope
from .workspace import Workspace

_SCRIPT_SUFFIXES = {".py", ".sh", ".m", ".jl", ".r", ".pl", ".rb", ".js", ".ps1", ".jar", ".tcl"}
# Windows runs batch files through cmd.exe, and no quoting keeps these from it.
_BATCH_SUFFIXES = (".bat", ".cmd")
_BATCH_SPECIAL = re.compile(r'[&|<>^%!"()\r\n]')


class Command:
    """One of the solver's steps."""

    def __init__(
        self,
        settings: SolverSettings,
        position: int,
        workspace: Workspace,
        scope: Scope,
    ) -> None:
        words = settings.steps[position]
        self._settings = settings
        self._workspace = workspace
        self._follows_another = position > 0
        self._title = f"step {position + 1} ({Path(words[0]).name})"
        self.habits = habits_of(words)
        key = f"solver.steps, step {position + 1}" if settings.from_file else ""
        try:
            self._program = self._find_program(words[0])
            self._is_batch = self._program.name.lower().endswith(_BATCH_SUFFIXES)
            self._check_launch(words)
            arguments = [self._relocate(word, at) for at, word in enumerate(words[1:], start=1)]
        except InvalidInput as error:
            raise InvalidInput(f"{key}: {error}".removeprefix(": ")) from None
        self.arguments = [
            Template(word, scope, f"{key}, argument {at}".removeprefix(", "))
            for at, word in enumerate(arguments, start=1)
        ]

    def __str__(self) -> str:
        return self._title if self._settings.from_file else "the solver"

    def render(self, folder: Path, values: Mapping[str, Any]) -> list[str]:
        if self._is_batch:
            for placeholder in (
                p for argument in self.arguments for p in argument.placeholders_at(values)
            ):
                if _BATCH_SPECIAL.search(text := placeholder.fill(values)):
                    raise InvalidInput(
                        f"{placeholder} would pass {text!r} to a batch file, where cmd.exe would "
                        "interpret it: pass it in a template instead"
                    )
        # An absolute program stays as it is; a relative one lies in the trial's folder.
        return [str(folder / self._program), *(word.render(values) for word in self.arguments)]

    def _check_launch(self, words: Sequence[str]) -> None:
        if self._is_batch and str(self._workspace.folder).startswith(("\\\\", "//")):
            raise InvalidInput(
                f"cmd.exe cannot run {words[0]} in {self._workspace.folder}, and would use another "
                "folder: map that share to a drive letter, or name another --folder"
            )
        pattern, option = self.habits.waits_with or ("", "")
        if pattern and not any(re.fullmatch(pattern, word) for word in words):
            raise InvalidInput(f"{words[0]} returns before its job has run: add {option}")

    def _find_program(self, word: str) -> Path:
        path = self._settings.base / word
        place = (path.is_file() and self._workspace.place_of(path)) or Path(word)
        if not place.is_absolute() and (source := self._workspace.source_of(place)):
            if source.is_file() and os.access(source, os.X_OK):
                return place
            path = source
        elif found := shutil.which(word if Path(word).name == word else str(path.absolute())):
            return Path(found).absolute()
        elif self._follows_another and word.startswith(("./", ".\\")) and not path.exists():
            return place  # an earlier step may build it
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
        if "{{" in word or Path(word) in self._settings.outputs:
            return word
        written, path = Path(word), self._settings.base / word
        exists = _is_file(path)
        if exists and (place := self._workspace.place_of(path)):
            return str(place)
        if not written.is_absolute() and _is_file(
            self._workspace.source_of(written) if word else None
        ):
            return word
        is_script = path.suffix.lower() in _SCRIPT_SUFFIXES
        if exists and (is_script or written.is_absolute()):
            return str(path.absolute())  # a script stays beside the modules that it imports
        if self._follows_another and (exists or not is_script):
            return word  # an earlier step may write it
        if exists:
            remedy = "list it in solver.copy" if self._settings.from_file else f"add --copy {word}"
            raise InvalidInput(
                f"{word} is here, but the solver runs in a fresh folder: {remedy} or "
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
