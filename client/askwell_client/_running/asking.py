"""One ask for trials, safe to repeat."""

import uuid
from collections import defaultdict
from functools import partial
from typing import Any

from .._batch import Batch
from .._delivery.leases import Lease
from .._delivery.telling import Teller
from .._errors import Unavailable
from .._json import Json, known_fields
from .._trial import Trial
from .._trial_record import TrialRecord


class Asker:
    def __init__(self, teller: Teller, worker: str) -> None:
        self.api = teller.api
        self._teller = teller
        self._worker = worker
        self._unanswered: dict[int, list[str]] = defaultdict(list)  # ask keys, by count

    def ask(self, count: int, key: str | None = None, **how: Any) -> Batch[Trial]:
        # Results first: the optimiser should know them, and a `wait` may be for one of them.
        self._teller.sender.catch_up()
        used_key = key or self._next_key(count)
        request = {"count": count, "key": used_key, "worker": self._worker}
        try:
            answer = self.api.post("/ask", request, **how)
        except Unavailable:
            if not key:  # the server may have handed out trials, which only this key can fetch
                self._unanswered[count].append(used_key)
            raise
        self.api.uid = answer.get("session_uid")
        trials = [self._leased(trial) for trial in answer["trials"]]
        return Batch(
            answer["status"], trials, answer.get("retry_after"), answer.get("message"), answer
        )

    def _next_key(self, count: int) -> str:
        try:
            return self._unanswered[count].pop()
        except IndexError:
            return new_key()

    def _leased(self, answer: Json) -> Trial:
        uid = self.api.uid
        trial = Trial(
            **known_fields(TrialRecord, answer),
            _info=self.api.info,
            _teller=self._teller,
            _session_uid=uid,
            _untold_point=dict(answer["parameters"]),
        )
        if trial.state == "running":
            tell = partial(self._teller.tell, trial.id, session_uid=uid, patient=False)
            Lease(self.api, trial, tell)
        return trial


def new_key() -> str:
    return uuid.uuid4().hex
