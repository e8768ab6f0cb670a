"""What the dashboard concludes from the trials."""

import time
from dataclasses import replace

import pytest

from askwell.analysis.best import recommended
from askwell.analysis.digits import interval
from askwell.analysis.summary import Summary
from askwell.analysis.trend import trend_of
from askwell.analysis.warnings import warnings_of
from askwell.dashboard.contents.results import overview_tab
from askwell.dashboard.figures.progress import metric_axis
from askwell.dashboard.figures.value_axis import ValueAxis
from askwell.dashboard.sweeps import model_panels
from askwell.engine.pool import InProcess
from askwell.wording import DAY, HOUR
from tests.support.studies import PLANE

FALLING = [100.0 - 5 * step for step in range(16)]
STALLED = FALLING[:8] + [90.0] * 8
TWO_OBJECTIVES = [{"name": "mass"}, {"name": "strength", "goal": "maximize"}]


@pytest.mark.parametrize(
    ("results", "fields", "verdict"),
    [
        (FALLING[:5], {}, "Too early to tell"),
        (FALLING, {}, "Still improving"),
        ([1e30, *FALLING], {}, "Still improving"),
        ([10.0**-step for step in range(16)], {}, "Still improving"),
        ([1e6 + value for value in FALLING], {}, "Still improving"),
        (STALLED, {}, "No recent gain"),
        ([*STALLED, 64.99], {}, "Slowing down"),
        (FALLING, {"objectives": [{"goal": "maximize"}]}, "No recent gain"),
        (FALLING[::-1], {"objectives": [{"goal": "maximize"}]}, "Still improving"),
        (FALLING, {"noisy": True}, "Hard to tell"),
        (FALLING, {"outcome_constraints": ["depth >= 3"]}, "Nothing feasible yet"),
        (
            [{"mass": v, "strength": v} for v in FALLING],
            {"objectives": TWO_OBJECTIVES},
            "Still improving",
        ),
        (
            [{"mass": -v, "strength": v} for v in FALLING],
            {"objectives": TWO_OBJECTIVES},
            "No recent gain",
        ),
    ],
)
def test_the_trend_follows_the_latest_results(studies, results, fields, verdict):
    assert trend_of(studies.create(**fields).told(results).snapshot()).verdict == verdict


def test_a_gain_has_the_unit_that_a_quantity_gives_the_objective(studies):
    study = studies.create(quantities=[{"name": "value", "unit": "kg"}], noisy=True).told(FALLING)
    assert trend_of(study.snapshot()).evidence.endswith("by 30 kg. That may be noise.")


def test_each_level_has_a_usual_run_time_of_its_own(studies):
    mesh = {"name": "mesh", "type": "fidelity", "levels": [4, 1], "costs": [1, 1000]}
    study = studies.create(algorithm="auto", parameters=[*PLANE, mesh])
    for x in (0, 1):
        study.added({"x": x, "y": 0, "mesh": 4})
    study.tell(study.ask(2)[0], 1.0)
    told, running = (snapshot := study.snapshot()).trials
    told = replace(told, started_at=told.finished_at - HOUR)
    summary = Summary.of(replace(snapshot, trials=[told, running]))
    assert (summary.usual_run_time, summary.time_left) == (None, None)
    assert "12 real-level results" in summary.outlook.evidence
    (alert,) = warnings_of(summary, time.time() + 4 * HOUR)
    assert "such a run usually takes 1 h." in alert


@pytest.mark.parametrize(
    ("low", "high", "text"),
    [(26.9776, 26.9777, "26.9 to 27"), (0.1, 0.9, "0.1 to 0.9"), (-1.231, 0, "-1.24 to 0")],
)
def test_an_interval_is_rounded_outwards(low, high, text):
    assert interval(low, high, 3) == text


def test_a_healthy_session_has_no_alert_until_its_workers_fall_silent(studies):
    summary = Summary.of(studies.create().told(FALLING).snapshot())
    assert warnings_of(summary, time.time()) == []
    (alert,) = warnings_of(summary, time.time() + 5 * HOUR)
    assert alert.startswith("Silent for 5 h")


