import math

import pytest

from benchmarks.search import scoring
from benchmarks.search.results import Result
from benchmarks.search.suites.suite import Case


def finished_at(run, every=1):
    counts = range(every, 101, every)
    return Result({count: 0.1 if count >= run else 5.0 for count in counts}, gap=20.0)


def results(*runs, every=1):
    return {Case(str(index), 5, 1): finished_at(run, every) for index, run in enumerate(runs)}


@pytest.mark.parametrize(("closed", "runs"), [(0.5, 1), (0.99, 17), (0.9999, 101)])
def test_runs_count_until_a_share_of_the_gap_is_closed(closed, runs):
    assert scoring.runs_needed(finished_at(17), closed) == runs


def test_between_checkpoints_the_middle_run_counts():
    assert scoring.runs_needed(finished_at(17, every=5), 0.99) == 18


def test_runs_are_averaged_geometrically_with_a_miss_as_one_beyond_the_budget():
    figures = scoring.summary(results(10, math.inf))
    assert figures["runs"] == pytest.approx(math.sqrt(10 * 101))
    assert figures["finished"] == 0.5


def test_only_shared_cases_count_and_ties_are_ties():
    figures = scoring.head_to_head(results(10, 20, math.inf, 5), results(80, 20, math.inf))
    assert figures["99%"] == pytest.approx(0.5)
    assert [figures[name] for name in ("n", "fewer", "tied", "more")] == [3, 1, 2, 0]


def test_counts_within_one_recorded_interval_are_tied():
    figures = scoring.head_to_head(results(16, 15), results(20, 20, every=5))
    assert (figures["tied"], figures["fewer"]) == (1, 1)
