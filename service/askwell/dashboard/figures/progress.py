"""Convergence, of one session or of several, and the Pareto front."""

from collections.abc import Sequence
from itertools import accumulate

from askwell.analysis.snapshot import Snapshot
from askwell.dashboard.figures.common import (
    ACCENT,
    DOT,
    GREEN,
    GREY,
    INK,
    RED,
    RING,
    STAR,
    VIOLET,
    Json,
    figure,
    label,
    markers,
    series_line,
    thinned,
    titled,
)
from askwell.dashboard.figures.value_axis import Scale, ValueAxis
from askwell.problem.definition import Objective
from askwell.storage.records import Trial, TrialState
from askwell.wording import quantity

CROSS = {"symbol": "x-thin", "size": 7, "line": {"color": RED, "width": 1.8}}
START = {"symbol": "square-open", "size": 13, "color": INK, "line": {"width": 1.2}}
CHEAP = {"size": 7, "color": VIOLET}
SHAPES = "diamond-open", "cross-thin-open", "hexagon-open"
CROWD = 300


def metric_axis(snapshot: Snapshot, name: str, scale: Scale = "auto") -> ValueAxis:
    values, keep = (
        [trial.metrics[name] for trial in trials if name in trial.metrics]
        for trials in (snapshot.completed, snapshot.front)
    )
    if name == snapshot.definition.objectives[0].name and (target := _target_of(snapshot)):
        keep.append(target)
    return ValueAxis.fitting(values, keep, scale, snapshot.penalties(name))


def convergence(snapshot: Snapshot, objective: Objective, axis: ValueAxis) -> Json:
    name = objective.name
    measured = thinned([trial for trial in snapshot.completed if name in trial.metrics])
    records = snapshot.record_breakers(objective, snapshot.trials)
    failed = thinned(snapshot.having(TrialState.FAILED))

    def points(title: str, trials: Sequence[Trial], marker: Json) -> Json:
        values = [trial.metrics[name] for trial in trials]
        place = {"x": [trial.number for trial in trials], "y": list(map(axis.place, values))}
        return markers(snapshot, title, trials, marker) | place

    beyond = [trial for trial in measured if not axis.holds(trial.metrics[name])]
    arrows = ["triangle-up" if t.metrics[name] > axis.high else "triangle-down" for t in beyond]
    within = [trial for trial in measured if axis.holds(trial.metrics[name])]
    last = max(trial.number for trial in snapshot.results)
    steps = [(trial.number, trial.metrics[name]) for trial in records]
    traces = [
        *(points(*group) for group in _grouped(snapshot, within)),
        points("Off the scale", beyond, {"symbol": arrows, "size": 9, "color": GREY}),
        _staircase("Best so far", steps, last, axis, {"color": ACCENT, "width": 2.5}),
        points("Start", [trial for trial in within if trial is snapshot.start], START),
        points("Best", records[-1:], STAR),
        _target(snapshot, last, axis),
        markers(snapshot, "Failed", failed, CROSS)
        | {"x": [trial.number for trial in failed], "y": [0] * len(failed), "yaxis": "y2"},
    ]
    # Failures have no value, so they get a strip of their own.
    strip = {"domain": [0, 0.05], "visible": False, "fixedrange": True}
    return figure(
        traces,
        xaxis=_count_axis("Trial", last) | {"anchor": "y2" if failed else "y"},
        yaxis=axis.layout(snapshot.heading(name)) | {"domain": [0.07 if failed else 0, 1]},
        yaxis2=strip,
    )


def _target(snapshot: Snapshot, last: int, axis: ValueAxis) -> Json:
    target = _target_of(snapshot)
    steps = [] if target is None or not axis.holds(target) else [(1, target)]
    return _staircase("Target", steps, last, axis, {"color": GREEN, "width": 1.5, "dash": "dash"})


def _target_of(snapshot: Snapshot) -> float | None:
    return snapshot.definition.stop.target if snapshot.definition.stop else None


def _grouped(snapshot: Snapshot, trials: Sequence[Trial]) -> list[tuple[str, list[Trial], Json]]:
    size = {"size": 4} if len(trials) > CROWD else {}
    groups: dict[str, list[Trial]] = {}
    for trial in trials:
        groups.setdefault(_group_of(snapshot, trial), []).append(trial)
    usual = {"Infeasible": RING, "Not comparable": RING | {"color": GREY}, "Result": DOT}
    levels = sorted(groups.keys() - usual.keys())
    styles = {name: CHEAP | {"symbol": SHAPES[i % len(SHAPES)]} for i, name in enumerate(levels)}
    return [(name, groups.get(name, []), style | size) for name, style in (styles | usual).items()]


