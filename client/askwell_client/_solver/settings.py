"""How to run a solver, from `askwell run`'s flags or a session file's `[solver]` table."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from .._errors import InvalidInput
from .reading.reading import Reader

LOCAL_DATABASE = "askwell.db"
TEMPLATE_SUFFIXES = (".template", ".tmpl", ".tpl")

_FLAGS = {"templates": "--template", "copy": "--copy", "results": "--results"}


@dataclass(frozen=True, kw_only=True)
class SolverSettings:
    """The fields are the table's keys. Paths are relative to `base`."""

    steps: Sequence[Sequence[str]]
    templates: Sequence[Path] = ()
    copy: Sequence[Path] = ()
    results: Path | None = None
    metrics: Mapping[str, Reader] = field(default_factory=dict)
    curves: Mapping[str, Reader] = field(default_factory=dict)
    fail_on: Sequence[re.Pattern[str]] | None = None
    retry_on: Sequence[re.Pattern[str]] = ()
    timeout: float | None = None
    folder: Path = Path("askwell-runs")
    parallel: int = 1
    max_trials: int | None = None
    no_wait: bool = False
    wait_through_pauses: bool = False
    worker: str | None = None
    base: Path = Path()
    from_file: bool = False

    def label(self, key: str) -> str:
        """What the user called a setting."""
        return f"solver.{key}" if self.from_file else _FLAGS[key]

    @property
    def outputs(self) -> set[Path]:
        """The files that results are read from."""
        readers = [*self.metrics.values(), *self.curves.values()]
        return {file for file in [self.results, *(one.file for one in readers)] if file}


def check_within_folder(file: Path, label: str) -> None:
    if file.anchor or ".." in file.parts or not file.name:
        raise InvalidInput(
            f"{label} {file}: name a file within the trial's folder, where no earlier run's "
            "result can be"
        )
