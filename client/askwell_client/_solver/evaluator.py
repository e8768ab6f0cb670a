"""A solver as the scheduler uses it: trials in, the bodies of their tells out."""

import threading
import time
from concurrent.futures import Future, ThreadPoolExecutor

from .._errors import AskwellError
from .._json import Json, without_none
from .._results import result_body
from .._running.scheduling import check_unedited
from .._text import from_here
from .._trial import Trial
from .placeholders import Undefined
from .processes import Stopped
from .solver import Run, Solver

# A scheduler signals the solver and us together, and the solver may be the quicker to react. What
# it leaves then is neither a failure nor, whatever its exit code, a converged result.
_SIGNAL_LAG_SECONDS = 0.1


class SolverEvaluator:
    def __init__(self, solver: Solver) -> None:
        self._solver = solver
        self._stop = threading.Event()
        self._threads = ThreadPoolExecutor(solver.settings.parallel, "askwell solver")

    def submit(self, trial: Trial) -> Future[Json]:
        check_unedited(trial, self._solver.info.parameters)
        return self._threads.submit(self._evaluate, trial)

    def try_out(self, point: Json) -> Future[Run]:
        """A run that belongs to no trial."""
        return self._threads.submit(self._solver.run, "check", 0, point, self._stop)

    def obstacle(self) -> None:
        return None

    def stop(self) -> None:
        self._stop.set()

    def join(self) -> None:
        """Wait until no solver is left."""
        self._threads.shutdown()

    def _evaluate(self, trial: Trial) -> Json:
        started = time.monotonic()
        try:
            run = self._solver.run(folder_label(trial.id), trial.id, trial.parameters, self._stop)
        except Undefined as error:
            return result_body(failed=str(error))
        except OSError as error:
            raise AskwellError(f"cannot start trial {trial.id}: {error}") from error
        if self._stop.wait(_SIGNAL_LAG_SECONDS):
            raise Stopped
        notes: Json = {"folder": str(run.folder), "seconds": round(time.monotonic() - started, 3)}
        notes |= without_none({"units": run.results.conversions or None})
        as_run = self._solver.checks.as_written(trial.parameters)
        return result_body(**self._result(run), parameters=as_run, metadata=notes)

    def _result(self, run: Run) -> Json:
        metrics = {name: reading.value for name, reading in run.results.metrics.items()}
        if run.failure is None:
            curves = {n: without_none({"x": c.x, "y": c.y}) for n, c in run.results.curves.items()}
            return {"metrics": metrics, "curves": curves or None}
        settings, reason = self._solver.settings, run.failure
        if settings.from_file or not run.results.errors:
            reason += f" (in {from_here(run.folder)})"
        is_trusted = not (run.retry or run.results.sign_of_failure)
        return {
            "failed": reason,
            "retry": run.retry,
            "metrics": metrics if is_trusted and metrics else None,
        }


def folder_label(trial_id: int) -> str:
    return f"trial-{trial_id:04d}"
