"""Keeps several evaluations going and tells their results: for `optimize` and `askwell run`."""

import contextlib
import logging
import math
import time
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, wait
from dataclasses import dataclass
from typing import Protocol

from .._errors import AskwellError, Conflict, InvalidInput
from .._json import Json
from .._results import describe_exception
from .._trial import Trial, hand_back, report
from .polling import Poller
from .progress import Progress

log = logging.getLogger(__package__)

# Windows delivers Ctrl-C only between waits, and the progress bar has a clock to move.
_TICK_SECONDS = 0.5
_LOSSES_TOLERATED = 3


class Evaluator(Protocol):
    def submit(self, trial: Trial) -> Future[Json]:
        """Start a trial. The future holds the body of its tell, or raises if the work was lost."""

    def obstacle(self) -> str | None:
        """What keeps the submitted trials from running, if anything does."""

    def stop(self) -> None:
        """Begin to end whatever still runs, without waiting for it."""


@dataclass
class _Evaluation:
    trial: Trial
    started: float


class Scheduler:
    def __init__(
        self,
        poller: Poller,
        evaluator: Evaluator,
        progress: Progress,
        *,
        parallel: int,
        max_trials: int | None = None,
    ) -> None:
        self._poller = poller
        self._evaluator = evaluator
        self._progress = progress
        self._parallel = parallel
        self._starts_left = math.inf if max_trials is None else max_trials
        self._unstarted: list[Trial] = []
        self._running: dict[Future[Json], _Evaluation] = {}
        self._next_poll = 0.0
        self._losses_in_a_row = 0
        self._obstacle: str | None = None
        # An error ends the asking, but is raised only once the running trials are in.
        self._error: Exception | None = None

    def run(self) -> None:
        try:
            while self._running or self._wants_trials():
                self._fill()
                self._collect()
        finally:
            self._wind_up()
        if self._error:
            raise self._error

    def _wants_trials(self) -> bool:
        return not (self._poller.finished or self._error or self._starts_left <= 0)

    def _fill(self) -> None:
        free = int(min(self._parallel - len(self._running), self._starts_left))
        if free <= 0 or not self._wants_trials() or time.monotonic() < self._next_poll:
            return
        try:
            self._unstarted = self._poller.poll(free, busy=bool(self._running))
            self._next_poll = time.monotonic() + self._poller.delay
            while self._unstarted:
                evaluation = _Evaluation(self._unstarted[0], time.monotonic())
                self._running[self._evaluator.submit(evaluation.trial)] = evaluation
                self._unstarted.pop(0)
                self._starts_left -= 1
        except BrokenExecutor as error:
            self._error = _broken(error)
        except Exception as error:
            self._error = error

    def _collect(self) -> None:
        if self._running:
            for future in wait(self._running, _TICK_SECONDS, FIRST_COMPLETED).done:
                self._finish(future)
                self._progress.refresh()
            obstacle = self._evaluator.obstacle() if self._running else None
            if obstacle and obstacle != self._obstacle:
                log.warning("%s", obstacle)
            self._obstacle = obstacle
        elif self._wants_trials():
            time.sleep(min(max(self._next_poll - time.monotonic(), 0), _TICK_SECONDS))
        self._progress.tick()

    def _finish(self, future: Future[Json]) -> None:
        evaluation = self._running[future]
        trial, body = evaluation.trial, self._outcome(future)
        try:
            record = report(trial, body)
            self._progress.finished(trial, record, time.monotonic() - evaluation.started)
        except Conflict as error:
            log.warning("The result of trial %d was not recorded: %s", trial.id, error)
            hand_back(trial, "its result was refused")
        except InvalidInput as error:
            # The next result would be refused likewise, after as many hours.
            self._error = self._error or error
            hand_back(trial, "its result was refused")
        except AskwellError as error:
            self._error = self._error or error
        del self._running[future]
        self._next_poll = 0.0

    def _outcome(self, future: Future[Json]) -> Json:
        if _succeeded(future):
            self._losses_in_a_row = 0
            return future.result()
        cause = None if future.cancelled() else future.exception()
        reason = describe_exception(cause) if cause else "the evaluation was cancelled"
        self._losses_in_a_row += 1
        if isinstance(cause, AskwellError):
            self._error = self._error or cause
        elif isinstance(cause, BrokenExecutor):
            self._error = self._error or _broken(cause)
        elif self._losses_in_a_row > max(_LOSSES_TOLERATED, self._parallel) and not self._error:
            self._error = AskwellError(f"evaluations keep getting lost: {reason}")
            self._error.__cause__ = cause
        return {"failed": reason, "retry": True}

    def _wind_up(self) -> None:
        """Tell what has finished, and hand back the rest."""
        self._evaluator.stop()
        for future in [future for future in self._running if _succeeded(future)]:
            self._finish(future)
        for future, evaluation in self._running.items():
            future.cancel()
            hand_back(evaluation.trial, "the worker was stopped")
            _tell_if_it_still_finishes(future, evaluation.trial)
        for trial in self._unstarted:
            hand_back(trial, "the worker was stopped")
        self._progress.handed_back([e.trial for e in self._running.values()] + self._unstarted)


def check_unedited(trial: Trial, parameters: list[Json]) -> None:
    """An evaluator that was set up for other parameters would run the wrong point."""
    expected = {p["name"] for p in parameters if p["name"] in trial.parameters or not p.get("when")}
    if changed := trial.parameters.keys() ^ expected:
        raise InvalidInput(
            f"the session's parameters were edited ({', '.join(sorted(changed))}): adapt the "
            "function or the templates, and start again"
        )


def _broken(cause: BrokenExecutor) -> AskwellError:
    return AskwellError(
        f"the executor is broken ({cause}). Its trials were handed back: "
        "call optimize again with a new one"
    )


def _succeeded(future: Future[Json]) -> bool:
    return future.done() and not future.cancelled() and future.exception() is None


def _tell_if_it_still_finishes(future: Future[Json], trial: Trial) -> None:
    """A thread cannot be stopped, and the server takes a late result."""

    def tell(future: Future[Json]) -> None:
        if _succeeded(future) and "failed" not in future.result():
            with contextlib.suppress(AskwellError):  # a refused result stays in the outbox
                report(trial, future.result())

    future.add_done_callback(tell)
