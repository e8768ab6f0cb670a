"""Queries on one session's trials, events and optimiser.

Those of an ask or a tell are built once, and each uses an index, so their cost does not grow with
the session.
"""

from collections.abc import Collection, Sequence
from typing import Any

import sqlalchemy as sa

from askwell.storage.records import SPENDING, Event, Search, Tally, Trial, TrialState
from askwell.storage.tables import events, generations, searches, trials


def _mine(table: sa.Table) -> sa.ColumnElement[bool]:
    return table.c.session_id == sa.bindparam("session")


def _select(table: sa.Table) -> sa.Select[Any]:
    return sa.select(*(c for c in table.c if c.name != "session_id")).where(_mine(table))


def _key_states(column: sa.Column[Any]) -> sa.Select[Any]:
    keys = column.in_(sa.bindparam("keys", expanding=True))
    return sa.select(column, trials.c.state).where(_mine(trials), keys)


_TRIALS = _select(trials)
_ONE = _TRIALS.where(trials.c.number == sa.bindparam("trial"))
_BY_ASK = _TRIALS.where(trials.c.ask_key == sa.bindparam("key"))
_BY_ADD = _TRIALS.where(trials.c.add_key == sa.bindparam("key"))
_TOLD_SINCE = _TRIALS.where(trials.c.told_order > sa.bindparam("told"))
_OPEN = _TRIALS.where(
    trials.c.state.in_([TrialState.QUEUED, TrialState.RUNNING, TrialState.EXPIRED]),
    (trials.c.state != TrialState.EXPIRED) | trials.c.awaits_retry,
)
_OVERDUE = _TRIALS.where(
    trials.c.state == TrialState.RUNNING, trials.c.lease_expires_at < sa.bindparam("now")
)
_TALLY = (
    sa.select(trials.c.state, trials.c.charged, sa.func.count())
    .where(_mine(trials))
    .group_by(trials.c.state, trials.c.charged)
)
_COUNT = sa.select(sa.func.count()).where(_mine(trials))
_UNSPENT = sa.union_all(
    _COUNT.where(trials.c.state.in_(sorted(set(TrialState) - SPENDING))),
    _COUNT.where(trials.c.state.in_(sorted(SPENDING)), trials.c.charged == sa.false()),
)
_KEY_STATES = sa.union_all(_key_states(trials.c.point_key), _key_states(trials.c.suggested_key))
_SAVE_TRIAL = trials.update().where(_mine(trials), trials.c.number == sa.bindparam("trial"))
_ADD_TRIAL = trials.insert()
_SEARCH = _select(searches)
_SAVE_SEARCH = searches.update().where(_mine(searches))


class Log:
    """Writers must hold the session's row lock."""

    def __init__(self, connection: sa.Connection, session_id: int) -> None:
        self.connection, self.session_id = connection, session_id

    def trial(self, number: int) -> Trial | None:
        return next(iter(self._trials(_ONE, trial=number)), None)

    def trials(
        self, state: TrialState | None = None, after: int = 0, limit: int | None = None
    ) -> list[Trial]:
        query = _TRIALS.where(trials.c.number > after).order_by(trials.c.number).limit(limit)
        return self._trials(query if state is None else query.where(trials.c.state == state))

    def open_trials(self) -> list[Trial]:
        """Those that are queued, running, or waiting to be offered again."""
        return self._trials(_OPEN)

    def overdue_trials(self, now: float) -> list[Trial]:
        return self._trials(_OVERDUE, now=now)

    def trials_of_ask(self, key: str) -> list[Trial]:
        return self._trials(_BY_ASK, key=key)

    def trials_of_add(self, key: str) -> list[Trial]:
        return self._trials(_BY_ADD, key=key)

    def results_since(self, told_count: int) -> list[Trial]:
        """Completed and failed trials, in the order in which they were told."""
        told = self._trials(_TOLD_SINCE, told=told_count)
        valid = (trial for trial in told if trial.state != TrialState.RETRACTED)
        return sorted(valid, key=lambda trial: trial.told_order or 0)

    def keys_in(self, keys: Collection[str], states: Collection[TrialState]) -> set[str]:
        """Which of these points were run, or suggested, by a trial in one of these states."""
        rows = self._run(_KEY_STATES, keys=list(keys)) if keys else ()
        return {key for key, state in rows if state in states}

    def tally(self) -> Tally:
        tally = Tally()
        for group in self._run(_TALLY):
            tally.add(*group)
        return tally

    def count_unspent(self) -> int:
        """The trials that cost no budget, which are few even in a long session."""
        return sum(self._run(_UNSPENT).scalars())

    def add_trials(self, new: Sequence[Trial]) -> None:
        self._insert(_ADD_TRIAL, [vars(trial) for trial in new])

    def save_trial(self, trial: Trial) -> None:
        columns = {name: value for name, value in vars(trial).items() if name != "number"}
        self._run(_SAVE_TRIAL, trial=trial.number, **columns)

    def search(self) -> Search | None:
        row = self._run(_SEARCH).first()
        return None if row is None else Search(**row._asdict())

    def save_search(self, search: Search) -> None:
        if not self._run(_SAVE_SEARCH, **vars(search)).rowcount:
            self._insert(searches.insert(), [vars(search)])

    def events(self, after: int = 0, limit: int | None = None) -> list[Event]:
        return [Event(**row._asdict()) for row in self._page(events, after, limit)]

    def edits_since(self, time: float) -> list[Event]:
        query = _select(events).where(events.c.action == "edited", events.c.time >= time)
        return [Event(**row._asdict()) for row in self._run(query.order_by(events.c.number))]

    def add_events(self, new: Sequence[Event]) -> None:
        self._append(events, [vars(event) for event in new])

    def generations(self, after: int = 0, limit: int | None = None) -> list[dict[str, Any]]:
        """They are numbered from 1 without gaps."""
        return [row.record for row in self._page(generations, after, limit)]

    def add_generations(self, records: Sequence[dict[str, Any]]) -> None:
        self._append(generations, [{"record": record} for record in records])

    def _run(self, statement: sa.Executable, /, **values: Any) -> sa.CursorResult[*tuple[Any, ...]]:
        return self.connection.execute(statement, {"session": self.session_id, **values})

    def _trials(self, query: sa.Executable, **values: Any) -> list[Trial]:
        # Sorted here, because ORDER BY would tempt SQLite away from the selective index.
        found = (Trial(**row._asdict()) for row in self._run(query, **values))
        return sorted(found, key=lambda trial: trial.number)

    def _page(
        self, table: sa.Table, after: int, limit: int | None
    ) -> sa.CursorResult[*tuple[Any, ...]]:
        query = _select(table).where(table.c.number > after).order_by(table.c.number)
        return self._run(query.limit(limit))

    def _insert(self, statement: sa.Insert, rows: Sequence[dict[str, Any]]) -> None:
        if rows:
            self.connection.execute(statement, [{**r, "session_id": self.session_id} for r in rows])

    def _append(self, table: sa.Table, rows: Sequence[dict[str, Any]]) -> None:
        if rows:
            last = self._run(sa.select(sa.func.max(table.c.number)).where(_mine(table))).scalar()
            numbered = enumerate(rows, start=(last or 0) + 1)
            self._insert(table.insert(), [{**row, "number": number} for number, row in numbered])
