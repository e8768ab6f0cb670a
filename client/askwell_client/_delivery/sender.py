"""Gets results to the server: now if it can, later if it must."""

import json
import logging
import threading
from functools import partial
from pathlib import Path

from .._errors import AccessDenied, Conflict, InvalidInput, NotFound, ServerError, Unavailable
from .._flush_report import FlushReport
from .._http.connection import Connection
from .._http.routes import session_path, trial_path
from .._json import Json
from .curve_units import in_measured_units
from .outbox import Entry, Outbox, read_entry

log = logging.getLogger(__package__)

# Sending the same again would not change these answers.
_REFUSALS = (InvalidInput, NotFound, Conflict)
# A tell is a single write. Once it is on disk here, waiting longer gains nothing.
_TELL_SECONDS = 30.0


class Sender:
    def __init__(self, connection: Connection, outbox: Outbox) -> None:
        self._connection = connection
        self.outbox = outbox
        self._unsaved: list[Entry] = []  # neither the disk nor the server took these
        self._flushing = threading.Lock()
        self._has_postponed = False

    def send(self, entry: Entry, *, patient: bool, draft: Path | None = None) -> Json | None:
        """The trial as the server recorded it, or None if the result has to wait."""
        path = self._save(entry) or draft
        if draft and draft != path:
            self.outbox.remove(draft)
        try:
            return self._deliver(entry, path, patient=patient)
        except AccessDenied as error:
            kept = self._postpone(entry, path)
            raise AccessDenied(f"{error} ({kept})", error.status, error.problem) from None
        except ServerError as error:
            log.warning("%s. Meanwhile %s.", error, self._postpone(entry, path))
            return None

    def flush(self, *, refused: bool = False, moved_from: str | None = None) -> FlushReport:
        """Try once to deliver what waits for this server, oldest first."""
        report = FlushReport()
        with self._flushing:
            outage: Unavailable | None = None
            for entry, path in self._collect(report, refused, moved_from):
                if outage:
                    report.waiting.append(f"{entry} is still waiting: {outage}")
                else:
                    outage = self._redeliver(entry, path, report)
        return report

    def catch_up(self) -> None:
        """Flush on the side of other work, and log what came of it."""
        report = self.flush()
        if report.delivered:
            log.info("Delivered %d of the results that were waiting.", report.delivered)
        for refusal in report.refused:
            log.warning("%s", refusal)

    def close(self) -> None:
        """Make a last attempt, and raise rather than drop a result that is nowhere else."""
        if self._has_postponed:
            self.catch_up()
        lost = [entry for entry in self._unsaved if self._save(entry) is None]
        self._unsaved.clear()
        if lost:
            listed = "; ".join(f"{entry} is {json.dumps(entry.result)}" for entry in lost)
            raise Unavailable(f"neither delivered nor saved, so tell it again: {listed}")

    def _save(self, entry: Entry) -> Path | None:
        try:
            return self.outbox.put(entry)
        except OSError as error:
            log.warning("Cannot save %s (%s): set ASKWELL_OUTBOX to a folder.", entry, error)
            return None

    def _postpone(self, entry: Entry, path: Path | None) -> str:
        self._has_postponed = True
        if path:
            return f"{entry} waits in {path.parent} for the next ask or `askwell flush`"
        self._unsaved.append(entry)
        return f"{entry} waits in memory only: {json.dumps(entry.result)}"

    def _collect(
        self, report: FlushReport, refused: bool, moved_from: str | None
    ) -> list[tuple[Entry, Path | None]]:
        entries: list[tuple[Entry, Path | None]] = []
        for path in (self.outbox.refused() if refused else []) + self.outbox.waiting():
            try:
                entry = read_entry(path)
            except FileNotFoundError:
                continue  # another process has just delivered it
            except (OSError, ValueError) as error:
                report.waiting.append(f"{path} cannot be read: {error}")
                continue
            # Another server's results stay: this one's token must not travel there.
            if entry.url in (self._connection.url, moved_from):
                entries.append((entry, path))
            else:
                report.elsewhere.append(f"{entry} waits for {entry.url}")
        return entries + [(entry, None) for entry in self._unsaved]

    def _redeliver(
        self, entry: Entry, path: Path | None, report: FlushReport
    ) -> Unavailable | None:
        """Note the outcome in `report`. Returns the outage, if that is what it met."""
        try:
            self._deliver(entry, path, patient=False)
            report.delivered += 1
        except _REFUSALS as error:
            report.refused.append(f"The server refused {entry}: {error}")
        except (AccessDenied, ServerError) as error:
            report.waiting.append(f"{entry} is still waiting: {error}")
            return error if isinstance(error, Unavailable) else None
        if path is None:
            self._unsaved.remove(entry)
        return None

    def _deliver(self, entry: Entry, path: Path | None, *, patient: bool) -> Json:
        try:
            trial = self._post(entry, patient)
        except _REFUSALS as error:
            if path and entry.is_hand_back:
                self.outbox.remove(path)  # there is no result to keep
                raise
            kept = self.outbox.set_aside(path) if path else json.dumps(entry.result)
            raise type(error)(f"{error} (kept: {kept})", error.status, error.problem) from None
        if path:
            self.outbox.remove(path)
        return trial

    def _post(self, entry: Entry, patient: bool) -> Json:
        call = partial(self._connection.call, patient=patient, timeout=_TELL_SECONDS)
        post = partial(call, "POST")
        body = in_measured_units(entry.body(), partial(call, "GET", session_path(entry.session)))
        try:
            return post(f"{trial_path(entry.session, entry.trial)}/tell", body)
        except (NotFound, Conflict) as refusal:
            if not _lost_its_trial(entry, refusal):
                raise
        key = f"trial {entry.trial}, told {entry.written_at}"
        return post(f"{session_path(entry.session)}/trials", body | {"key": key})


def _lost_its_trial(entry: Entry, refusal: NotFound | Conflict) -> bool:
    """After a restore from a backup, its number may be unknown, or told for another point."""
    if not entry.point or entry.result.get("retry"):
        return False
    if isinstance(refusal, NotFound):
        return True
    stored = refusal.problem.get("trial", {}).get("parameters")
    return bool(stored) and not any(
        point.items() <= stored.items() for point in (entry.point, entry.body()["parameters"])
    )
