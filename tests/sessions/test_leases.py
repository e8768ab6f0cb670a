import time

LEASE = 0.3


def outlast_lease():
    time.sleep(LEASE + 0.05)


def expire_one(session):
    """A trial whose lease ran out, in a session whose later trials have no lease."""
    trial = session.next()
    outlast_lease()
    assert session.edit(lease_seconds=None)["counts"]["expired"] == 1
    return trial


def test_a_lease_runs_out_with_nobody_asking_and_the_budget_is_whole(api):
    session = api.create(budget=3, lease_seconds=LEASE)
    lost = session.next()
    outlast_lease()

    listed = next(s for s in api.call("GET", "/sessions")["sessions"] if s["name"] == session.name)
    assert (listed["counts"]["expired"], listed["spent"]) == (1, 0)
    session.edit(lease_seconds=600)
    retry, *_ = session.run(3)

    assert (retry["parameters"], retry["retry_of"], retry["attempt"]) == (lost["parameters"], 1, 2)
    assert session.ask()["status"] == "done"


def test_there_is_no_lease_unless_one_is_set(api):
    session = api.create()
    trial = session.next()
    session.edit(lease_seconds=0.001)
    time.sleep(0.01)
    assert session.trials()[0]["state"] == "running"
    assert trial["lease_expires_at"] is None


def test_a_heartbeat_moves_the_lease_on(api):
    session = api.create(lease_seconds=600)
    trial = session.next()
    assert session.heartbeat(trial)["lease_expires_at"] > trial["lease_expires_at"]


def test_a_late_result_is_kept_beside_the_retry_even_past_the_budget(api):
    session = api.create(budget=1, lease_seconds=LEASE)
    late = expire_one(session)
    retry = session.next()
    assert session.heartbeat(late)["state"] == "expired"

    session.tell(late, value=1), session.tell(retry, value=2)

    assert [trial["state"] for trial in session.trials()] == ["completed"] * 2
    assert (session.best()["id"], session.ask()["status"]) == (late["id"], "done")
    assert "told late" in [event["action"] for event in session.events()]


def test_a_point_that_reported_late_is_not_run_again(api):
    session = api.create(lease_seconds=LEASE)
    late = expire_one(session)
    retry = session.next()
    session.tell(late, value=1)
    session.tell(retry, failed="node rebooted", retry=True)
    assert session.next()["parameters"] != late["parameters"]


def test_a_heartbeat_revives_a_trial_that_nobody_has_taken_over(api):
    session = api.create(lease_seconds=LEASE)
    trial = expire_one(session)
    assert session.heartbeat(trial)["state"] == "running"
    assert session.next()["parameters"] != trial["parameters"]


def test_only_a_retryable_failure_is_retried_and_three_times_at_most(api):
    session = api.create()
    tries = []
    for _ in range(3):
        trial = session.next()
        tries.append(session.tell(trial, failed="licence server down", retry=True))
        assert session.tell(trial, failed="licence server down", retry=True) == tries[-1]
    diverged = session.tell(session.next(), failed="solver diverged")

    assert [(t["state"], t["parameters"]) for t in tries] == [
        ("expired", tries[0]["parameters"])
    ] * 3
    assert (diverged["state"], session.get()["spent"]) == ("failed", 1)
    assert session.next()["parameters"] not in (tries[0]["parameters"], diverged["parameters"])


def test_five_failures_in_a_row_pause_the_session(api):
    session = api.create()
    straggler = session.next()
    for _ in range(4):
        session.tell(session.next(), failed="diverged")
    session.run(1)
    for count in range(5):
        session.tell(session.next(), failed=f"mesh error {count}")

    answer = session.ask()
    assert answer["status"] == "paused"
    assert "mesh error 4" in answer["message"]
    assert f"askwell resume {session.name}" in answer["message"]
    assert session.tell(straggler, value=1)["state"] == "completed"

    session.edit(paused=False)
    session.tell(session.next(), failed="diverged")
    assert session.ask()["status"] == "ok"


def test_an_outage_that_outlasts_the_retries_pauses_too(api):
    session = api.create(max_failures=2)
    for _ in range(6):
        session.tell(session.next(), failed="licence server down", retry=True)
    assert session.ask()["status"] == "paused"


def test_pausing_after_failures_can_be_turned_off(api):
    session = api.create(max_failures=0, budget=7)
    for _ in range(7):
        session.tell(session.next(), failed="diverged")
    assert (session.ask()["status"], session.get()["paused"]) == ("done", False)
