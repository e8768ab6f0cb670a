"""The routes of one session, and what its last answer said of it."""

from collections.abc import Iterator
from typing import Any

from .._json import Json, known_fields
from .._session_info import SessionInfo
from .._trial_record import TrialRecord
from .connection import Connection
from .routes import session_path


class SessionApi:
    def __init__(self, connection: Connection, name: str) -> None:
        self.connection = connection
        self.name = name
        self.path = session_path(name)
        # Both stay None while the server has been away since the session was opened.
        self.info: SessionInfo | None = None
        self.uid: str | None = None

    def get(self, route: str = "", **how: Any) -> Json:
        return self.connection.call("GET", self.path + route, **how)

    def post(self, route: str, body: Json | bytes | None = None, **how: Any) -> Json:
        return self.connection.call("POST", self.path + route, body, **how)

    def pages(self, collection: str, **query: Any) -> Iterator[Json]:
        after = None
        while True:
            page = self.get(f"/{collection}", query={**query, "after": after})
            yield from page[collection]
            if (after := page["next"]) is None:
                return

    def remember(self, session: Json) -> SessionInfo:
        self.info = SessionInfo(**known_fields(SessionInfo, session))
        self.uid = self.uid or self.info.uid
        return self.info

    def refresh(self, **how: Any) -> SessionInfo:
        return self.remember(self.get(**how))

    def record(self, trial: Json) -> TrialRecord:
        return TrialRecord(**known_fields(TrialRecord, trial), _info=self.info)
