"""One trial through a solver, from its parameters to the body of its tell."""

import collections
import logging
import math
import re
import signal
import threading
import time
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from .._errors import AskwellError, InvalidInput
from .._json import Json
from .._results import result_body
from .._running.scheduling import check_unedited
from .._session_info import SessionInfo
from .._text import duration
from .._trial import Trial
from .command import Command
from .metrics import MetricReader, Unreadable, lines_of, parse_number
from .processes import STDERR_LOG, STDOUT_LOG, Stopped, TimedOut, run_process
from .templates import Placeholder
from .workspace import TRIAL_FILE, Workspace

log = logging.getLogger(__package__)

# Ended by a person or a scheduler: the signal itself, or a shell's report of it.
_INTERRUPTED = {code for n in (signal.SIGINT, signal.SIGTERM) for code in (-n, 128 + n)}
# A scheduler signals the solver and us together, and the solver may be the quicker to react. What
# it leaves then is neither a failure nor, whatever its exit code, a converged result.
_SIGNAL_LAG_SECONDS = 0.1


@dataclass(frozen=True)
class SolverSettings:
    command: Sequence[str]
    templates: Sequence[Path]
    copies: Sequence[Path]
    folder: Path
    results: Path | None
    patterns: Mapping[str, str]
    retry_on: re.Pattern[str] | None
    timeout: float | None
    parallel: int


class Solver:
    """Creating one checks all that can be checked without spending budget."""

    def __init__(self, settings: SolverSettings, info: SessionInfo) -> None:
        results = settings.results
        if results and (results.anchor or ".." in results.parts or not results.name):
            raise InvalidInput(
                f"--results {results}: name a file within the trial's folder, where no earlier "
                "run's result can be"
            )
        self._settings = settings
        self._info = info
        names = [*(parameter["name"] for parameter in info.parameters), "trial_id"]
        self.workspace = Workspace(
            settings.folder, info.name, settings.templates, settings.copies, names
        )
        self._command = Command(settings.command, self.workspace, names, results)
        self.reader = MetricReader(info, settings.patterns)
        templates = [*self.workspace.templates.values(), *self._command.arguments]
        self._placeholders = [p for template in templates for p in template.placeholders]
        self._check_placeholders()
        self._stop = threading.Event()
        self._threads = ThreadPoolExecutor(settings.parallel, thread_name_prefix="askwell solver")

    def submit(self, trial: Trial) -> Future[Json]:
        check_unedited(trial, [parameter["name"] for parameter in self._info.parameters])
        return self._threads.submit(self._evaluate, trial)

    def stop(self) -> None:
        self._stop.set()

    def join(self) -> None:
        """Wait until no solver is left."""
        self._threads.shutdown()

    def rehearse(self) -> tuple[Path, list[str]]:
        """Lay out a folder for a sample point. Returns it, and the command for it."""
        return self._prepare("dry-run", 0, self._sample_point())

    def _prepare(self, label: str, trial_id: int, values: Json) -> tuple[Path, list[str]]:
        folder = self.workspace.lay_out(label, trial_id, values)
        if self._settings.results:
            # One that came in with a copied folder would pass for this trial's.
            (folder / self._settings.results).unlink(missing_ok=True)
        return folder, self._command.render(folder, {"trial_id": trial_id, **values})

    def _evaluate(self, trial: Trial) -> Json:
        started = time.monotonic()
        variables = {"ASKWELL_SESSION": self._info.name, "ASKWELL_TRIAL": str(trial.id)}
        try:
            folder, command = self._prepare(f"trial-{trial.id:04d}", trial.id, trial.parameters)
            code = run_process(command, folder, variables, self._settings.timeout, self._stop)
            result = self._judge(folder, code)
        except TimedOut:
            limit = duration(self._settings.timeout or 0)
            result = self._failure(folder, f"the solver was ended after its time-out of {limit}")
        except OSError as error:
            raise AskwellError(f"cannot start trial {trial.id}: {error}") from error
        if self._stop.wait(_SIGNAL_LAG_SECONDS):
            raise Stopped
        notes = {"folder": str(folder), "seconds": round(time.monotonic() - started, 3)}
        return result_body(**result, parameters=self._as_written(trial), metadata=notes)

    def _judge(self, folder: Path, code: int) -> Json:
        if code in _INTERRUPTED:
            return {"failed": f"the solver was stopped from outside ({_exit(code)})", "retry": True}
        if code != 0:
            return self._failure(
                folder, f"the solver ended with {_exit(code)}{_last_words(folder)}"
            )
        try:
            return {"metrics": self._read_metrics(folder)}
        except Unreadable as error:
            return self._failure(folder, str(error)) | {"metrics": error.found or None}

    def _read_metrics(self, folder: Path) -> dict[str, float]:
        results = self._settings.results
        if results is None:
            return self.reader.from_text([folder / STDERR_LOG, folder / STDOUT_LOG], "the output")
        path = folder / results
        if not path.is_file():
            raise Unreadable(f"the solver did not write {results}")
        if path.suffix.lower() == ".json" and not self._settings.patterns:
            return self.reader.from_json(path)
        return self.reader.from_text([path], str(results))

    def _failure(self, folder: Path, reason: str) -> Json:
        if pattern := self._settings.retry_on:
            for line in _output(folder):
                if pattern.search(line):
                    return {"failed": line.strip()[:200] or reason, "retry": True}
        return {"failed": reason}

    def _as_written(self, trial: Trial) -> Json | None:
        """The parameters that a format rounded: the solver ran with those digits."""
        rounded = {}
        for parameter in self._info.parameters:
            name = parameter["name"]
            uses = [p for p in self._placeholders if p.name == name]
            if not uses or parameter["type"] == "choice":
                continue
            value = trial.parameters[name]
            written, *others = {parse_number(use.render(value).strip()) for use in uses}
            if others or written is None or written == value:
                continue
            if parameter["low"] <= written <= parameter["high"]:
                rounded[name] = written
        return rounded or None

    def _check_placeholders(self) -> None:
        sample = {"trial_id": self._info.budget, **self._sample_point()}
        for parameter in [*self._info.parameters, {"name": "trial_id", "choices": [1]}]:
            for value in _telling_values(parameter):
                for placeholder in self._placeholders:
                    if placeholder.name == parameter["name"]:
                        _check_digits(placeholder, parameter, value)
                self._command.render(Path(), sample | {parameter["name"]: value})
        used = {placeholder.name for placeholder in self._placeholders}
        unused = [p["name"] for p in self._info.parameters if p["name"] not in used]
        if unused:
            log.warning(
                "No template or argument holds %s, so the solver has to read %s.",
                ", ".join(f"{{{{{name}}}}}" for name in unused),
                TRIAL_FILE,
            )

    def _sample_point(self) -> Json:
        return {p["name"]: _telling_values(p)[-1] for p in self._info.parameters}


