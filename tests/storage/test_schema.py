import shutil
import sqlite3
from contextlib import closing

import pytest
import sqlalchemy as sa
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext

from askwell.problem.definition import Definition
from askwell.sessions import lifecycle
from askwell.sessions.service import Service
from askwell.storage import schema, tables
from askwell.storage.database import StorageError, open_database
from tests.support.api import definition


def later_migrations(folder, head, body):
    migrations = shutil.copytree(schema.MIGRATIONS, folder / "migrations")
    (migrations / "versions" / "later.py").write_text(
        "from alembic import op\n"
        f"revision, down_revision = 'later', {head!r}\n"
        "def upgrade():\n"
        "    op.execute('ALTER TABLE askwell_sessions ADD COLUMN colour TEXT')\n"
        f"    {body}\n"
    )
    return migrations


def test_the_migrations_build_the_tables_that_the_code_uses(database):
    with closing(Service.open(database)) as service, service.database.read() as connection:
        context = MigrationContext.configure(
            connection, opts={"version_table": schema.VERSION_TABLE}
        )
        assert compare_metadata(context, tables.metadata) == []


def test_another_programs_tables_are_left_alone(database):
    with closing(open_database(database)) as opened:
        with opened.write() as connection:
            connection.exec_driver_sql("CREATE TABLE alembic_version (version_num TEXT)")
            connection.exec_driver_sql("CREATE TABLE sessions (id INTEGER)")
            connection.exec_driver_sql("INSERT INTO alembic_version VALUES ('theirs')")
        schema.upgrade(opened)
        assert lifecycle.list_all(Service(opened)) == []
        with opened.read() as connection:
            assert connection.scalar(sa.text("SELECT * FROM alembic_version")) == "theirs"


def test_a_newer_schema_is_refused_untouched(database, tmp_path):
    with closing(open_database(database)) as opened:
        schema.upgrade(opened, later_migrations(tmp_path, schema.upgrade(opened), "pass"))
        with pytest.raises(StorageError, match="newer than this askwell"):
            schema.upgrade(opened)
        assert schema.stored_revision(opened) == "later"


def test_a_migration_that_fails_changes_nothing(database, tmp_path):
    with closing(open_database(database)) as opened:
        head = schema.upgrade(opened)
        with pytest.raises(ZeroDivisionError):
            schema.upgrade(opened, later_migrations(tmp_path, head, "1 / 0"))
        assert schema.stored_revision(opened) == head
        with opened.read() as connection:
            columns = sa.inspect(connection).get_columns("askwell_sessions")
        assert "colour" not in [column["name"] for column in columns]


def test_a_sqlite_file_is_copied_before_a_migration(tmp_path):
    with closing(Service.open(str(tmp_path / "askwell.db"))) as service:
        lifecycle.create(service, Definition(**definition(name="precious")), "test")
        head = schema.upgrade(service.database)
        assert not list(tmp_path.glob("*.bak"))
        schema.upgrade(service.database, later_migrations(tmp_path, head, "pass"))

    (copy,) = tmp_path.glob("*.bak")
    with closing(Service.open(str(copy))) as before:
        assert [session.name for session in lifecycle.list_all(before)] == ["precious"]


def test_sqlite_syncs_every_commit_to_a_write_ahead_log(tmp_path):
    path = tmp_path / "askwell.db"
    with closing(Service.open(f"sqlite:///{path}")) as service, service.database.write() as writer:
        assert writer.exec_driver_sql("PRAGMA synchronous").scalar() == 2
    with closing(sqlite3.connect(path)) as reader:
        assert reader.execute("PRAGMA journal_mode").fetchone() == ("wal",)


@pytest.mark.parametrize(
    ("location", "named"),
    [
        ("sqlite://", "in-memory"),
        ("mysql://localhost/lab", "not supported"),
        ("no/such/folder/askwell.db", "does not exist"),
        ("postgresql://user:secret@localhost:port/lab", "cannot be read"),
    ],
)
def test_an_unusable_database_is_named(location, named):
    with pytest.raises(StorageError, match=named) as refusal:
        open_database(location)
    assert "secret" not in str(refusal.value)


def test_an_sql_error_is_not_an_outage(database):
    with closing(open_database(database)) as opened:
        since = opened.available_since
        for statement in ("SELEKT 1", "SELECT * FROM nowhere"):
            with pytest.raises(sa.exc.DBAPIError), opened.write() as connection:
                connection.exec_driver_sql(statement)
        assert opened.available_since == since
