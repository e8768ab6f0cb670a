import io
import os
import shutil
import sqlite3
import subprocess
from contextlib import closing
from pathlib import Path
from types import SimpleNamespace

import pytest

from tests.support.api import Api
from tests.support.server import COMMAND, Server

RELEASED_BACKUP = Path(__file__).parents[1] / "fixtures/v1/served/backup.db"


def names_in(path):
    with closing(sqlite3.connect(path)) as connection:
        return {name for (name,) in connection.execute("SELECT name FROM askwell_sessions")}


@pytest.mark.parametrize(
    ("any_server", "database"), [("sqlite", "postgres"), ("postgres", "sqlite")], indirect=True
)
def test_a_backup_made_while_running_restores_and_continues_alike(
    any_server, database, tmp_path, askwell_server
):
    session = Api(any_server.url).create(algorithm="jade")
    before = session.run(12)
    backup = tmp_path / "backup.db"

    assert askwell_server("backup", backup, "--database", any_server.database).returncode == 0
    assert askwell_server("restore", backup, "--database", database).returncode == 0

    with Server(tmp_path, database) as restored:
        copy = Api(restored.url).session(session.name)
        assert copy.trials() == before
        assert copy.next()["parameters"] == session.next()["parameters"]
        copy.api.create()


def test_each_nights_backup_replaces_the_last(api, any_server, tmp_path, askwell_server):
    backup = tmp_path / "nightly.db"
    shutil.copy(RELEASED_BACKUP, backup)
    for _ in range(2):
        name = api.create().name
        assert askwell_server("backup", backup, "--database", any_server.database).returncode == 0
        assert name in names_in(backup)
    assert list(tmp_path.iterdir()) == [backup]


def test_backup_and_restore_overwrite_nothing_else(sqlite_api, server, tmp_path, askwell_server):
    sqlite_api.create()
    where = {"ASKWELL_DATABASE": server.database}
    backup, notes, stopped = (tmp_path / name for name in ("backup.db", "notes", "stopped.db"))
    askwell_server("backup", backup, **where)
    askwell_server("migrate", "--database", stopped)
    notes.write_text("a week's measurements")

    assert "exists already" in askwell_server("backup", notes, **where).stderr
    assert "exists already" in askwell_server("backup", stopped, **where).stderr
    assert "itself" in askwell_server("backup", server.database, **where).stderr
    assert (notes.read_text(), names_in(stopped)) == ("a week's measurements", set())
    assert "holds sessions already" in askwell_server("restore", backup, **where).stderr
    mistyped = askwell_server("backup", "--database", tmp_path / "typo.db")
    assert (mistyped.returncode, (tmp_path / "typo.db").exists()) == (1, False)


@pytest.mark.parametrize("kept", [0, 50, 5000, -9000])
def test_a_backup_that_is_cut_short_is_refused(tmp_path, askwell_server, kept):
    (tmp_path / "cut.db").write_bytes(RELEASED_BACKUP.read_bytes()[:kept])
    result = askwell_server("restore", tmp_path / "cut.db", "--database", tmp_path / "new.db")
    assert (result.returncode, "cut short" in result.stderr) == (1, True)
    assert not (tmp_path / "new.db").exists()


@pytest.mark.slow
def test_a_backup_is_restored_from_a_read_only_folder(tmp_path):
    folder, target = tmp_path / "archive", tmp_path / "new.db"
    folder.mkdir()
    backup = Path(shutil.copy(RELEASED_BACKUP, folder))
    expected = names_in(backup)
    backup.chmod(0o400)
    folder.chmod(0o500)
    ordinary_rights = ["setpriv", "--bounding-set=-dac_override"] if os.geteuid() == 0 else []

    subprocess.run(
        [*ordinary_rights, *COMMAND, "restore", backup, "--database", target], check=True
    )

    assert names_in(target) == expected
    assert subprocess.run([*ordinary_rights, "touch", folder / "file"]).returncode != 0


def test_a_backup_is_restored_from_standard_input(tmp_path, askwell_server, monkeypatch):
    piped = SimpleNamespace(buffer=io.BytesIO(RELEASED_BACKUP.read_bytes()))
    monkeypatch.setattr("sys.stdin", piped)
    assert askwell_server("restore", "-", "--database", tmp_path / "new.db").returncode == 0
    assert names_in(tmp_path / "new.db") == names_in(shutil.copy(RELEASED_BACKUP, tmp_path))
