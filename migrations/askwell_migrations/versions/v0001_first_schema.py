"""The first schema. It repeats the tables on purpose: a migration must never change."""

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None


def upgrade() -> None:
    op.create_table(
        "askwell_sessions",
        sa.Column("id", sa.Integer, primary_key=True),
        sa.Column("uid", sa.Text, nullable=False),
        sa.Column("name", sa.Text, nullable=False),
        sa.Column("definition", sa.Text, nullable=False),
        sa.Column("created_as", sa.Text, nullable=False),
        sa.Column("pause_reason", sa.Text),
        sa.Column("failure_streak", sa.Integer, nullable=False),
        sa.Column("epoch", sa.Integer, nullable=False),
        sa.Column("ask_count", sa.Integer, nullable=False),
        sa.Column("trial_count", sa.Integer, nullable=False),
        sa.Column("told_count", sa.Integer, nullable=False),
        sa.Column("created_at", sa.Double, nullable=False),
        sa.Column("updated_at", sa.Double, nullable=False),
        sa.UniqueConstraint("name", name="askwell_sessions_name"),
        sqlite_autoincrement=True,
    )
    op.create_table(
        "askwell_trials",
        sa.Column("session_id", sa.Integer, primary_key=True, autoincrement=False),
        sa.Column("number", sa.Integer, primary_key=True, autoincrement=False),
        sa.Column("state", sa.String(16), nullable=False),
        sa.Column("origin", sa.Text, nullable=False),
        sa.Column("parameters", sa.Text, nullable=False),
        sa.Column("suggested", sa.Text),
        sa.Column("point_key", sa.Text, nullable=False),
        sa.Column("suggested_key", sa.Text),
        sa.Column("metrics", sa.Text, nullable=False),
        sa.Column("non_finite", sa.Text, nullable=False),
        sa.Column("std_errors", sa.Text, nullable=False),
        sa.Column("metadata", sa.Text, nullable=False),
        sa.Column("reason", sa.Text),
        sa.Column("worker", sa.Text),
        sa.Column("ask_key", sa.Text),
        sa.Column("add_key", sa.Text),
        sa.Column("charged", sa.Boolean, nullable=False),
        sa.Column("attempt", sa.Integer, nullable=False),
        sa.Column("retry_of", sa.Integer),
        sa.Column("awaits_retry", sa.Boolean, nullable=False),
        sa.Column("ticket", sa.BigInteger),
        sa.Column("ticket_epoch", sa.Integer),
        sa.Column("told_order", sa.Integer),
        sa.Column("lease_expires_at", sa.Double),
        sa.Column("created_at", sa.Double, nullable=False),
        sa.Column("started_at", sa.Double),
        sa.Column("finished_at", sa.Double),
        sa.ForeignKeyConstraint(["session_id"], ["askwell_sessions.id"], ondelete="CASCADE"),
    )
    op.create_index("askwell_trials_point", "askwell_trials", ["session_id", "point_key"])
    op.create_index("askwell_trials_ask", "askwell_trials", ["session_id", "ask_key"])
    op.create_index("askwell_trials_add", "askwell_trials", ["session_id", "add_key"])
    op.create_index("askwell_trials_state", "askwell_trials", ["session_id", "state", "charged"])
    op.create_index("askwell_trials_suggested", "askwell_trials", ["session_id", "suggested_key"])
    op.create_index("askwell_trials_told", "askwell_trials", ["session_id", "told_order"])
    op.create_table(
        "askwell_searches",
        sa.Column("session_id", sa.Integer, primary_key=True, autoincrement=False),
        sa.Column("epoch", sa.Integer, nullable=False),
        sa.Column("budget", sa.Integer, nullable=False),
        sa.Column("told_count", sa.Integer, nullable=False),
        sa.Column("state", sa.Text, nullable=False),
        sa.ForeignKeyConstraint(["session_id"], ["askwell_sessions.id"], ondelete="CASCADE"),
    )
    op.create_table(
        "askwell_generations",
        sa.Column("session_id", sa.Integer, primary_key=True, autoincrement=False),
        sa.Column("number", sa.Integer, primary_key=True, autoincrement=False),
        sa.Column("record", sa.Text, nullable=False),
        sa.ForeignKeyConstraint(["session_id"], ["askwell_sessions.id"], ondelete="CASCADE"),
    )
    op.create_table(
        "askwell_events",
        sa.Column("session_id", sa.Integer, primary_key=True, autoincrement=False),
        sa.Column("number", sa.Integer, primary_key=True, autoincrement=False),
        sa.Column("time", sa.Double, nullable=False),
        sa.Column("actor", sa.Text, nullable=False),
        sa.Column("action", sa.Text, nullable=False),
        sa.Column("trial", sa.Integer),
        sa.Column("reason", sa.Text),
        sa.Column("details", sa.Text, nullable=False),
        sa.ForeignKeyConstraint(["session_id"], ["askwell_sessions.id"], ondelete="CASCADE"),
    )
    op.create_table(
        "askwell_tokens",
        sa.Column("digest", sa.Text, primary_key=True),
        sa.Column("name", sa.Text, nullable=False),
        sa.Column("role", sa.Text, nullable=False),
        sa.Column("sessions", sa.Text),
        sa.Column("created_at", sa.Double, nullable=False),
        sa.Column("revoked_at", sa.Double),
    )