def test_a_finished_session_may_be_silent(studies):
    summary = Summary.of(studies.create(budget=2).told([1.0, 2.0]).snapshot())
    assert warnings_of(summary, time.time() + 5 * DAY) == []


def test_a_trial_is_overdue_by_the_usual_run_time(studies):
    study = studies.create()
    study.ask()
    summary = replace(Summary.of(study.snapshot()), run_times={1: 2 * HOUR})
    assert warnings_of(summary, time.time() + 5 * HOUR) == []
    (alert,) = warnings_of(summary, time.time() + 7 * HOUR)
    assert "trial 1 for 7 h" in alert


def test_many_failures_and_the_pause_that_they_cause_are_reported(studies):
    summary = Summary.of(studies.create().told([1.0] + ["diverged"] * 5).snapshot())
    paused, failures = warnings_of(summary, time.time())
    assert "diverged" in paused
    assert "5 of 6 trials failed" in failures


def test_the_last_day_leaves_out_older_results(studies):
    summary = Summary.of(studies.create().told([2.0, 1.0]).snapshot())
    now = time.time()
    assert (summary.last_day(now).total(), summary.best_a_day_ago(now)) == (2, None)
    assert (summary.last_day(now + DAY).total(), summary.best_a_day_ago(now + DAY)) == (0, 1.0)


@pytest.mark.parametrize("outlier", [1e30, -1e30, 1.7e308, 900.0])
def test_an_outlier_does_not_flatten_the_axis(outlier):
    axis = ValueAxis.fitting([*FALLING, outlier])
    assert not axis.holds(outlier)
    assert all(map(axis.holds, FALLING))
    assert 0 < axis.place(outlier) < 250


def test_the_axis_leaves_out_the_penalties_that_the_search_sees_however_many(studies):
    snapshot = studies.create().told([*FALLING[:5], *[1e6] * 9]).snapshot()
    axis = metric_axis(snapshot, "value")
    assert (axis.holds(100), axis.holds(1e6)) == (True, False)
    real = studies.create().told([*FALLING[:5], *(1e6 * 1.37**n for n in range(1, 10))]).snapshot()
    assert metric_axis(real, "value").holds(1e7)


def test_the_best_is_on_the_axis_however_far_out():
    assert ValueAxis.fitting([*FALLING, -1e9], keep=[-1e9]).holds(-1e9)


def test_the_scale_is_logarithmic_only_where_it_helps():
    assert ValueAxis.fitting([10.0**-step for step in range(9)]).log
    assert not ValueAxis.fitting(FALLING).log
    assert not ValueAxis.fitting([*FALLING, 0.0], scale="log").log


def test_a_noisy_session_recommends_the_reliable_setting_over_the_lucky_one(studies):
    study = studies.create(noisy=True, parameters=[{"name": "gas", "choices": ["A", "B"]}])
    for gas, values in {"A": [0.1, 2.0, 2.1], "B": [1.0, 1.1, 0.9]}.items():
        for value in values:
            study.added({"gas": gas}, value=value)
    assert recommended(study.service, study.snapshot()).parameters == {"gas": "B"}


def test_the_overview_outlives_a_model_that_fails(studies):
    class Failing(InProcess):
        def run(self, work, function, *arguments):
            raise MemoryError

    study = studies.create().told(FALLING)
    shown = overview_tab(replace(study.service, compute=Failing()), study.snapshot(), {})
    assert (shown["models_failed"], shown["choice"].number) == (True, 16)


@pytest.mark.slow
def test_the_model_is_fitted_again_only_after_a_new_result(studies):
    class Counting(InProcess):
        fits = 0

        def run(self, work, function, *arguments):
            self.fits += 1
            return super().run(work, function, *arguments)

    study = studies.create().run_bowl(10)
    service = replace(study.service, compute=Counting())

    def fits_after_a_look():
        model_panels(service, study.snapshot(), "value", "", "")
        return service.compute.fits

    first = fits_after_a_look()
    (trial,) = study.ask()
    assert fits_after_a_look() == first > 0
    study.tell(trial, 3.0)
    assert fits_after_a_look() == 2 * first
