import numpy as np

from benchmarks.recording import read_rows
from benchmarks.sources import report
from benchmarks.sources.__main__ import main
from benchmarks.sources.pairs import DIMENSIONS, Pair


def test_no_family_is_both_tuned_on_and_held_out():
    assert not set(DIMENSIONS["tuning"]) & set(DIMENSIONS["held-out"])


def test_a_relative_follows_the_real_problem_and_the_others_do_not():
    pair, points = Pair("tolerance", 5, 0), np.random.default_rng(0).random((300, 5))
    related, unrelated, misleading = (
        np.corrcoef(pair.real(points), pair.other(kind)(points))[0, 1]
        for kind in ("related", "unrelated", "misleading")
    )
    assert related > 0.9 > 0.5 > abs(unrelated)
    assert misleading < -0.9


def test_a_recording_resumes_and_compares_with_the_search_alone(tmp_path):
    arguments = ["runs", "--suite", "tuning", "--every", "99", "--kinds", "related"]
    arguments += ["--results", str(tmp_path), "--methods", "alone"]
    main(arguments)
    main([*arguments, "learn_from"])
    alone, learning = (float(row["cost"]) for row in read_rows(tmp_path / "runs.csv"))
    assert f"| {learning:.1f} | {learning / alone:.2f} | 1 | 1 |" in "".join(report.lines(tmp_path))
