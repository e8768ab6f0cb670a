"""One point through a solver: its folder, its steps and its results."""

import contextlib
import itertools
import logging
import math
import re
import threading
import time
from dataclasses import dataclass, field
from pathlib import Path

from .._json import Json
from .._session_info import SessionInfo
from .._text import duration
from .checks import PlaceholderChecks
from .command import Command
from .failures import INTERRUPTED, Output, exit_words
from .placeholders import Undefined
from .points import sample_point, telling_values
from .processes import STDERR_LOG, STDOUT_LOG, ProcessTree, TimedOut
from .quantities import Quantities
from .reading.reading import Unfinished
from .reading.results import ResultReader, Results
from .settings import SolverSettings, check_within_folder
from .variables import Variables
from .workspace import TRIAL_FILE, Workspace

log = logging.getLogger(__package__)


@dataclass
class Run:
    folder: Path
    results: Results = field(default_factory=Results)
    failure: str | None = None
    retry: bool = False  # the failure is not the point's fault


class Solver:
    """Creating one checks all that can be checked without spending budget."""

    def __init__(self, settings: SolverSettings, info: SessionInfo) -> None:
        if settings.results:
            check_within_folder(settings.results, settings.label("results"))
        self.settings = settings
        self.info = info
        self.quantities = Quantities(info.raw)
        self._variables = Variables(info.parameters, self.quantities)
        scope = self._variables.scope
        self.workspace = Workspace(settings, info.name, scope)
        self._commands = [
            Command(settings, position, self.workspace, scope)
            for position in range(len(settings.steps))
        ]
        arguments = [argument for command in self._commands for argument in command.arguments]
        templates = [*self.workspace.templates.values(), *arguments]
        self.checks = PlaceholderChecks(templates, info.parameters, scope)
        self._reader = ResultReader(
            info,
            [STDERR_LOG, STDOUT_LOG],
            settings.metrics,
            settings.curves,
            settings.results,
            extras=not settings.from_file,
        )
        self._reader.check()
        self._check_sample_points()

    def warn_of_unused(self) -> None:
        if unused := self.checks.unused:
            log.warning(
                "No template or argument holds %s, so the solver has to read %s.",
                ", ".join(f"{{{{{name}}}}}" for name in unused),
                TRIAL_FILE,
            )

    def prepare(self, label: str, trial_id: int, point: Json) -> tuple[Path, list[list[str]]]:
        """Lay out a fresh folder. Returns it, and the commands to run there."""
        values = self._variables.values(trial_id, point)
        limits = [one.habits.longest_number for one in self._commands]
        self.checks.check_lengths(values, min(filter(None, limits), default=None))
        folder = self.workspace.lay_out(label, trial_id, point, values)
        return folder, [command.render(folder, values) for command in self._commands]

    def run(self, label: str, trial_id: int, point: Json, stop: threading.Event) -> Run:
        deadline = time.monotonic() + (self.settings.timeout or math.inf)
        folder, commands = self.prepare(label, trial_id, point)
        variables = {"ASKWELL_SESSION": self.info.name, "ASKWELL_TRIAL": str(trial_id)}
        run, whole_output = Run(folder), Output(folder)
        for command, words in zip(self._commands, commands, strict=True):
            output = Output(folder)
            try:
                tree = ProcessTree(words, folder, variables, deadline, stop)
                self._follow(run, command, tree, output)
            except TimedOut:
                limit = duration(self.settings.timeout or 0)
                run.failure = f"{command} was ended after its time-out of {limit}"
            if run.failure:
                break
        else:
            self._read(run, output)
        if run.failure and (line := whole_output.first_match(self.settings.retry_on)):
            run.failure, run.retry = line, True
        return run

    def _follow(self, run: Run, command: Command, tree: ProcessTree, output: Output) -> None:
        code = tree.wait()
        if code in INTERRUPTED:
            run.failure = f"{command} was stopped from outside ({exit_words(code)})"
            run.retry = True
            return
        if code == 0:
            is_last = command is self._commands[-1]
            tree.wait_for_rest(lambda: is_last and self._complete_results(run.folder))
        fail_on = list(self.settings.fail_on or [])
        if command.habits.fail_on and self.settings.fail_on != []:
            fail_on.append(re.compile(command.habits.fail_on))
        line = output.first_match(fail_on)
        if code != 0:
            line = line or output.first_error() or output.last_line()
            run.failure = f"{command} ended with {exit_words(code)}" + (f": {line}" if line else "")
        elif line:
            run.failure = f"{command} printed: {line}"

    def _complete_results(self, folder: Path) -> Results | None:
        results = self._reader.read(folder)
        return None if results.errors else results

    def _read(self, run: Run, output: Output) -> None:
        run.results = self._reader.read(run.folder)
        if error := run.results.sign_of_failure or next(iter(run.results.errors.values()), None):
            line = output.first_error()
            run.failure = f"{self._commands[-1]} printed: {line}; {error}" if line else str(error)
            run.retry = isinstance(error, Unfinished) and error.retry

    def _check_sample_points(self) -> None:
        sample = sample_point(self.info.parameters)
        points = [
            self._variables.values(self.info.budget, sample | {parameter["name"]: value})
            for parameter in self.info.parameters
            for value in telling_values(parameter)
        ]
        self.checks.check_formats(points)
        for command, values in itertools.product(self._commands, points):
            with contextlib.suppress(Undefined):
                command.render(Path(), values)
