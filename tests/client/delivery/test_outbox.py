import json
import shutil
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import httpx
import pytest

from askwell_client import AccessDenied, Client, Conflict, Float, InvalidInput, Unavailable
from tests.support.clients import run_askwell, states
from tests.support.server import Server

FIXTURES = Path(__file__).parents[2] / "fixtures"


def letters(folder):
    return [json.loads(path.read_text()) for path in sorted(folder.glob("*.json"))]


@pytest.fixture
def stranded(create, network):
    """A session whose first result, 1.5, waits in the outbox."""
    session = create()
    trial = session.ask()
    network.down = True
    assert trial.tell(1.5) is None
    network.down = False
    return session


def test_a_result_is_on_disk_before_it_is_sent_and_gone_after(create, server, name, outbox):
    session = create()
    seen = []
    hooks = {"request": [lambda request: seen.append(letters(outbox))]}
    with httpx.Client(event_hooks=hooks) as http, Client(server.url, "s3cret", http=http) as client:
        client.session(name).tell(session.ask().id, 1.5)
    [letter] = seen[-1]
    assert (letter["format"], letter["result"]) == (1, {"value": 1.5})
    assert "s3cret" not in json.dumps(letter)
    assert list(outbox.iterdir()) == []


@pytest.mark.slow
def test_a_result_told_while_the_server_is_down_arrives_once(tmp_path, outbox, monkeypatch):
    token = "a-token-for-this-test-and-no-other"
    monkeypatch.setenv("ASKWELL_TOKEN", token)
    with Server(tmp_path, ASKWELL_ADMIN_TOKEN=token) as server, Client(server.url) as client:
        with Client(server.url, "wrong") as stranger, pytest.raises(AccessDenied):
            stranger.sessions()
        session = client.create_session("s", [Float("x", 0, 1)], 2, algorithm="random")
        session.ask()
        server.kill()
        told = run_askwell("tell", "s", 1, "-7.5e-05", "--url", server.url, "--retry-seconds", 0)
        assert told.code == 0
        assert str(outbox) in told.err
        with ThreadPoolExecutor() as pool:
            loop = pool.submit(lambda: [trial.tell(1).id for trial in session])
            server.start()
            assert loop.result() == [2]
        assert [trial.value for trial in session.trials()] == [-7.5e-05, 1]
    assert letters(outbox) == []


def test_the_next_ask_delivers_a_waiting_result(stranded, outbox):
    assert letters(outbox)[0]["session_uid"] == stranded.info().uid
    stranded.ask()
    assert (stranded.best().value, letters(outbox)) == (1.5, [])


def test_a_result_whose_answer_was_lost_counts_once(create, client, network):
    session = create()
    network.lose["tell"] = [httpx.ReadError("lost")] * 20
    assert session.ask().tell(1.5) is None
    network.lose.clear()
    assert client.flush().delivered == 1
    assert states(session) == ["completed"]


def test_clients_that_flush_at_once_do_no_harm(stranded, server, outbox):
    def flush(_):
        with Client(server.url) as client:
            return client.flush()

    with ThreadPoolExecutor(4) as pool:
        reports = list(pool.map(flush, range(4)))
    assert not any(report.refused or report.waiting for report in reports)
    assert (states(stranded), letters(outbox)) == (["completed"], [])


def test_a_result_never_lands_in_a_later_session_of_the_same_name(stranded, create, outbox, caplog):
    stranded.delete()
    successor = create()
    successor.ask()
    assert states(successor) == ["running"]
    [kept] = letters(outbox / "refused")
    assert (kept["result"], list(kept["point"])) == ({"value": 1.5}, ["x"])
    assert "refused the result of trial 1" in caplog.text


def test_a_result_stays_with_its_point_when_the_number_has_passed_to_another(
    stranded, client, outbox
):
    [path] = outbox.iterdir()
    path.write_text(json.dumps(letters(outbox)[0] | {"point": {"x": 4.25}}))
    client.flush()
    assert (stranded.best().parameters, stranded.best().value) == ({"x": 4.25}, 1.5)


def test_a_refused_result_is_kept_and_can_be_sent_again(create, client, outbox):
    session = create()
    session.ask().tell(1.5)
    with pytest.raises(Conflict, match=r"1\.5.*kept: .*refused"):
        session.tell(1, 1.7)
    assert client.flush().delivered == 0
    session.retract(1, "the second was right")
    assert client.flush(refused=True).delivered == 1
    assert (session.best().value, letters(outbox / "refused")) == (1.7, [])


def test_a_result_with_an_odd_metric_is_kept(create, outbox):
    with pytest.raises(InvalidInput, match="mesh"):
        create().ask().tell({"value": 1.5, "mesh": object()})
    assert letters(outbox / "refused")[0]["result"]["metrics"]["value"] == 1.5


def test_a_result_waits_for_a_valid_token(create, client, network):
    session = create()
    trial = session.ask()
    network.answers = [httpx.Response(401)]
    with pytest.raises(AccessDenied, match="waits in"):
        trial.tell(1.5)
    assert client.flush().delivered == 1


@pytest.mark.parametrize("status", [404, 500])
def test_a_result_outlasts_a_confused_proxy(create, client, network, status):
    trial = create().ask()
    network.answers = [httpx.Response(status, text="<html>")]
    assert trial.tell(1.5) is None
    assert client.flush().delivered == 1


def test_another_servers_result_stays_until_it_is_said_to_have_moved(stranded, server, network):
    renamed = server.url.replace("127.0.0.1", "localhost")
    with Client(renamed) as client:
        assert server.url in client.flush().elsewhere[0]
        assert states(stranded) == ["running"]
        assert client.flush(moved_from=server.url).delivered == 1


def test_unreadable_files_are_reported_and_block_nothing(stranded, client, outbox):
    (outbox / "0-damaged.json").write_text('{"format": 1, "url')
    (outbox / "1-newer.json").write_text('{"format": 2}')
    report = client.flush()
    assert report.delivered == 1
    assert ["damaged" in report.waiting[0], "newer askwell" in report.waiting[1]] == [True, True]
    assert len(list(outbox.iterdir())) == 2


def test_an_unwritable_outbox_stops_no_tell(create, network, outbox):
    outbox.write_text("a file is in the way")
    session = create()
    assert session.ask().tell(1.5).state == "completed"
    trial = session.ask()
    network.down = True
    assert trial.tell(2.5) is None
    network.down = False
    session.ask()
    assert session.trial(2).value == 2.5


def test_a_result_that_is_nowhere_but_in_memory_is_raised_on_closing(
    create, client, network, outbox
):
    outbox.write_text("a file is in the way")
    trial = create().ask()
    network.down = True
    trial.tell(2.5)
    with pytest.raises(Unavailable, match=r"trial 1 .*2\.5"):
        client.close()


def test_a_result_stored_by_version_1_is_delivered(create, client, outbox):
    session = create(name="outbox-v1", budget=2, objectives=[{"name": "distortion"}])
    session.ask_batch(2)
    shutil.copytree(FIXTURES / "v1" / "outbox", outbox)
    for path in outbox.iterdir():
        path.write_text(path.read_text().replace("0" * 32, session.info().uid))
    assert client.flush(moved_from="http://127.0.0.1:8000").delivered == 2
    first, second = session.trials()
    assert first.metrics == {"distortion": 0.12345678901234568, "penetration": 3.5}
    assert (first.parameters, first.raw["metadata"]) == ({"x": 1.25}, {"note": "溶接"})
    assert (second.state, second.reason) == ("failed", "solver diverged")
    session.delete()
