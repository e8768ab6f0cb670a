"""A fresh folder for each trial, with the templates rendered and other files copied in."""

import itertools
import json
import os
import re
import shutil
import stat
from collections.abc import Collection
from pathlib import Path

from .._errors import InvalidInput
from .._json import Json
from .processes import STDERR_LOG, STDOUT_LOG
from .settings import LOCAL_DATABASE, TEMPLATE_SUFFIXES, SolverSettings
from .template_files import FileTemplate
from .variables import Scope

TRIAL_FILE = "askwell-trial.json"


class Workspace:
    """Templates are read once, here. Other files are copied anew for each trial."""

    def __init__(
        self,
        settings: SolverSettings,
        session: str,
        scope: Scope,
    ) -> None:
        self._root = _absolute(settings.base / settings.folder)
        self.folder = self._root / re.sub(r"[^\w+-]", "_", session)
        self._session = session
        self._outputs = settings.outputs
        self._copies: dict[Path, Path] = {}  # by place in the trial's folder
        self.templates: dict[Path, FileTemplate] = {}
        for source in (settings.base / path for path in settings.copy):
            if not source.exists():
                raise InvalidInput(
                    f"{settings.label('copy')} {source}: there is no such file or folder"
                )
            # The folder that paths start from is copied as its contents.
            is_here = _absolute(source) in (Path.cwd(), _absolute(settings.base))
            place = Path() if is_here else Path(_absolute(source).name)
            self._copies[self._vacant(place, source, self._copies)] = _absolute(source)
        for source in (settings.base / path for path in settings.templates):
            if not source.is_file():
                raise InvalidInput(f"{settings.label('templates')} {source}: there is no such file")
            place = self.place_of(source) or Path(source.name)
            if place.suffix in TEMPLATE_SUFFIXES:
                place = place.with_suffix("")
            template = FileTemplate(source, scope)
            self.templates[self._vacant(place, source, self.templates)] = template

    def place_of(self, source: Path) -> Path | None:
        """Where a file of the user's ends up within a trial's folder, if it does."""
        source = _absolute(source)
        for place, template in self.templates.items():
            if _absolute(template.path) == source:
                return place
        for place, copied in self._copies.items():
            if source.is_relative_to(copied):
                return place / source.relative_to(copied)
        return None

    def source_of(self, place: Path) -> Path | None:
        """The file that will be at `place` within a trial's folder, if any."""
        if place in self.templates:
            return self.templates[place].path
        sources = (
            copied / place.relative_to(top)
            for top, copied in self._copies.items()
            if place.is_relative_to(top)
        )
        return next((source for source in sources if source.exists()), None)

    def lay_out(self, label: str, trial_id: int, point: Json, values: Json) -> Path:
        """Create and fill a folder that no earlier run has used."""
        folder = self._fresh_folder(label)
        for place, source in self._copies.items():
            if source.is_dir():
                shutil.copytree(source, folder / place, ignore=self._skip_runs, dirs_exist_ok=True)
            else:
                shutil.copy2(source, folder / place)
        for old in [*self._outputs, Path(STDOUT_LOG), Path(STDERR_LOG)]:
            (folder / old).unlink(missing_ok=True)  # a copied one would pass for this trial's
        for place, template in self.templates.items():
            target = folder / place
            target.unlink(missing_ok=True)  # a copy of the template may be there, read-only
            target.write_bytes(template.render_bytes(values))
            target.chmod(stat.S_IMODE(template.path.stat().st_mode) | stat.S_IWUSR)
        trial = {"session": self._session, "id": trial_id, "parameters": point}
        (folder / TRIAL_FILE).write_text(json.dumps(trial, indent=2) + "\n", encoding="utf-8")
        return folder

    def _fresh_folder(self, label: str) -> Path:
        self.folder.mkdir(parents=True, exist_ok=True)
        folder = self.folder / label
        for number in itertools.count(2):
            try:
                folder.mkdir()
                break
            except FileExistsError:
                folder = self.folder / f"{label}-{number}"
        return folder

    def _skip_runs(self, parent: str, names: list[str]) -> list[str]:
        return [
            name
            for name in names
            if Path(parent, name) in (self._root, self.folder) or name.startswith(LOCAL_DATABASE)
        ]

    @staticmethod
    def _vacant(place: Path, source: Path, taken: Collection[Path]) -> Path:
        if place in taken or str(place) in (STDOUT_LOG, STDERR_LOG, TRIAL_FILE):
            raise InvalidInput(f"{source}: a trial's folder already has a {place}; rename one")
        return place


def _absolute(path: Path) -> Path:
    """Without following links, whose own names the solver expects."""
    return Path(os.path.normpath(path.absolute()))
