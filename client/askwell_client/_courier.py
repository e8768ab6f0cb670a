"""Gets results to the server: now if it can, later if it must."""

import json
import logging
import threading
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from ._errors import AccessDenied, Conflict, InvalidInput, NotFound, ServerError, Unavailable
from ._outbox import Letter, Outbox, read_letter
from ._routes import session_path, trial_path
from ._wire import Json

if TYPE_CHECKING:
    from ._connection import Connection

log = logging.getLogger(__package__)

# Sending the same again would not change these answers.
_REFUSALS = (InvalidInput, NotFound, Conflict)
# A tell is a single write. Once it is on disk here, waiting longer gains nothing.
_TELL_SECONDS = 30.0


@dataclass
class FlushReport:
    """What a flush did. The lists hold one sentence for each result."""

    delivered: int = 0
    waiting: list[str] = field(default_factory=list)
    refused: list[str] = field(default_factory=list)
    elsewhere: list[str] = field(default_factory=list)


class Courier:
    def __init__(self, connection: "Connection", outbox: Outbox) -> None:
        self._connection = connection
        self.outbox = outbox
        self._unsaved: list[Letter] = []  # neither the disk nor the server took these
        self._flushing = threading.Lock()
        self._owes = False

    def tell(self, letter: Letter, *, patient: bool) -> Json | None:
        """The trial as the server recorded it, or None if the result has to wait."""
        path = self._save(letter)
        try:
            return self._deliver(letter, path, patient=patient)
        except AccessDenied as error:
            kept = self._postpone(letter, path)
            raise AccessDenied(f"{error} ({kept})", error.status, error.problem) from None
        except ServerError as error:
            log.warning("%s. Meanwhile %s.", error, self._postpone(letter, path))
            return None

    def flush(self, *, refused: bool = False, moved_from: str | None = None) -> FlushReport:
        """Try once to deliver what waits for this server, oldest first."""
        report = FlushReport()
        with self._flushing:
            outage: Unavailable | None = None
            for letter, path in self._collect(report, refused, moved_from):
                if outage:
                    report.waiting.append(f"{letter} is still waiting: {outage}")
                else:
                    outage = self._redeliver(letter, path, report)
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
        if self._owes:
            self.catch_up()
        lost = [letter for letter in self._unsaved if self._save(letter) is None]
        self._unsaved.clear()
        if lost:
            listed = "; ".join(f"{letter} is {json.dumps(letter.result)}" for letter in lost)
            raise Unavailable(f"neither delivered nor saved, so tell it again: {listed}")

    def _save(self, letter: Letter) -> Path | None:
        try:
            return self.outbox.put(letter)
        except OSError as error:
            log.warning("Cannot save %s (%s): set ASKWELL_OUTBOX to a folder.", letter, error)
            return None

    def _postpone(self, letter: Letter, path: Path | None) -> str:
        self._owes = True
        if path:
            return f"{letter} waits in {path.parent} for the next ask or `askwell flush`"
        self._unsaved.append(letter)
        return f"{letter} waits in memory only: {json.dumps(letter.result)}"

    def _collect(
        self, report: FlushReport, refused: bool, moved_from: str | None
    ) -> list[tuple[Letter, Path | None]]:
        letters: list[tuple[Letter, Path | None]] = []
        for path in (self.outbox.refused() if refused else []) + self.outbox.waiting():
            try:
                letter = read_letter(path)
            except FileNotFoundError:
                continue  # another process has just delivered it
            except (OSError, ValueError) as error:
                report.waiting.append(f"{path} cannot be read: {error}")
                continue
            # Another server's results stay: this one's token must not travel there.
            if letter.url in (self._connection.url, moved_from):
                letters.append((letter, path))
            else:
                report.elsewhere.append(f"{letter} waits for {letter.url}")
        return letters + [(letter, None) for letter in self._unsaved]

    def _redeliver(
        self, letter: Letter, path: Path | None, report: FlushReport
    ) -> Unavailable | None:
        """Note the outcome in `report`. Returns the outage, if that is what it met."""
        try:
            self._deliver(letter, path, patient=False)
            report.delivered += 1
        except _REFUSALS as error:
            report.refused.append(f"The server refused {letter}: {error}")
        except (AccessDenied, ServerError) as error:
            report.waiting.append(f"{letter} is still waiting: {error}")
            return error if isinstance(error, Unavailable) else None
        if path is None:
            self._unsaved.remove(letter)
        return None

    def _deliver(self, letter: Letter, path: Path | None, *, patient: bool) -> Json:
        try:
            trial = self._send(letter, patient)
        except _REFUSALS as error:
            if path and letter.is_hand_back:
                self.outbox.remove(path)  # there is no result to keep
                raise
            kept = self.outbox.set_aside(path) if path else json.dumps(letter.result)
            raise type(error)(f"{error} (kept: {kept})", error.status, error.problem) from None
        if path:
            self.outbox.remove(path)
        return trial

    def _send(self, letter: Letter, patient: bool) -> Json:
        post = partial(self._connection.call, "POST", patient=patient, timeout=_TELL_SECONDS)
        try:
            return post(f"{trial_path(letter.session, letter.trial)}/tell", letter.body())
        except (NotFound, Conflict) as refusal:
            if not _lost_its_trial(letter, refusal):
                raise
        key = f"trial {letter.trial}, told {letter.written_at}"
        return post(f"{session_path(letter.session)}/trials", letter.body() | {"key": key})


def _lost_its_trial(letter: Letter, refusal: NotFound | Conflict) -> bool:
    """After a restore from a backup, its number may be unknown, or told for another point."""
    if not letter.point or letter.result.get("retry"):
        return False
    if isinstance(refusal, NotFound):
        return True
    stored = refusal.problem.get("trial", {}).get("parameters")
    return bool(stored) and not any(
        point.items() <= stored.items() for point in (letter.point, letter.body()["parameters"])
    )
