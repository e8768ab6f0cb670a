import math

import numpy as np
import pytest

from benchmarks.search import scoring
from benchmarks.search.report import comparison
from benchmarks.search.results import Result
from benchmarks.search.suites.suite import Case


def results(*regrets_at_50_and_100):
    return {
        Case(str(function), 5, 1): Result({50: early, 100: late}, cpu_seconds=1.0)
        for function, (early, late) in enumerate(regrets_at_50_and_100)
    }


@pytest.mark.parametrize(
    ("ours", "theirs", "worth"),
    [
        (0.98, 1, 1),
        (0.995, 1, 0.5),
        (1.005, 1, 0.5),
        (1.02, 1, 0),
        (1e-12, 1e-7, 0.5),
        (1e-7, 1e-5, 1),
        (math.inf, math.inf, 0.5),
        (1e9, math.inf, 1),
        (math.inf, 1e9, 0),
    ],
)
def test_a_case_is_won_tied_or_lost(ours, theirs, worth):
    ratios = scoring.regret_ratios(results((ours, ours)), results((theirs, theirs)), 100, 100)
    assert scoring.wins(ratios) == worth


def test_the_mean_ratio_is_geometric_and_clipped():
    assert scoring.mean_ratio(np.array([1e-9, 4])) == pytest.approx(0.2)
    assert scoring.mean_ratio(np.array([math.inf, 0.25])) == pytest.approx(5)


def test_only_shared_cases_count_and_early_is_set_against_late():
    figures = scoring.head_to_head(results((2, 1), (9, 9)), results((8, 1.5)), 50, 100)
    expected = {"wins@50": 1, "ratio@50": 0.25, "wins@100": 1, "ratio@100": 2 / 3, "50v100": 0}
    assert figures == pytest.approx({"n": 1, **expected, "cpu": 1})


def test_a_checkpoint_that_was_not_recorded_gives_no_figure():
    short = {Case("0", 5, 1): Result({50: 1.0}, 1.0)}
    figures = scoring.head_to_head(short, results((4, 2)), 50, 100)
    assert figures["50v100"] == 1
    assert math.isnan(figures["wins@100"])


def test_the_best_peer_is_picked_per_case_and_checkpoint_from_peers_alone():
    methods = {
        "auto": results((1, 1), (1, 1)),
        "gp": results((0.1, 0.1), (0.1, 0.1)),
        "cobyqa": results((4, 4), (9, 1)),
        "bads": results((9, 1), (4, 4)),
    }
    best = comparison("auto", methods, 50, 100)["best-of-peers"]
    assert (best["ratio@50"], best["ratio@100"]) == pytest.approx((0.25, 1))