def _group_of(snapshot: Snapshot, trial: Trial) -> str:
    if snapshot.contends(trial):
        return "Result"
    if level := snapshot.cheap_level(trial):
        return label(level, 24)
    return "Infeasible" if snapshot.violations(trial) else "Not comparable"


def _staircase(
    name: str, steps: Sequence[tuple[float, float]], end: float, axis: ValueAxis, line: Json
) -> Json:
    steps = [*steps, (end, steps[-1][1])] if steps else []
    return {
        "name": name,
        "mode": "lines",
        "line": {"shape": "hv", **line},
        "x": [count for count, _ in steps],
        "y": [axis.place(value) for _, value in steps],
        "hoverinfo": "skip",
    }


def _count_axis(title: str, last: float) -> Json:
    return titled(title, showgrid=False, **({"dtick": 1} if last <= 10 else {}))


def pareto(snapshot: Snapshot, across: Objective, up: Objective) -> Json:
    x_axis, y_axis = (metric_axis(snapshot, objective.name) for objective in (across, up))

    def points(title: str, trials: Sequence[Trial], marker: Json) -> Json:
        return markers(snapshot, title, trials, marker) | {
            "x": [trial.metrics[across.name] for trial in trials],
            "y": [trial.metrics[up.name] for trial in trials],
        }

    visible = [
        trial
        for trial in snapshot.completed
        if across.name in trial.metrics and x_axis.holds(trial.metrics[across.name])
        if up.name in trial.metrics and y_axis.holds(trial.metrics[up.name])
    ]
    front = points("Pareto front", thinned(snapshot.front), {"size": 9, "color": ACCENT})
    if len(snapshot.definition.objectives) == 2:
        front |= {"mode": "lines+markers", "line": {"shape": "hv", "color": ACCENT, "width": 1.5}}
    return figure(
        [*(points(*group) for group in _grouped(snapshot, thinned(visible))), front],
        xaxis=x_axis.layout(snapshot.heading(across.name)),
        yaxis=y_axis.layout(snapshot.heading(up.name)),
    )


def comparison(snapshots: Sequence[Snapshot], scale: Scale) -> tuple[Json, ValueAxis]:
    """Each session's best first objective against its number of results, counted by their cost."""
    courses = [_course(snapshot) for snapshot in snapshots]
    values = [value for steps in courses for _, value in steps]
    penalties = {v for s in snapshots for v in s.penalties(s.definition.objectives[0].name)}
    axis = ValueAxis.fitting(values, [steps[-1][1] for steps in courses if steps], scale, penalties)
    traces = []
    for index, (snapshot, steps) in enumerate(zip(snapshots, courses, strict=True)):
        name = label(snapshot.session.name)
        unit = snapshot.units.get(snapshot.definition.objectives[0].name)
        texts = [f"{name}<br>{label(quantity(value, unit))}" for _, value in steps + steps[-1:]]
        traces.append(
            _staircase(name, steps, _cost(snapshot), axis, series_line(index))
            | {"mode": "lines+markers", "marker": {"size": 5}}
            | {"hovertext": texts, "hoverinfo": "x+text"}
        )
    has_levels = any(snapshot.definition.fidelity for snapshot in snapshots)
    headings = {s.heading(s.definition.objectives[0].name) for s in snapshots}
    return figure(
        traces,
        xaxis=_count_axis(
            "Cost, in real runs" if has_levels else "Results", max(map(_cost, snapshots))
        ),
        yaxis=axis.layout(headings.pop() if len(headings) == 1 else "Best so far"),
        showlegend=True,
    ), axis


def _cost(snapshot: Snapshot) -> float:
    return sum(trial.cost for trial in snapshot.results)


def _course(snapshot: Snapshot) -> list[tuple[float, float]]:
    objective = snapshot.definition.objectives[0]
    costs = accumulate(trial.cost for trial in snapshot.results)
    counts = {trial.number: cost for trial, cost in zip(snapshot.results, costs, strict=True)}
    records = snapshot.record_breakers(objective, snapshot.results)
    return [(counts[trial.number], trial.metrics[objective.name]) for trial in records]
