"""Results on disk until the server has them: one JSON file each.

There are no locks, which cluster file systems often lack. Files appear by atomic rename, and the
server records a repeated tell once, so two processes may deliver the same file.
"""

import contextlib
import json
import os
import time
import uuid
from dataclasses import dataclass, field
from datetime import datetime, timezone
from pathlib import Path

from .._json import Json, without_none

FORMAT = 1


@dataclass(frozen=True)
class Entry:
    """A tell and its destination. It never holds a token."""

    url: str
    session: str
    session_uid: str | None
    trial: int
    result: Json
    point: Json | None = None  # the parameters that were handed out, if the teller knows them
    written_at: str = field(default_factory=lambda: datetime.now(timezone.utc).isoformat())

    @property
    def is_hand_back(self) -> bool:
        return self.result.keys() == {"failed", "retry"}

    def body(self) -> Json:
        body = without_none({**self.result, "session_uid": self.session_uid})
        as_run = body.get("parameters", {})
        if self.point and isinstance(as_run, dict) and not body.get("retry"):
            # After a restore from a backup, the trial's number may belong to another point.
            body["parameters"] = self.point | as_run
        return body

    def __str__(self) -> str:
        return f"the result of trial {self.trial} of {self.session!r}"


class Outbox:
    def __init__(self, folder: str | os.PathLike[str] | None) -> None:
        chosen = folder or os.environ.get("ASKWELL_OUTBOX") or _default_folder()
        # Absolute, since simulations like to change the working directory.
        self.folder = Path(chosen).expanduser().absolute()
        self.refused_folder = self.folder / "refused"

    def put(self, entry: Entry) -> Path:
        """Write `entry` so that it survives a power cut."""
        self.folder.mkdir(parents=True, exist_ok=True)
        path = self.folder / f"{time.time_ns():020d}-{uuid.uuid4().hex[:12]}.json"
        draft = path.with_suffix(".tmp")
        try:
            with draft.open("w", encoding="utf-8") as file:
                file.write(json.dumps({"format": FORMAT, **vars(entry)}, indent=2) + "\n")
                file.flush()
                os.fsync(file.fileno())
            draft.replace(path)
        except OSError:
            self.remove(draft)
            raise
        _sync_folder(self.folder)
        return path

    def waiting(self) -> list[Path]:
        """Oldest first."""
        return _entries_in(self.folder)

    def refused(self) -> list[Path]:
        return _entries_in(self.refused_folder)

    def addresses(self) -> set[str]:
        """Of the servers that results wait for."""
        urls = set()
        for path in self.waiting():
            with contextlib.suppress(OSError, ValueError):
                urls.add(read_entry(path).url)
        return urls

    def remove(self, path: Path) -> None:
        # A file that stays behind is only delivered again.
        with contextlib.suppress(OSError):
            path.unlink()

    def set_aside(self, path: Path) -> Path:
        """Move a file out of the queue, and return where it now is."""
        target = self.refused_folder / path.name
        with contextlib.suppress(OSError):
            self.refused_folder.mkdir(exist_ok=True)
            path.replace(target)
        return target if target.exists() else path


def read_entry(path: Path) -> Entry:
    """Raises ValueError for a file that is damaged or of a later format."""
    try:
        stored = json.loads(path.read_bytes())
        if stored["format"] != FORMAT:
            raise ValueError(f"format {stored['format']} needs a newer askwell")
        return Entry(
            url=str(stored["url"]),
            session=str(stored["session"]),
            session_uid=stored["session_uid"],
            trial=int(stored["trial"]),
            result=dict(stored["result"]),
            point=stored["point"],
            written_at=stored["written_at"],
        )
    except (KeyError, TypeError) as error:
        raise ValueError(f"it is not a stored result ({error!r})") from error


def _entries_in(folder: Path) -> list[Path]:
    try:
        return sorted(folder.glob("*.json"))
    except OSError:
        return []


def _default_folder() -> Path:
    import platformdirs

    return platformdirs.user_state_path("askwell", appauthor=False) / "outbox"


def _sync_folder(folder: Path) -> None:
    # Windows and some network file systems cannot sync a folder.
    with contextlib.suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
