"""Queries on one session's trials, events and optimiser.

Those of an ask or a tell are built once, and each uses an index.

Trials numbered beyond the session's `trial_count` are staged: an import writes them in small
transactions, and no query here sees them until it raises that count.
"""

from collections.abc import Collection, Sequence
from typing import Any

import sqlalchemy as sa

from askwell.storage.records import (
    SPENDING,
    Event,
    Search,
    Session,
    Source,
    Tally,
    Trial,
    TrialState,
)
from askwell.storage.tables import curves, events, generations, searches, sources, trials


def _mine(table: sa.Table) -> sa.ColumnElement[bool]:
    mine = table.c.session_id == sa.bindparam("session")
    # Adding 0 keeps SQLite from preferring the primary key to a selective index.
    return mine & (table.c.number + 0 <= sa.bindparam("last")) if table is trials else mine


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
    sa.select(trials.c.state, trials.c.charged, sa.func.count(), sa.func.sum(trials.c.cost))
    .where(_mine(trials))
    .group_by(trials.c.state, trials.c.charged)
)
_CHARGED = (
    sa.select(trials.c.state, sa.func.sum(trials.c.cost))
    .where(trials.c.session_id == sa.bindparam("session"))  # staged trials are never charged
    .where(trials.c.state.in_(sorted(SPENDING)), trials.c.charged == sa.true())
    .group_by(trials.c.state)
)
_DROP_STAGED = trials.delete().where(
    trials.c.session_id == sa.bindparam("session"),
    trials.c.number > sa.bindparam("after"),
)
_CURVES = _select(curves).where(curves.c.number.in_(sa.bindparam("trials", expanding=True)))
_KEY_STATES = sa.union_all(_key_states(trials.c.point_key), _key_states(trials.c.suggested_key))
_SAVE_TRIAL = trials.update().where(_mine(trials), trials.c.number == sa.bindparam("trial"))
_ADD_TRIAL = trials.insert()
_SEARCH = _select(searches)
_SAVE_SEARCH = searches.update().where(_mine(searches))


class Log:
    """Writers must hold the session's row lock."""

    def __init__(self, connection: sa.Connection, session: Session) -> None:
        self.connection, self.session = connection, session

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

    def costs(self) -> dict[TrialState, float]:
        """What counts against the budget, by state. Quicker than a tally."""
        return {state: cost for state, cost in self._run(_CHARGED)}  # noqa: C416

    def drop_staged(self, after: int) -> int:
        """Delete the staged trials beyond this number, and say how many there were."""
        return self._run(_DROP_STAGED, after=after).rowcount

    def last_staged(self) -> int:
        last = sa.select(sa.func.max(trials.c.number)).where(trials.c.session_id == self.session.id)
        return self.connection.scalar(last) or 0

    def curves(self, numbers: Sequence[int]) -> dict[int, bytes]:
        """Packed, by trial. Not every trial has any."""
        chunks = (list(numbers[start : start + 500]) for start in range(0, len(numbers), 500))
        return {r.number: r.packed for chunk in chunks for r in self._run(_CURVES, trials=chunk)}

    def save_curves(self, number: int, packed: bytes | None) -> None:
        self._run(curves.delete().where(_mine(curves), curves.c.number == number))
        self._insert(curves.insert(), [{"number": number, "packed": packed}] if packed else [])

    def add_trials(self, new: Sequence[Trial]) -> None:
        self._insert(_ADD_TRIAL, [vars(trial) for trial in new])

    def save_trial(self, trial: Trial) -> None:
        columns = {name: value for name, value in vars(trial).items() if name != "number"}
        self._run(_SAVE_TRIAL, trial=trial.number, **columns)

    def sources(self) -> list[Source]:
        rows = (row._asdict() for row in self._page(sources, 0, None))
        return [Source(**{k: value for k, value in row.items() if k != "number"}) for row in rows]

    def save_sources(self, copies: Sequence[Source]) -> None:
        self._run(sources.delete().where(_mine(sources)))
        self._append(sources, [vars(copy) for copy in copies])

    def search(self) -> Search | None:
        row = self._run(_SEARCH).first()
        return None if row is None else Search(**row._asdict())

    def save_search(self, search: Search) -> None:
        if not self._run(_SAVE_SEARCH, **vars(search)).rowcount:
            self._insert(searches.insert(), [vars(search)])

    def events(self, after: int = 0, limit: int | None = None) -> list[Event]:
        return [Event(**row._asdict()) for row in self._page(events, after, limit)]

    def edits_since(self, time: float) -> list[Event]:
        return self._events(events.c.action == "edited", events.c.time >= time)

    def retractions(self, trial: int) -> list[Event]:
        return self._events(events.c.action == "retracted", events.c.trial == trial)

    def add_events(self, new: Sequence[Event]) -> None:
        self._append(events, [vars(event) for event in new])

    def generations(self, after: int = 0, limit: int | None = None) -> list[dict[str, Any]]:
        """They are numbered from 1 without gaps."""
        return [row.record for row in self._page(generations, after, limit)]

    def add_generations(self, records: Sequence[dict[str, Any]]) -> None:
        self._append(generations, [{"record": record} for record in records])

    def _run(self, statement: sa.Executable, /, **values: Any) -> sa.CursorResult[*tuple[Any, ...]]:
        mine = {"session": self.session.id}
        if statement is not _SAVE_SEARCH:  # an UPDATE takes a name that it lacks for a column
            mine["last"] = self.session.trial_count
        return self.connection.execute(statement, {**mine, **values})

    def _trials(self, query: sa.Executable, **values: Any) -> list[Trial]:
        # Sorted here, because ORDER BY would tempt SQLite away from the selective index.
        found = (Trial(**row._asdict()) for row in self._run(query, **values))
        return sorted(found, key=lambda trial: trial.number)

    def _events(self, *conditions: sa.ColumnElement[bool]) -> list[Event]:
        query = _select(events).where(*conditions).order_by(events.c.number)
        return [Event(**row._asdict()) for row in self._run(query)]

    def _page(
        self, table: sa.Table, after: int, limit: int | None
    ) -> sa.CursorResult[*tuple[Any, ...]]:
        query = _select(table).where(table.c.number > after).order_by(table.c.number)
        return self._run(query.limit(limit))

    def _insert(self, statement: sa.Insert, rows: Sequence[dict[str, Any]]) -> None:
        if rows:
            self.connection.execute(statement, [{**r, "session_id": self.session.id} for r in rows])

    def _append(self, table: sa.Table, rows: Sequence[dict[str, Any]]) -> None:
        if rows:
            last = self._run(sa.select(sa.func.max(table.c.number)).where(_mine(table))).scalar()
            numbered = enumerate(rows, start=(last or 0) + 1)
            self._insert(table.insert(), [{**row, "number": number} for number, row in numbered])
