import pytest

from benchmarks.durability.storm import Size, run_storm
from benchmarks.service import load


@pytest.mark.parametrize("kind", ["sqlite", "postgres"])
def test_kills_and_dropped_answers_lose_nothing(kind, request, tmp_path):
    postgres = request.getfixturevalue("postgres") if kind == "postgres" else None
    size = Size(workers=4, kills=10, budget=12, pace=0.15, lease=1)

    audit, inflicted = run_storm(tmp_path, postgres, size)

    assert audit.faults == []
    assert audit.results > 0
    assert (inflicted["server kills"], inflicted["worker kills"]) == (4, 6)


def test_many_clients_are_served_while_models_are_fitted(any_server):
    names = load.prepare(any_server.port, sessions=6)
    timings = load.drive(any_server.port, names, clients=16, rounds=2)
    assert len(timings.tells) == len(timings.heartbeats) == 32
    assert not {"initial", "fallback"} & set(timings.origins)
