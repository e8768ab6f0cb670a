"""An import is written in pieces, and is still all or nothing."""

from contextlib import closing

import pytest

from askwell.sessions import adding, bulk, lifecycle
from askwell.sessions.service import Service
from tests.support.studies import Studies

ROWS = 3 * bulk.CHUNK + 7
TABLE = "x,y,value\n" + "".join(f"{row / ROWS},1,{row}\n" for row in range(ROWS))


@pytest.fixture
def study(database):
    with closing(Service.open(database)) as service:
        yield Studies(service).create()


def between_pieces(monkeypatch, *actions):
    waiting = list(actions)
    monkeypatch.setattr(bulk, "_give_way", lambda: waiting and waiting.pop(0)())


def test_nothing_shows_until_all_does_and_tells_go_on(study, monkeypatch):
    (running,) = study.ask()
    seen = []

    def look():
        study.tell(running, -1.0)
        (listed,) = lifecycle.list_all(study.service)
        snapshot = study.snapshot()
        seen.extend([listed.counts["completed"], snapshot.session.counts["completed"]])
        seen.append(len(snapshot.trials))

    between_pieces(monkeypatch, look)
    results = study.imported(TABLE).snapshot().results

    assert seen == [1, 1, 1]
    assert len({trial.told_order for trial in results}) == ROWS + 1


def test_an_import_that_dies_leaves_nothing(study, monkeypatch):
    def die():
        raise SystemExit

    for _ in range(2):
        between_pieces(monkeypatch, lambda: None, die)
        with pytest.raises(SystemExit):
            study.imported(TABLE)
        assert study.snapshot().trials == []
    assert [trial.id for trial in study.ask(2)] == [1, 2]
    assert len(study.imported(TABLE).snapshot().results) == ROWS


def test_a_result_that_is_added_meanwhile_is_kept(study, monkeypatch):
    addition = adding.Addition(parameters={"x": 3, "y": 3}, value=-1)
    between_pieces(monkeypatch, lambda: adding.add(study.service, study.name, addition, "test"))
    trials = study.imported(TABLE).snapshot().trials
    assert [trial.metrics["value"] for trial in trials] == list(range(-1, ROWS))
