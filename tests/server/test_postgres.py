"""Other people's Postgres: how it is set up, what stands in front of it, and how it fails."""

import uuid
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import psycopg
import pytest
import sqlalchemy as sa

from askwell.storage import postgres as backend
from askwell.storage.database import LockTimeoutError, open_database
from tests.support.api import Api
from tests.support.clients import eventually
from tests.support.proxies import pgbouncer
from tests.support.server import Server

WAITING = "SELECT count(*) FROM pg_locks WHERE NOT granted"


def execute(database, *statements):
    with psycopg.connect(database, autocommit=True) as connection:
        for statement in statements:
            cursor = connection.execute(statement)
        return cursor.fetchone()[0] if cursor.description else None


def test_a_dropped_connection_is_not_noticed(postgres_server):
    session = Api(postgres_server.url).create()
    trial = session.next()
    with psycopg.connect(postgres_server.database) as connection:
        dropped = connection.execute(
            "SELECT pg_terminate_backend(pid, 5000) FROM pg_stat_activity "
            "WHERE datname = current_database() AND pid <> pg_backend_pid()"
        ).fetchall()
    assert dropped
    assert session.tell(trial, value=1)["state"] == "completed"


def test_a_database_outage_is_a_503_and_heals_by_itself(postgres, postgres_server):
    session = Api(postgres_server.url).create()
    told, running = session.run(1)[0], session.next()

    postgres.crash()
    try:
        assert "again later" in session.tell(running, value=1, expect=503)["detail"]
        assert session.api.http.get("/healthz").status_code == 503
    finally:
        postgres.start()

    assert session.trials() == [told, running]
    assert session.tell(running, value=1)["state"] == "completed"


def test_a_tell_survives_a_crash_though_synchronous_commit_is_off(postgres, postgres_server):
    database, api = postgres_server.database, Api(postgres_server.url)
    hasty = "ALTER SYSTEM SET synchronous_commit = off", "ALTER SYSTEM SET wal_writer_delay = '10s'"
    execute(database, *hasty, "SELECT pg_reload_conf()")
    try:
        eventually(lambda: execute(database, "SHOW synchronous_commit") == "off")
        session = api.create()
        told = session.run(5)
        postgres.crash()
        postgres.start()
    finally:
        execute(database, "ALTER SYSTEM RESET ALL", "SELECT pg_reload_conf()")
    assert session.trials() == told


def test_a_lock_that_is_never_freed_stops_its_session_only(postgres_server):
    api = Api(postgres_server.url)
    stuck, other = api.create(), api.create()
    trials = stuck.take(40)
    with psycopg.connect(postgres_server.database) as vanished, ThreadPoolExecutor(41) as pool:
        vanished.execute("SELECT 1 FROM askwell_sessions WHERE name = %s FOR UPDATE", [stuck.name])
        refusals = [pool.submit(stuck.tell, trial, value=1, expect=503) for trial in trials]
        refusals.append(pool.submit(stuck.call, "POST", "/ask", expect=503))
        eventually(lambda: execute(postgres_server.database, WAITING) >= 2)

        assert api.http.get("/healthz").status_code == 200
        assert other.run(1)[0]["state"] == "completed"
        assert stuck.get()["counts"]["running"] == 40

        assert not any(refusal.done() for refusal in refusals), "the others had to wait"
        assert all("locked" in refusal.result()["detail"] for refusal in refusals)
    assert stuck.tell(trials[0], value=1)["state"] == "completed"


def test_the_wait_for_another_servers_ask_ends(postgres, monkeypatch):
    monkeypatch.setattr(backend, "ADVISORY_LOCK_SECONDS", 0.05)
    with closing(open_database(postgres.new_database())) as database, database.exclusive(7):
        since = database.available_since
        with pytest.raises(LockTimeoutError), database.exclusive(7):
            pass
        with database.exclusive(8):
            assert database.available_since == since


def ask_in_batches(api):
    session = api.create(algorithm="jade", budget=60)
    for _ in range(8):
        for trial in session.take(6)[:2]:
            session.tell(trial, value=trial["parameters"]["x"])
    return session.get()["counts"]["completed"]


def test_pgbouncer_in_transaction_mode_serves_batches(postgres, tmp_path, askwell_server):
    with (
        pgbouncer(postgres.new_database(), postgres.system_user) as pooled,
        Server(tmp_path, pooled) as server,
        ThreadPoolExecutor(4) as pool,
    ):
        assert list(pool.map(ask_in_batches, [Api(server.url)] * 4)) == [16] * 4
        assert askwell_server("backup", tmp_path / "copy.db", "--database", pooled).returncode == 0


def test_the_workers_share_the_connections_allowed(postgres, tmp_path, askwell_server):
    owner, user = postgres.new_database(), f"user_{uuid.uuid4().hex}"
    # A closed connection counts until its process has gone.
    execute(
        owner, f"CREATE USER {user} CONNECTION LIMIT 10", f"GRANT ALL ON SCHEMA public TO {user}"
    )
    database = as_user(owner, user)
    with Server(tmp_path, database, "--connections", "4") as server, ThreadPoolExecutor(12) as pool:
        api = Api(server.url)
        assert [len(told) for told in pool.map(lambda _: api.create().run(3), range(12))] == [
            3
        ] * 12

    refused = askwell_server("serve", "--database", database, "--workers", 30)
    assert "raise --connections" in refused.stderr


def as_user(database, user):
    return sa.make_url(database).set(username=user).render_as_string()


@pytest.mark.parametrize("encoding", ["LATIN1", "SQL_ASCII"])
def test_another_encoding_is_refused_in_one_line(postgres, askwell_server, encoding):
    database = postgres.new_database(f"ENCODING {encoding} LOCALE 'C' TEMPLATE template0")
    result = askwell_server("serve", "--database", database)
    (line,) = result.stderr.splitlines()
    assert (result.returncode, encoding in line, "UTF8" in line) == (1, True, True)


@pytest.mark.parametrize(
    ("has_tables", "rights"),
    [
        (False, "REVOKE CREATE ON SCHEMA public FROM PUBLIC"),
        (False, "REVOKE ALL ON SCHEMA public FROM PUBLIC"),
        (True, "GRANT SELECT ON ALL TABLES IN SCHEMA public TO PUBLIC"),
        (True, "GRANT ALL ON ALL TABLES IN SCHEMA public TO PUBLIC"),
    ],
)
def test_missing_rights_are_refused_in_one_line(postgres, askwell_server, has_tables, rights):
    database, user = postgres.new_database(), f"user_{uuid.uuid4().hex}"
    if has_tables:
        askwell_server("migrate", "--database", database)
    execute(database, f"CREATE USER {user}", rights)

    result = askwell_server("migrate", "--database", as_user(database, user))

    (line,) = result.stderr.splitlines()
    assert (result.returncode, "GRANT" in line) == (1, True)
