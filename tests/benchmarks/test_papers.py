"""A quick seeded part of each paper's rerun, and the command that records and checks them."""

import math
from pathlib import Path

import numpy as np
import pytest

from askwell.optimizers import registry
from askwell.optimizers.domain import Box
from askwell.optimizers.protocol import Task
from benchmarks.papers import matsuki
from benchmarks.papers.__main__ import STUDIES, main
from benchmarks.papers.epitropakis import rank_sum_verdict
from benchmarks.papers.functions.common import rastrigin, sphere
from benchmarks.papers.running import evaluate
from benchmarks.papers.study import Selection
from benchmarks.recording import read_rows


def measured(paper, selection):
    study = STUDIES[paper]
    rows = (case | study.measure(case) for case in study.cases(selection))
    return [{key: str(value) for key, value in row.items()} for row in rows]


def assert_within_tolerances(paper, rows, count):
    checks = list(STUDIES[paper].checks(rows))
    assert [check for check in checks if not check.holds] == []
    assert len(checks) == count


def test_matsukis_ackley_in_ten_dimensions():
    rows = measured("matsuki", Selection(25, [10], ["F7"], ["JADE", "below 0.7"]))
    assert_within_tolerances("matsuki", rows, count=6)


def test_deletion_beats_jade_on_the_sphere_only_with_the_fitted_trigger():
    case = {"dimension": 2, "generations": 40, "function": "F1", "runs": 40}
    below, above = (
        STUDIES["matsuki"].measure(case | {"column": f"{trigger} 0.7"})
        for trigger in ("below", "above")
    )
    assert below["wins"] > below["losses"]
    assert below["p_sign"] < 0.01 < above["p_sign"]


@pytest.mark.parametrize("label", list(matsuki.COLUMNS)[1:])
def test_a_run_that_branches_off_jade_is_the_run_made_from_the_start(label):
    problem, column = STUDIES["matsuki"].problems(2)["F1"], matsuki.COLUMNS[label]
    options = {**column.options, "population": 10}
    for seed in range(8):
        whole = registry.create(column.algorithm, Task(problem.box, 200), options, [seed])
        branched = matsuki.PlainRun(problem, 20, [seed]).best_with(column)
        assert branched == evaluate(whole, problem.function, 200).best


def test_epitropakiss_shifted_sphere():
    columns = ["JADE", "jDE", "ODE", "SaDE", "MultiDE 0.99", "jDE as Brest", "SHADE", "L-SHADE"]
    rows = measured("epitropakis", Selection(1, [50], ["f1"], [*columns, "DEGL"]))
    assert_within_tolerances("epitropakis", rows, count=16)


def test_abbass_zakharov():
    rows = measured("abbas", Selection(1, [10], ["f10"]))
    assert_within_tolerances("abbas", rows, count=6)


@pytest.mark.parametrize("paper", STUDIES)
def test_the_manual_states_the_verdict_on_the_recorded_results(paper, capsys):
    main([paper, "--report-only"])
    verdict = capsys.readouterr().out.splitlines()[-1].removesuffix(" tolerances hold.")
    manual = (Path(__file__).parents[2] / "docs" / "evolution.md").read_text(encoding="utf-8")
    assert f"| `{paper}` | {verdict} |" in manual


def test_a_missed_tolerance_fails_the_command(tmp_path, capsys):
    rows = "".join(f"10,f5,jDE,{run},3\n" for run in range(10))
    (tmp_path / "abbas.csv").write_text("dimension,function,column,run,value\n" + rows)
    assert main(["abbas", "--functions", "f5", "--columns", "jDE", "--output", str(tmp_path)]) == 1
    assert "MISSED jDE on f5, mean: 3, not 0 to 0.2" in capsys.readouterr().out


def test_further_runs_count_unless_a_number_is_given(tmp_path):
    rows = "".join(f"10,f5,jDE,{run},{0.5 * (run < 5)}\n" for run in range(30))
    (tmp_path / "abbas.csv").write_text("dimension,function,column,run,value\n" + rows)
    command = ["abbas", "--functions", "f5", "--columns", "jDE", "--output", str(tmp_path)]
    assert main(command) == 0
    assert main([*command, "--runs", "10"]) == 1


def test_the_command_carries_on_from_what_is_recorded(tmp_path, capsys):
    command = ["epitropakis", "--dimensions", "8", "--functions", "f1", "--columns", "JADE"]
    command += ["--output", str(tmp_path), "--runs"]
    path = tmp_path / "epitropakis.csv"
    path.write_text("dimension,function,column,run,error,evaluations\n8,f1,JADE,0,0.5,40000\n")
    assert main([*command, "2"]) == 0
    assert [float(row["error"]) > 1e-8 for row in read_rows(path)] == [True, False]
    assert "| f1 | JADE | 2 | 0.25 / – | 50 / – |" in capsys.readouterr().out


def test_a_dimension_without_a_published_table_is_reported_alone(tmp_path, capsys):
    flags = ["--runs", "3", "--dimensions", "3", "--functions", "F1", "--output", str(tmp_path)]
    assert main(["matsuki", *flags]) == 0
    assert "### 3-D, 600 evaluations" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--functions", "F99"], "F99"),
        (["--columns", "PSO"], "PSO"),
        (["--runs", "0"], "at least 1"),
        (["--dimensions", "1"], "at least 2"),
    ],
)
def test_a_bad_flag_is_named(flags, message, capsys):
    with pytest.raises(SystemExit):
        main(["matsuki", *flags])
    assert message in capsys.readouterr().err


def test_a_run_stops_at_the_very_evaluation_that_succeeds():
    def run(count, target):
        optimizer = registry.create("jade", Task(Box([-1, -1], [1, 1]), 1000), {}, seed=0)
        return evaluate(optimizer, sphere, count, target)

    stopped = run(1000, 1e-4)
    assert run(stopped.evaluations, -math.inf).best <= 1e-4
    assert run(stopped.evaluations - 1, -math.inf).best > 1e-4


def test_a_collapsed_population_is_stopped_and_would_have_gone_no_further():
    box = Box(np.full(10, -5.12), np.full(10, 5.12))
    optimizer = registry.create("ctbade", Task(box, 250_000), {}, seed=0)
    stopped = evaluate(optimizer, rastrigin, 250_000)
    assert stopped.evaluations < 50_000
    assert evaluate(optimizer, rastrigin, 250_000).best == pytest.approx(stopped.best, rel=1e-12)


def test_rank_sum_verdicts():
    low, high = [0, 0, 0, 1, 2], [3, 4, 5, 6, 7]
    pairs = [(low, high), (high, low), (low, low), ([0, 0], [0, 0])]
    assert [rank_sum_verdict(*pair) for pair in pairs] == ["better", "worse", "equal", "equal"]
