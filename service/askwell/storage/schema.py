"""Bringing a database to today's schema, safely when several servers start at once."""

import logging
import time
from pathlib import Path

import sqlalchemy as sa

import askwell_migrations
from askwell.storage.backup import VERSION_TABLE as VERSION_TABLE
from askwell.storage.backup import copy_sqlite
from askwell.storage.database import Database, Sqlite, StorageError

MIGRATIONS = Path(askwell_migrations.__file__).parent
UPGRADE_LOCK = 0  # sessions lock their own ids, which start at 1

logger = logging.getLogger(__name__)


def stored_revision(database: Database) -> str | None:
    with database.read() as connection:
        if not sa.inspect(connection).has_table(VERSION_TABLE):
            return None
        query = sa.select(sa.column("version_num", sa.Text)).select_from(sa.table(VERSION_TABLE))
        revision: str | None = connection.scalar(query)
        return revision


def upgrade(
    database: Database, migrations: Path = MIGRATIONS, to: str | None = None, keep_copy: bool = True
) -> str:
    """Returns the revision reached, by default the newest.

    An existing SQLite file is copied before it is changed.
    """
    from alembic import command
    from alembic.config import Config
    from alembic.script import ScriptDirectory

    config = Config()
    config.set_main_option("script_location", str(migrations).replace("%", "%%"))
    known = [script.revision for script in ScriptDirectory.from_config(config).walk_revisions()]
    head = to or known[0]
    if head not in known:
        raise StorageError(f"schema {head} is newer than this askwell's {known[0]}; upgrade it")

    database.check_setup()
    with database.exclusive(UPGRADE_LOCK, patient=True):
        stored = stored_revision(database)
        if stored is not None and stored not in known:
            raise StorageError(
                f"{database} has schema {stored}, which is newer than this askwell's {head}. "
                "It was left untouched: upgrade askwell, or restore a backup"
            )
        if isinstance(database, Sqlite):
            database.use_write_ahead_log()
        if stored == head:
            return head
        if isinstance(database, Sqlite) and stored is not None and keep_copy:
            stamp = time.strftime("%Y%m%d-%H%M%S")
            copy = database.path.with_name(f"{database.path.name}.schema-{stored}-{stamp}.bak")
            copy_sqlite(database.path, copy)
            logger.info("Copied the database to %s before upgrading it", copy)
        with database.write() as connection:
            config.attributes["connection"] = connection
            command.upgrade(config, head)
        if stored is not None:
            logger.info("Upgraded the schema from %s to %s", stored, head)
    return head
