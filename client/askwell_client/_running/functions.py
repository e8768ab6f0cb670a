"""`Session.optimize`: a Python function, evaluated on any `concurrent.futures` executor."""

import contextlib
import inspect
import time
import traceback
from collections.abc import Callable
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from dataclasses import dataclass, field
from typing import Any

from .._errors import InvalidInput, RetryTrial
from .._json import Json
from .._results import Result, result_body
from .._trial import Trial
from .asking import Asker, new_key
from .polling import Poller
from .progress import Progress
from .scheduling import Scheduler, check_unedited
from .signals import cleaning_up_on_termination

_TRACEBACK_CHARACTERS = 4000
_WORKERLESS_SECONDS = 3.0


def optimize(
    asker: Asker,
    function: Callable[..., Result],
    *,
    parallel: int,
    executor: Executor | None,
    max_trials: int | None,
    wait_through_pauses: bool,
    progress: bool,
) -> None:
    if parallel < 1:
        raise InvalidInput(f"parallel is {parallel}: it must be at least 1")
    parameters = (asker.api.info or asker.api.refresh()).parameters
    by_keyword = _takes_keywords(function, [parameter["name"] for parameter in parameters])
    call = _Call(function, by_keyword, _needed_in_absence(function, parameters))
    poller = Poller(asker, wait_through_pauses=wait_through_pauses)
    with cleaning_up_on_termination(), contextlib.ExitStack() as stack:
        if executor is None and parallel > 1:
            executor = ThreadPoolExecutor(parallel, thread_name_prefix="askwell")
            stack.callback(executor.shutdown, wait=False)
        shown = stack.enter_context(Progress(asker.api, parallel, bar=progress))
        evaluator = _FunctionEvaluator(call, parameters, executor)
        Scheduler(poller, evaluator, shown, parallel=parallel, max_trials=max_trials).run()


@dataclass(frozen=True)
class _Call:
    """Runs on the worker, and turns the function's exceptions into results there.

    Whatever a future still raises is thus the executor's doing, never the point's fault.
    """

    function: Callable[..., Result]
    by_keyword: bool
    in_absence: Json

    def __call__(self, parameters: Json, _unique: str) -> Json:
        try:
            if self.by_keyword:
                result = self.function(**self.in_absence | parameters)
            else:
                result = self.function(parameters)
        except RetryTrial as error:
            return result_body(failed=str(error) or "retry requested", retry=True)
        except Exception as error:
            trace = traceback.format_exc()[-_TRACEBACK_CHARACTERS:]
            return result_body(failed=error, metadata={"traceback": trace})
        if result is None:
            raise InvalidInput("the function returned None: return a number or a dict of metrics")
        return result_body(result)


@dataclass
class _FunctionEvaluator:
    call: _Call
    parameters: list[Json]
    executor: Executor | None
    _workers_seen: float = field(default_factory=time.monotonic)

    def submit(self, trial: Trial) -> Future[Json]:
        check_unedited(trial, self.parameters)
        # Dask serves equal calls from its cache, which would defeat repeats and retries.
        arguments = (dict(trial.parameters), new_key())
        if self.executor is None:
            # In the caller's thread, where debuggers, signals and Ctrl-C work as usual.
            future: Future[Json] = Future()
            future.set_result(self.call(*arguments))
            return future
        return self.executor.submit(self.call, *arguments)

    def obstacle(self) -> str | None:
        """Dask queues calls for ever when its jobs have all reached their time limit."""
        threads_by_worker = getattr(getattr(self.executor, "_client", None), "nthreads", None)
        if threads_by_worker is None or time.monotonic() - self._workers_seen < _WORKERLESS_SECONDS:
            return None
        with contextlib.suppress(Exception):  # a closed cluster fails its futures, and says why
            if not threads_by_worker():
                return (
                    "Dask has no workers, so the trials wait. If none is on its way, start some "
                    "(`cluster.adapt` replaces those that end), or press Ctrl-C to hand them back."
                )
        self._workers_seen = time.monotonic()
        return None

    def stop(self) -> None:
        """Executors offer no way to end a call that has begun."""


def _needed_in_absence(function: Callable[..., Any], parameters: list[Json]) -> Json:
    """None for each parameter with `when` that the function has no default for."""
    conditional = {parameter["name"] for parameter in parameters if parameter.get("when")}
    with contextlib.suppress(ValueError):
        taken = inspect.signature(function).parameters.values()
        return {
            one.name: None for one in taken if one.name in conditional and one.default is one.empty
        }
    return {}


def _takes_keywords(function: Callable[..., Any], names: list[str]) -> bool:
    """False if it takes one dict instead. A function that fits neither spends no budget."""
    if inspect.iscoroutinefunction(function):
        raise InvalidInput("optimize cannot await: use `async for` with AsyncClient instead")
    try:
        signature = inspect.signature(function)
    except ValueError:  # compiled functions may not say
        return True
    try:
        signature.bind(**dict.fromkeys(names))
        return True
    except TypeError as error:
        mismatch = error
    with contextlib.suppress(TypeError):
        if not signature.bind({}).arguments.keys() & set(names):
            return False
    raise InvalidInput(
        f"the function takes {signature}, but the session's parameters are {', '.join(names)} "
        f"({mismatch}): take them by these names, or as one dict"
    )
