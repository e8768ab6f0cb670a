"""Asking and telling for one session: what `Session`, its loops and the solver driver share."""

import uuid
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, SupportsFloat

from ._claims import Claim, all_claims, find_claim
from ._courier import Courier
from ._errors import InvalidInput, Unavailable
from ._outbox import Letter
from ._records import Batch, SessionInfo, TrialRecord, known_fields
from ._routes import session_path, trial_number
from ._wire import Json, Result, result_body

if TYPE_CHECKING:
    from ._connection import Connection


@dataclass(frozen=True, kw_only=True, eq=False)
class Trial(TrialRecord):
    """A point to evaluate. While you keep this object untold, its lease is renewed."""

    _link: "Link" = field(repr=False)
    _session_uid: str | None = field(repr=False)
    _untold_point: Json = field(repr=False)

    def tell(
        self,
        value: Result | None = None,
        *,
        metrics: Mapping[str, SupportsFloat] | None = None,
        failed: str | BaseException | None = None,
        retry: bool = False,
        parameters: Mapping[str, Any] | None = None,
        std_errors: Mapping[str, SupportsFloat] | None = None,
        metadata: Mapping[str, Any] | None = None,
    ) -> TrialRecord | None:
        """Report the result, as `Session.tell` does."""
        body = result_body(
            value,
            metrics=metrics,
            failed=failed,
            retry=retry,
            parameters=parameters,
            std_errors=std_errors,
            metadata=metadata,
        )
        return report(self, body, patient=True)


class Link:
    def __init__(self, connection: "Connection", courier: Courier, name: str, worker: str) -> None:
        self.connection = connection
        self.courier = courier
        self.name = name
        self.path = session_path(name)
        self._worker = worker
        self._unanswered: dict[int, list[str]] = defaultdict(list)  # ask keys, by count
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

    def open(self) -> None:
        """One quick attempt to learn the definition, and to deliver what waits."""
        self.refresh(patient=False, timeout=10)
        self.courier.catch_up()

    def record(self, trial: Json) -> TrialRecord:
        return TrialRecord(**known_fields(TrialRecord, trial), _info=self.info)

    def ask(self, count: int, key: str | None = None, **how: Any) -> Batch[Trial]:
        # Results first: the optimiser should know them, and a `wait` may be for one of them.
        self.courier.catch_up()
        used_key = key or self._next_key(count)
        request = {"count": count, "key": used_key, "worker": self._worker}
        try:
            answer = self.post("/ask", request, **how)
        except Unavailable:
            if not key:  # the server may have handed out trials, which only this key can fetch
                self._unanswered[count].append(used_key)
            raise
        self.uid = answer.get("session_uid")
        trials = [self._claim(trial) for trial in answer["trials"]]
        return Batch(
            answer["status"], trials, answer.get("retry_after"), answer.get("message"), answer
        )

    def tell(
        self,
        trial_id: int,
        body: Json,
        session_uid: str | None,
        *,
        patient: bool = True,
        point: Json | None = None,
    ) -> TrialRecord | None:
        if not body.keys() & {"value", "metrics", "failed"}:
            raise InvalidInput(f"trial {trial_id} has no result: give a value, metrics or failed")
        url, trial_id = self.connection.url, trial_number(trial_id)
        claim = find_claim(url, session_uid, trial_id)
        if claim and point not in (None, claim.point):
            claim = None  # a restored database has given this number to another point
        letter = Letter(
            url, self.name, session_uid, trial_id, body, claim.point if claim else point
        )
        trial = self.courier.tell(letter, patient=patient)
        if claim:
            claim.release()
        return self.record(trial) if trial else None

    def claims(self) -> list[Claim]:
        """This process's untold trials of this session, through whichever client."""
        here = (self.connection.url, self.uid)
        return [c for c in all_claims() if (c.link.connection.url, c.session_uid) == here]

    def _next_key(self, count: int) -> str:
        try:
            return self._unanswered[count].pop()
        except IndexError:
            return new_key()

    def _claim(self, answer: Json) -> Trial:
        trial = Trial(
            **known_fields(TrialRecord, answer),
            _info=self.info,
            _link=self,
            _session_uid=self.uid,
            _untold_point=dict(answer["parameters"]),
        )
        if trial.state == "running":
            Claim(self, trial, self.uid)
        return trial


def claim_of(trial: Trial) -> Claim | None:
    """None once the trial is told."""
    return find_claim(trial._link.connection.url, trial._session_uid, trial.id)


def report(trial: Trial, body: Json, *, patient: bool = False) -> TrialRecord | None:
    """Unless `patient`, without waiting for an absent server: for loops that flush again soon."""
    point = dict(trial._untold_point) or None
    record = trial._link.tell(trial.id, body, trial._session_uid, patient=patient, point=point)
    trial._untold_point.clear()
    return record


def hand_back(trial: Trial, reason: str) -> None:
    if claim := claim_of(trial):
        claim.hand_back(reason)


def new_key() -> str:
    return uuid.uuid4().hex
