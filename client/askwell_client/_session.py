"""A session on the server, as programs use it."""

import os
import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, SupportsFloat

from ._analysis import Analysis
from ._batch import Batch
from ._delivery.curve_units import in_measured_units
from ._delivery.sender import Sender
from ._delivery.telling import Teller
from ._errors import SessionPaused
from ._http.routes import trial_number
from ._http.session_api import SessionApi
from ._import_report import ImportReport
from ._json import Json, known_fields, without_none
from ._results import Curves, Result, result_body
from ._running.asking import Asker, new_key
from ._running.polling import Poller
from ._session_info import SessionInfo, TrialState
from ._trial import Trial
from ._trial_record import TrialRecord

if TYPE_CHECKING:
    from concurrent.futures import Executor

DecimalMark = Literal["point", "comma"]


class Session(Analysis):
    """Get one from `Client.create_session` or `Client.session`. Threads may share it."""

    def __init__(self, api: SessionApi, sender: Sender, worker: str) -> None:
        self._api = api
        self._teller = Teller(api, sender)
        self._asker = Asker(self._teller, worker)

    def __repr__(self) -> str:
        return f"<Session {self.name!r} at {self._api.connection.url}>"

    @property
    def name(self) -> str:
        return self._api.name

    def __iter__(self) -> Iterator[Trial]:
        return self.loop()

    def loop(self, *, wait_through_pauses: bool = False) -> Iterator[Trial]:
        """Trials until the budget is spent, waiting out other workers and server outages."""
        poller = Poller(self._asker, wait_through_pauses=wait_through_pauses)
        while not poller.finished:
            time.sleep(poller.delay)
            for trial in poller.poll():
                with poller.untold.watching(trial):
                    yield trial

    def optimize(
        self,
        function: Callable[..., Result],
        *,
        parallel: int = 1,
        executor: "Executor | None" = None,
        max_trials: int | None = None,
        wait_through_pauses: bool = False,
        progress: bool = True,
    ) -> TrialRecord | None:
        """Keep `parallel` calls of `function` going to the end of the budget; return the best.

        `function` takes the parameters as keywords, or as one dict, and returns a number or a
        dict of metrics. Without an `executor`, parallel calls run in threads.
        """
        # Imported here, so that the command line starts without thread pools and progress bars.
        from ._running.functions import optimize

        optimize(
            self._asker,
            function,
            parallel=parallel,
            executor=executor,
            max_trials=max_trials,
            wait_through_pauses=wait_through_pauses,
            progress=progress,
        )
        return self.best()

    def ask(self, *, key: str | None = None) -> Trial | None:
        """The next trial, or None if there is none now. `ask_batch` says why not."""
        batch = self.ask_batch(1, key=key)
        if batch.status == "paused":
            raise SessionPaused(batch.message or "the session is paused")
        return batch.trials[0] if batch else None

    def ask_batch(self, count: int, *, key: str | None = None) -> Batch[Trial]:
        """Up to `count` trials. A `key` that was used before returns the same ones again."""
        return self._asker.ask(count, key)

    def tell(
        self,
        trial_id: int,
        value: Result | None = None,
        *,
        metrics: Mapping[str, SupportsFloat] | None = None,
        curves: Curves | None = None,
        failed: str | BaseException | None = None,
        retry: bool = False,
        parameters: Mapping[str, Any] | None = None,
        std_errors: Mapping[str, SupportsFloat] | None = None,
        metadata: Mapping[str, Any] | None = None,
    ) -> TrialRecord | None:
        """Report a value, a dict of metrics and curves, or why the trial `failed`.

        `retry` says that a failure was not the point's fault; `parameters` are those really run.
        Returns None if the server is away: the result is then on disk and is delivered later.
        """
        body = result_body(
            value,
            metrics=metrics,
            curves=curves,
            failed=failed,
            retry=retry,
            parameters=parameters,
            std_errors=std_errors,
            metadata=metadata,
        )
        return self._teller.tell(trial_id, body, self._api.uid)

    def add(
        self,
        parameters: Mapping[str, Any],
        value: Result | None = None,
        *,
        metrics: Mapping[str, SupportsFloat] | None = None,
        curves: Curves | None = None,
        failed: str | None = None,
        std_errors: Mapping[str, SupportsFloat] | None = None,
        metadata: Mapping[str, Any] | None = None,
    ) -> TrialRecord:
        """Record a run of your own. Without a result, queue the point for the next ask."""
        body = result_body(
            value,
            metrics=metrics,
            curves=curves,
            failed=failed,
            std_errors=std_errors,
            metadata=metadata,
        )
        return self._add(parameters, body)

    def _add(self, parameters: Mapping[str, Any], result: Json) -> TrialRecord:
        body = in_measured_units(result, self._api.get)
        body |= {"parameters": parameters, "key": new_key()}
        return self._api.record(self._api.post("/trials", body))

    def heartbeat(self, trial_id: int) -> TrialRecord:
        """Renew the lease of a trial that another process asked for."""
        return self._api.record(self._api.post(f"/trials/{trial_number(trial_id)}/heartbeat"))

    def retract(self, trial_id: int, reason: str) -> TrialRecord:
        """Make the optimiser forget a result. The trial can then be told again."""
        route = f"/trials/{trial_number(trial_id)}/retract"
        return self._api.record(self._api.post(route, {"reason": reason}))

    def info(self) -> SessionInfo:
        """The definition and progress as they are now."""
        return self._api.refresh()

    def trial(self, trial_id: int) -> TrialRecord:
        return self._records([self._api.get(f"/trials/{trial_number(trial_id)}")])[0]

    def trials(self, state: TrialState | None = None) -> list[TrialRecord]:
        return self._records(self._api.pages("trials", state=state))

    def best(self) -> TrialRecord | None:
        """The best feasible result, or None if there is none yet."""
        return next(iter(self._records([self._api.get("/best")["best"]])), None)

    def pareto(self) -> list[TrialRecord]:
        """The feasible results that no other beats in every objective."""
        return self._records(self._api.get("/best")["pareto"])

    def recommended(self) -> TrialRecord | None:
        """In a noisy session, the trial that is best once luck is discounted."""
        return next(iter(self._records([self._api.get("/best")["recommended"]])), None)

    def events(self) -> list[Json]:
        """Who changed what, when and why."""
        return list(self._api.pages("events"))

    def curves(self, trial_id: int) -> dict[str, Json]:
        """A trial's curves as they were told."""
        return dict(self._api.get(f"/trials/{trial_number(trial_id)}/curves")["curves"])

    def edit(self, /, **changes: Any) -> SessionInfo:
        """Change any part of the definition, as in `edit(budget=80, reason="more time")`."""
        return self._api.remember(self._api.connection.call("PATCH", self._api.path, changes))

    def pause(self, reason: str | None = None) -> SessionInfo:
        return self.edit(**without_none({"paused": True, "reason": reason}))

    def resume(self, *, rerun: bool = False) -> SessionInfo:
        """`rerun` runs the points that failed before any success again, at no cost in budget."""
        return self.edit(paused=False, **({"rerun": True} if rerun else {}))

    def import_file(
        self,
        path: str | os.PathLike[str],
        *,
        dry_run: bool = False,
        encoding: str | None = None,
        decimal: DecimalMark | None = None,
        sheet: str | None = None,
        map: Mapping[str, str] | None = None,
    ) -> ImportReport:
        """Take in earlier runs from CSV or xlsx.

        `encoding`, `decimal` and `sheet` settle what a file leaves open. `map` gives the session's
        name for each heading that differs from it.
        """
        query: Json = {"dry_run": dry_run, "encoding": encoding, "decimal": decimal, "sheet": sheet}
        query["map"] = [f"{heading}={name}" for heading, name in (map or {}).items()] or None
        answer = self._api.post("/import", Path(path).read_bytes(), query=query)
        return ImportReport(**known_fields(ImportReport, answer))

    def export(
        self, format: Literal["csv", "json"] = "csv", *, decimal: DecimalMark | None = None
    ) -> bytes:
        """A file's bytes: the trials as CSV, or the whole session as JSON."""
        path = f"{self._api.path}/export"
        return self._api.connection.send("GET", path, query={"format": format, "decimal": decimal})

    def delete(self) -> None:
        """Remove the session and all its results. This cannot be undone."""
        self._api.connection.send("DELETE", self._api.path)

    def _records(self, trials: Iterable[Json | None]) -> list[TrialRecord]:
        if self._api.info is None:
            self._api.refresh()
        return [self._api.record(trial) for trial in trials if trial]
