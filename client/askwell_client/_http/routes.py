"""Paths on the server. A name is always one segment of a path, whatever it holds."""

import operator
from urllib.parse import quote

from .._errors import InvalidInput


def session_path(name: str) -> str:
    # Servers and proxies resolve these even when they are percent-encoded.
    if name in ("", ".", "..") or "/" in name:
        raise InvalidInput(f"{name!r} cannot be a session's name: `askwell list` shows the names")
    return f"/sessions/{quote(name, safe='', errors='replace')}"


def trial_path(session: str, trial_id: int) -> str:
    return f"{session_path(session)}/trials/{trial_number(trial_id)}"


def trial_number(trial_id: int | str) -> int:
    """Ids often arrive as text, from a command line or a file."""
    try:
        return int(trial_id) if isinstance(trial_id, str) else operator.index(trial_id)
    except (TypeError, ValueError):
        raise InvalidInput(f"a trial's id is a whole number, not {trial_id!r}") from None