def _telling_values(parameter: Json) -> list[Any]:
    """The values that are likeliest to break a format: every choice, or the ends and between."""
    if parameter.get("choices"):
        return list(parameter["choices"])
    kind = int if parameter["type"] == "int" else float
    low, high = kind(parameter["low"]), kind(parameter["high"])
    if kind is int or parameter.get("step"):
        step = kind(parameter.get("step") or 1)
        return [low, high, kind(round(min(low + step, high), 12))]
    return [low, high, low + (high - low) * 0.5**0.5]  # a value that uses every digit


def _check_digits(placeholder: Placeholder, parameter: Json, value: Any) -> None:
    """Refuse a format that would have the solver run a value that the session does not allow."""
    text = placeholder.render(value).strip()
    written = parse_number(text)
    if written is None or isinstance(value, str | bool):
        return
    if parameter.get("choices"):
        suits = written == value
    elif parameter.get("step") and value != parameter["high"]:  # which need not be a step
        suits = math.isclose(written, value, abs_tol=1e-6 * parameter["step"])
    else:
        low, high = parameter["low"], parameter["high"]
        sliver = 1e-3 * (value if parameter.get("log") else high - low)
        suits = low - sliver <= written <= high + sliver
    if not suits:
        raise InvalidInput(f"{placeholder} would write {value!r} as {text}: give it more digits")


def _output(folder: Path) -> Iterator[str]:
    for name in (STDOUT_LOG, STDERR_LOG):
        if (folder / name).is_file():
            yield from lines_of(folder / name)


def _last_words(folder: Path) -> str:
    last = collections.deque(filter(str.strip, _output(folder)), maxlen=1)
    return f": {last[0].strip()[:200]}" if last else ""


def _exit(code: int) -> str:
    return f"signal {-code}" if code < 0 else f"exit code {code}"
