"""Curves, costs, sources, early stops, sign-ins, and a memory of removed parameters."""

import json
from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"


def upgrade() -> None:
    op.add_column("askwell_sessions", sa.Column("stop_reason", sa.Text))
    op.add_column(
        "askwell_sessions",
        sa.Column("set_up_until", sa.Integer, nullable=False, server_default="0"),
    )
    op.add_column("askwell_trials", sa.Column("curve_distance", sa.Double))
    op.add_column(
        "askwell_trials", sa.Column("cost", sa.Double, nullable=False, server_default="1")
    )
    op.drop_index("askwell_trials_state", "askwell_trials")
    op.create_index(
        "askwell_trials_state", "askwell_trials", ["session_id", "state", "charged", "cost"]
    )
    op.create_table(
        "askwell_sources",
        sa.Column("session_id", sa.Integer, primary_key=True, autoincrement=False),
        sa.Column("number", sa.Integer, primary_key=True, autoincrement=False),
        sa.Column("name", sa.Text, nullable=False),
        sa.Column("definition", sa.Text, nullable=False),
        sa.Column("results", sa.Text, nullable=False),
        sa.Column("curves", sa.LargeBinary),
        sa.ForeignKeyConstraint(["session_id"], ["askwell_sessions.id"], ondelete="CASCADE"),
    )
    op.create_table(
        "askwell_curves",
        sa.Column("session_id", sa.Integer, primary_key=True, autoincrement=False),
        sa.Column("number", sa.Integer, primary_key=True, autoincrement=False),
        sa.Column("packed", sa.LargeBinary, nullable=False),
        sa.ForeignKeyConstraint(["session_id"], ["askwell_sessions.id"], ondelete="CASCADE"),
    )
    op.create_table(
        "askwell_sign_ins",
        sa.Column("digest", sa.Text, primary_key=True),
        sa.Column("token_digest", sa.Text, nullable=False),
        sa.Column("expires_at", sa.Double, nullable=False),
    )
    _remember_removed_parameters(op.get_bind())


def _remember_removed_parameters(connection: sa.Connection) -> None:
    """Version 1 kept the value at which a parameter was removed only in its events."""
    edits = "SELECT session_id, details FROM askwell_events WHERE action = 'edited' ORDER BY number"
    earlier: dict[int, dict[str, Any]] = {}
    for session, details in connection.execute(sa.text(edits)):
        try:
            listed = {p["name"]: p for p in json.loads(details)["parameters"]["from"]}
        except (LookupError, TypeError, ValueError):
            continue  # most edits leave the parameters alone
        earlier.setdefault(session, {}).update(listed)
    for session, parameters in earlier.items():
        where = sa.column("id") == session
        table = sa.table("askwell_sessions", sa.column("definition", sa.Text))
        stored = connection.execute(sa.select(table).where(where)).scalar_one()
        try:
            definition = json.loads(stored)
            kept = {parameter["name"] for parameter in definition["parameters"]}
        except (LookupError, TypeError, ValueError):
            continue  # one damaged session must not keep the others shut
        if removed := [p for name, p in parameters.items() if name not in kept]:
            text = json.dumps({**definition, "version": 2, "removed": removed})
            connection.execute(table.update().where(where).values(definition=text))
