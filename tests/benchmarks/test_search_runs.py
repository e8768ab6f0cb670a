import itertools
from dataclasses import replace

import pytest

from benchmarks.recording import Recording, read_rows
from benchmarks.search.methods import find_method
from benchmarks.search.problem import box, single_objective
from benchmarks.search.record import record
from benchmarks.search.results import load
from benchmarks.search.run import Run
from benchmarks.search.suites import SUITES

SLOPE = single_objective(box(1, 0, 1), lambda x: x[0], optimum=0)


def test_a_method_that_never_stops_is_held_to_the_budget():
    calls = []
    run = Run(single_objective(box(2, 0, 1), lambda x: calls.append(x) or x @ x, 0), 12, seed=1)
    run.perform(find_method("cobyqa"))
    assert len(calls) == 12
    assert run.regret(1) == 0.5
    assert run.regret(12) < 0.5


def test_a_point_outside_the_space_is_refused():
    with pytest.raises(ValueError, match=r"-0\.1 is not a value of .*x0"):
        Run(SLOPE, 5, seed=1).evaluate({"x0": -0.1})


def test_four_workers_stay_busy_and_finish_out_of_order():
    tickets, told, running = itertools.count(), [], []

    def ask():
        ticket = next(tickets)
        running.append(ticket + 1 - len(told))
        return ticket, {"x0": 0.5}

    Run(replace(SLOPE, workers=4), 20, seed=1).drive(ask, lambda ticket, _: told.append(ticket))
    assert running == [1, 2, 3] + [4] * 17
    assert told != sorted(told) == list(range(20))


def test_with_noise_the_luckiest_point_is_scored_by_its_true_value():
    run = Run(replace(SLOPE, noise=10), 10, seed=1)
    observed = {x / 10: run.evaluate({"x0": x / 10})["value"] for x in range(10)}
    assert run.regret(10) == min(observed, key=observed.get) > 0


@pytest.mark.parametrize(("noise", "regret"), [(1, 0.25), (0, 0.75)])
def test_a_recommendation_counts_only_with_noise(noise, regret):
    run = Run(replace(SLOPE, noise=noise), 5, seed=1)
    run.drive(lambda: (None, {"x0": 0.75}), lambda *_: None, recommend=lambda: {"x0": 0.25})
    assert run.regret(5) == regret


def test_an_interrupted_record_resumes_to_the_same_results(tmp_path):
    cases = SUITES["bbob"].cases(["1", "2", "3"], dims=[2], instances=[1])
    record("bbob", "random", cases, budget=20, folder=tmp_path)
    uninterrupted = load("bbob", [tmp_path])["random@20"]
    path = tmp_path / "bbob" / "random@20.csv"
    path.write_bytes(path.read_bytes()[:-10])
    assert list(load("bbob", [tmp_path])["random@20"]) == cases[:2]

    record("bbob", "random", cases, budget=20, folder=tmp_path)

    resumed = load("bbob", [tmp_path])["random@20"]
    assert len(read_rows(path)) == 3
    assert all(resumed[case].regrets == uninterrupted[case].regrets for case in cases)


def test_a_recording_refuses_a_file_with_other_columns(tmp_path):
    Recording(tmp_path / "times.csv", ["seed"], ["seconds"]).add({"seed": 1, "seconds": 2.5})
    with pytest.raises(ValueError, match=r"times\.csv has the columns"):
        Recording(tmp_path / "times.csv", ["seed"], ["bytes"])
