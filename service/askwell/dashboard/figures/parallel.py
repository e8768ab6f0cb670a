"""Parallel coordinates, from plain lines.

Plotly's own `parcoords` needs WebGL and `eval`, so it would stay blank on a remote desktop and
under the content security policy. static/plots.js adds the brushing.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from math import isfinite, log

from askwell.analysis.snapshot import Snapshot
from askwell.dashboard.figures.common import ACCENT, GOLD, INK, Json, figure, label, thinned
from askwell.dashboard.figures.limits import forbidden, own_limits
from askwell.dashboard.figures.progress import metric_axis
from askwell.problem.parameters import Parameter
from askwell.storage.records import Trial, TrialState
from askwell.wording import DIGITS, digits_within, exact, rounded, steps_of

MOST_LINES = 400
"""In each band."""
MOST_TICKS = 8
MOST_UPRIGHT_TITLES = 10
LEADING_SHARE = 0.2
TICK_ROOM = 0.07
FORBIDDEN = {"fillcolor": "rgba(194, 65, 45, 0.45)", "line": {"width": 0}}


@dataclass(frozen=True)
class Axis:
    name: str
    unit: str | None
    height_of: Callable[[Trial], float | None]
    """From 0 to 1."""
    ticks: Sequence[tuple[float, str]]
    forbidden: Sequence[tuple[float, float]] = ()
    """The stretches that break a limit."""
    log: bool = False


def parallel_coordinates(snapshot: Snapshot, trials: Sequence[Trial]) -> Json | None:
    definition = snapshot.definition
    axes = [
        axis
        for p in definition.parameters
        if p.scale.levels != 1
        for axis in ([_item_axis(p, item) for item in p.items] if p.items else [_parameter_axis(p)])
    ]
    objectives = definition.objective_names
    limited = [name for name in snapshot.metric_names if snapshot.limits_on(name)]
    metrics = [*(name for name in limited if name not in objectives), *objectives]
    told = {name for trial in snapshot.completed for name in trial.metrics}
    axes += [_metric_axis(snapshot, name) for name in metrics if name in told]
    traces = [_lines(axes, *band) for band in _bands(snapshot, trials)]
    if not any(trace["x"] for trace in traces):
        return None
    # Many titles are set at a slant, where one long line reads better than two.
    gap, length = ("<br>", 14) if len(axes) <= MOST_UPRIGHT_TITLES else (" ", 22)
    titles = [
        label(axis.name, length)
        + (f"{gap}[{label(axis.unit, 10)}]" if axis.unit else "")
        + (f"{gap}log scale" if axis.log else "")
        for axis in axes
    ]
    fixed = {"fixedrange": True, "range": [-0.35, len(axes) - 0.4], "showline": False}
    return figure(
        traces,
        xaxis=fixed | {"tickvals": list(range(len(axes))), "ticktext": titles, "gridcolor": INK},
        yaxis={"fixedrange": True, "range": [-0.04, 1.04], "visible": False},
        annotations=[
            {"x": x, "y": y, "text": label(text, 12), "xanchor": "left", "showarrow": False}
            | {"font": {"size": 11}, "bgcolor": "rgba(255, 255, 255, 0.8)", "xshift": 2}
            for x, axis in enumerate(axes)
            for y, text in axis.ticks
        ],
        shapes=[
            {"type": "rect", "x0": x - 0.03, "x1": x + 0.03, "y0": bottom, "y1": top, **FORBIDDEN}
            for x, axis in enumerate(axes)
            for bottom, top in axis.forbidden
        ],
        dragmode="select",
        showlegend=True,
    )


def _bands(snapshot: Snapshot, trials: Sequence[Trial]) -> list[tuple[str, list[Trial], Json]]:
    """From the back to the front."""
    objective, *others = snapshot.definition.objectives
    ranked = sorted(
        filter(snapshot.contends, snapshot.completed),
        key=lambda trial: objective.sign * trial.metrics[objective.name],
    )
    leading = [] if others else ranked[: round(LEADING_SHARE * len(ranked))]
    best = "Pareto front" if others else "Best"
    band_of = {t.number: "Result" for t in ranked} | {t.number: "Best fifth" for t in leading}
    band_of |= {trial.number: best for trial in snapshot.front}
    band_of |= {trial.number: "Failed" for trial in snapshot.having(TrialState.FAILED)}
    told = [t for t in trials if t.state in (TrialState.COMPLETED, TrialState.FAILED)]
    for trial in (trial for trial in told if trial.number not in band_of):
        why = "Infeasible" if snapshot.violations(trial) else "Not comparable"
        band_of[trial.number] = "Cheap level" if snapshot.cheap_level(trial) else why
    width = 1.2 if len(told) < 200 else 0.5
    styles: dict[str, Json] = {
        "Failed": {"color": "rgba(194, 65, 45, 0.5)", "width": width, "dash": "dot"},
        "Cheap level": {"color": "rgba(126, 110, 190, 0.35)", "width": width, "dash": "dash"},
        "Not comparable": {"color": "rgba(154, 165, 177, 0.45)", "width": width},
        "Infeasible": {"color": "rgba(196, 122, 18, 0.25)", "width": width},
        "Result": {"color": "rgba(111, 177, 199, 0.55)", "width": width},
        "Best fifth": {"color": ACCENT, "width": width},
        best: {"color": ACCENT} if others else {"color": GOLD, "width": 3.5},
    }
    return [
        (name, [trial for trial in told if band_of[trial.number] == name], line)
        for name, line in styles.items()
    ]


def _lines(axes: Sequence[Axis], name: str, trials: Sequence[Trial], line: Json) -> Json:
    """One trace for all the trials, each followed by a gap."""
    trials = thinned(trials, MOST_LINES)
    heights = [[*(axis.height_of(trial) for axis in axes), None] for trial in trials]
    return {
        "name": name,
        "mode": "lines",
        "line": {**line, "simplify": False},
        "x": [*range(len(axes)), None] * len(trials),
        "y": [None if y is None else round(y, 3) for row in heights for y in row],
        "customdata": [trial.number for trial in trials for _ in range(len(axes) + 1)],
        "hovertemplate": "Trial %{customdata}<extra></extra>",
    }


def _parameter_axis(parameter: Parameter) -> Axis:
    scale = parameter.scale
    ends = parameter.listed_values or [parameter.low or 0, parameter.high or 0]
    places = [scale.unit(end) for end in ends]
    bottom, top = places[0], places[-1] + parameter.periodic

    def height(unit: float) -> float | None:
        return min(max((unit - bottom) / (top - bottom), -0.03), 1.03) if isfinite(unit) else None

    def height_of(trial: Trial) -> float | None:
        value = trial.parameters.get(parameter.name)
        return None if value is None else height(scale.unit(value))

    ticks = [(index / (len(ends) - 1), exact(end)) for index, end in enumerate(ends)]
    return Axis(
        parameter.name, parameter.unit, height_of, thinned(ticks, MOST_TICKS), log=parameter.log
    )


def _item_axis(order: Parameter, item: str) -> Axis:
    """Its position in the order, the first on top."""
    items = order.items or []

    def height_of(trial: Trial) -> float | None:
        value = trial.parameters.get(order.name)
        sequence = [step for step, _ in steps_of(value, order)] if isinstance(value, list) else []
        return 1 - sequence.index(item) / (len(sequence) - 1) if item in sequence else None

    return Axis(item, "position", height_of, [(1, "1"), (0, str(len(items)))])


def _metric_axis(snapshot: Snapshot, name: str) -> Axis:
    axis = metric_axis(snapshot, name)

    def stretched(value: float) -> float:
        return log(axis.place(value)) if axis.log else axis.place(value)

    bottom, top = stretched(axis.low), stretched(axis.high)

    def height(value: float) -> float:
        return (stretched(value) - bottom) / (top - bottom) if top > bottom else 0

    def height_of(trial: Trial) -> float | None:
        has_value = trial.state == TrialState.COMPLETED and name in trial.metrics
        return height(trial.metrics[name]) if has_value else None

    stretches = forbidden(
        own_limits(snapshot.definition, name), *map(axis.place, (axis.low, axis.high))
    )
    edges = [end for stretch in stretches for end in stretch if 0 < height(end) < 1]
    ticks: list[tuple[float, str]] = []
    span = axis.place(axis.high) - axis.place(axis.low)
    ends = [(end, digits_within(end, span)) for end in (axis.low, axis.high)]
    for value, digits in (*((edge, DIGITS) for edge in edges), *ends):
        if all(abs(height(value) - taken) > TICK_ROOM for taken, _ in ticks):
            ticks.append((height(value), rounded(value, digits)))
    spans = [(height(low), height(high)) for low, high in stretches]
    return Axis(name, snapshot.units.get(name), height_of, ticks, spans, axis.log)
