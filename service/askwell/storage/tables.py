"""Today's schema. Every name has a prefix, so the database can be shared with other programs."""

import json
from typing import Any

import sqlalchemy as sa

from askwell.storage.records import TrialState


class JsonText(sa.TypeDecorator[Any]):
    """JSON kept as text: a database's own JSON type may reorder keys or rewrite numbers."""

    impl = sa.Text
    cache_ok = True

    def process_bind_param(self, value: Any, dialect: sa.Dialect) -> str | None:
        return None if value is None else json.dumps(value, allow_nan=False)

    def process_result_value(self, value: Any, dialect: sa.Dialect) -> Any:
        return None if value is None else json.loads(value)


def _session_key() -> sa.Column[int]:
    parent = sa.ForeignKey("askwell_sessions.id", ondelete="CASCADE")
    return sa.Column("session_id", sa.Integer, parent, primary_key=True, autoincrement=False)


def _number_key() -> sa.Column[int]:
    return sa.Column("number", sa.Integer, primary_key=True, autoincrement=False)


def _required(name: str, kind: Any) -> sa.Column[Any]:
    return sa.Column(name, kind, nullable=False)


metadata = sa.MetaData()
_state = sa.Enum(
    TrialState, native_enum=False, length=16, values_callable=lambda states: list(map(str, states))
)

sessions = sa.Table(
    "askwell_sessions",
    metadata,
    sa.Column("id", sa.Integer, primary_key=True),
    _required("uid", sa.Text),
    _required("name", sa.Text),
    _required("definition", sa.Text),
    _required("created_as", sa.Text),
    sa.Column("pause_reason", sa.Text),
    sa.Column("stop_reason", sa.Text),
    _required("failure_streak", sa.Integer),
    sa.Column("set_up_until", sa.Integer, nullable=False, server_default="0"),
    _required("epoch", sa.Integer),
    _required("ask_count", sa.Integer),
    _required("trial_count", sa.Integer),
    _required("told_count", sa.Integer),
    _required("created_at", sa.Double),
    _required("updated_at", sa.Double),
    sa.UniqueConstraint("name", name="askwell_sessions_name"),
    sqlite_autoincrement=True,  # a deleted session's id is never given to another
)

trials = sa.Table(
    "askwell_trials",
    metadata,
    _session_key(),
    _number_key(),
    _required("state", _state),
    _required("origin", sa.Text),
    _required("parameters", JsonText),
    sa.Column("suggested", JsonText),
    _required("point_key", sa.Text),
    sa.Column("suggested_key", sa.Text),
    _required("metrics", JsonText),
    _required("non_finite", JsonText),
    _required("std_errors", JsonText),
    sa.Column("curve_distance", sa.Double),
    _required("metadata", JsonText),
    sa.Column("reason", sa.Text),
    sa.Column("worker", sa.Text),
    sa.Column("ask_key", sa.Text),
    sa.Column("add_key", sa.Text),
    _required("charged", sa.Boolean),
    sa.Column("cost", sa.Double, nullable=False, server_default="1"),
    _required("attempt", sa.Integer),
    sa.Column("retry_of", sa.Integer),
    _required("awaits_retry", sa.Boolean),
    sa.Column("ticket", sa.BigInteger),
    sa.Column("ticket_epoch", sa.Integer),
    sa.Column("told_order", sa.Integer),
    sa.Column("lease_expires_at", sa.Double),
    _required("created_at", sa.Double),
    sa.Column("started_at", sa.Double),
    sa.Column("finished_at", sa.Double),
    sa.Index("askwell_trials_state", "session_id", "state", "charged", "cost"),
    sa.Index("askwell_trials_told", "session_id", "told_order"),
    sa.Index("askwell_trials_point", "session_id", "point_key"),
    sa.Index("askwell_trials_suggested", "session_id", "suggested_key"),
    sa.Index("askwell_trials_ask", "session_id", "ask_key"),
    sa.Index("askwell_trials_add", "session_id", "add_key"),
)

curves = sa.Table(
    "askwell_curves", metadata, _session_key(), _number_key(), _required("packed", sa.LargeBinary)
)

sources = sa.Table(
    "askwell_sources",
    metadata,
    _session_key(),
    _number_key(),
    _required("name", sa.Text),
    _required("definition", sa.Text),
    _required("results", sa.Text),
    sa.Column("curves", sa.LargeBinary),
)

searches = sa.Table(
    "askwell_searches",
    metadata,
    _session_key(),
    _required("epoch", sa.Integer),
    _required("budget", sa.Integer),
    _required("told_count", sa.Integer),
    _required("state", sa.Text),
)

generations = sa.Table(
    "askwell_generations", metadata, _session_key(), _number_key(), _required("record", JsonText)
)

events = sa.Table(
    "askwell_events",
    metadata,
    _session_key(),
    _number_key(),
    _required("time", sa.Double),
    _required("actor", sa.Text),
    _required("action", sa.Text),
    sa.Column("trial", sa.Integer),
    sa.Column("reason", sa.Text),
    _required("details", JsonText),
)

tokens = sa.Table(
    "askwell_tokens",
    metadata,
    sa.Column("digest", sa.Text, primary_key=True),
    _required("name", sa.Text),
    _required("role", sa.Text),
    sa.Column("sessions", JsonText),
    _required("created_at", sa.Double),
    sa.Column("revoked_at", sa.Double),
)

sign_ins = sa.Table(
    "askwell_sign_ins",
    metadata,
    sa.Column("digest", sa.Text, primary_key=True),
    _required("token_digest", sa.Text),
    _required("expires_at", sa.Double),
)
