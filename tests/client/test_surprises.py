"""The session, or the server's database, changes under a worker that is at work."""

import sys
import time

import httpx
import pytest

from askwell_client import Choice, Float, Int, InvalidInput, RetryTrial, Unavailable
from tests.support.clients import states


def test_results_keep_their_points_when_the_database_is_rolled_back(client, create, name, tmp_path):
    session = create(budget=5)
    backup = tmp_path / "backup.json"
    backup.write_bytes(session.export("json"))
    session.add({"x": 0.125}), session.add({"x": 0.25})
    before = list(session.ask_batch(2))
    session.delete()
    client.import_session(name, backup)

    trials = [*before, session.ask()]
    for trial in trials:
        trial.tell(trial.parameters["x"])

    stored = {trial.parameters["x"]: trial.value for trial in session.trials("completed")}
    assert stored == {trial.parameters["x"]: trial.parameters["x"] for trial in trials}


def test_optimize_stops_at_a_new_parameter_and_spends_nothing_on_it(create):
    session = create()

    def function(x):
        session.edit(parameters=[Float("x", -5, 5), Float("y", 0, 1, default=0)])
        return x

    with pytest.raises(InvalidInput, match=r"edited \(y\)"):
        session.optimize(function, progress=False)
    assert states(session) == ["completed", "expired"]


def test_an_exhausted_space_still_gets_its_handed_back_point_run(create):
    session, first_try = create([Int("n", 1, 2)], budget=5), [True]

    def function(n):
        if n == 2 and first_try and first_try.pop():
            time.sleep(0.5)
            raise RetryTrial("no licence")
        return n

    session.optimize(function, parallel=2, progress=False)
    assert sorted(states(session)) == ["completed", "completed", "expired"]


def test_an_ask_that_gave_up_is_fetched_by_the_next(create, network):
    session = create()
    network.lose["ask"] = [httpx.ReadError("lost")] * 50
    with pytest.raises(Unavailable):
        session.ask()
    network.lose.clear()
    assert (session.ask().id, states(session)) == (1, ["running"])


@pytest.mark.parametrize(
    ("parameter", "named"),
    [
        (Float("x", 0.25, 0.75, step=0.25), "0.25 as 0.2"),
        (Float("x", 1e-6, 1, log=True), "1e-06 as 0.0"),
        (Choice("x", [0.8, 1.25]), "1.25 as 1.2"),
    ],
)
def test_a_format_with_too_few_digits_spends_no_budget(askwell, create, name, parameter, named):
    session = create([parameter])
    assert named in askwell("run", name, "--", sys.executable, "-c", "pass", "{{x:.1f}}").err
    assert states(session) == []
