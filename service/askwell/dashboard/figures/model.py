"""The model's slices, surface and accuracy."""

from askwell import limits
from askwell.analysis.snapshot import Snapshot
from askwell.dashboard.figures.common import (
    ACCENT,
    BAND,
    GREY,
    INK,
    STAR,
    Json,
    figure,
    markers,
    parameter_axis,
    position,
    thinned,
)
from askwell.dashboard.figures.value_axis import ValueAxis
from askwell.dashboard.sweeps import ModelPanels, Sweep
from askwell.wording import heading, rounded

Z_95 = 1.96
MOST_DOTS = 300
TEALS = [[0, "#0b4f66"], [0.35, "#3f95b0"], [0.7, "#b5dae5"], [1, "#f6fbfc"]]
PURPLES = [[0, "#fbfaff"], [0.5, "#bdb2e0"], [1, "#5b479c"]]


def _half_interval(std: float) -> float:
    return min(Z_95 * std, limits.MAGNITUDE)


def slices(snapshot: Snapshot, model: ModelPanels) -> list[Json]:
    """On a common scale, so that a flat slice means a parameter that matters little."""
    means = [mean for sweep in model.slices for mean in sweep.means if mean is not None]
    low = max(min(means, default=0), -limits.MAGNITUDE)
    high = min(max(means, default=0), limits.MAGNITUDE)
    margin = 0.15 * (high - low) or 1
    # As options of the automatic range: a range that the server sets would undo a zoom.
    extent = {"minallowed": low - margin, "maxallowed": high + margin}
    return [_slice(snapshot, model, sweep, extent) for sweep in model.slices]


def _slice(snapshot: Snapshot, model: ModelPanels, sweep: Sweep, extent: Json) -> Json:
    (parameter,), (values,) = sweep.parameters, sweep.values
    x = [position(parameter, value) for value in values]
    margins = [_half_interval(std) for std in sweep.stds]
    mean: Json = {"x": x, "y": sweep.means, "hovertemplate": "%{x}: %{y:.4g}<extra></extra>"}
    if parameter.choices is not None:
        bars = {"array": margins, "color": ACCENT, "thickness": 1.2}
        traces = [mean | {"mode": "markers", "marker": {"color": ACCENT}, "error_y": bars}]
    else:
        edge = {"x": x, "mode": "lines", "line": {"width": 0}, "hoverinfo": "skip"}
        lower, upper = (
            [None if m is None else m + side * e for m, e in zip(sweep.means, margins, strict=True)]
            for side in (-1, 1)
        )
        traces = [
            edge | {"y": lower},
            edge | {"y": upper, "fill": "tonexty", "fillcolor": BAND},
            mean | {"mode": "lines", "line": {"color": ACCENT, "width": 2}},
        ]
    anchor = markers(snapshot, "", [model.anchor], STAR | {"size": 12}) | {
        "cliponaxis": True,
        "x": [position(parameter, model.anchor.parameters.get(parameter.name))],
        "y": [model.anchor.metrics.get(model.metric)],
    }
    return figure(
        [*traces, anchor],
        xaxis=parameter_axis(parameter),
        yaxis={"autorangeoptions": extent},
        showlegend=False,
        uirevision=f"{model.metric} {parameter.name}",
    )


def surface(snapshot: Snapshot, model: ModelPanels, sweep: Sweep, uncertainty: bool) -> Json:
    across, up = sweep.parameters
    x, y = ([position(p, v) for v in vs] for p, vs in zip((across, up), sweep.values, strict=True))
    stds = [None if m is None else std for m, std in zip(sweep.means, sweep.stds, strict=True)]
    heights = stds if uncertainty else sweep.means
    maximised = any(o.name == model.metric and o.sign < 0 for o in snapshot.definition.objectives)
    field = {
        "type": "heatmap" if across.choices or up.choices else "contour",
        "x": x,
        "y": y,
        "z": [heights[row :: len(y)] for row in range(len(y))],
        "colorscale": PURPLES if uncertainty else TEALS,
        "reversescale": maximised and not uncertainty,
        "line": {"width": 0.5, "color": "rgba(255, 255, 255, 0.6)"},
        "colorbar": {"thickness": 10, "outlinewidth": 0, "exponentformat": "e"},
        "hovertemplate": "%{x}, %{y}: %{z:.4g}<extra></extra>",
    }
    inside = [
        trial
        for trial in thinned(snapshot.completed, MOST_DOTS)
        if all(p.name in trial.parameters for p in (across, up))
        and all(p.scale.contains(trial.parameters[p.name]) for p in (across, up))
    ]
    dot = {"size": 5, "color": "white", "line": {"color": INK, "width": 1}}
    points = [
        markers(snapshot, "", trials, marker)
        | {"x": [position(across, trial.parameters.get(across.name)) for trial in trials]}
        | {"y": [position(up, trial.parameters.get(up.name)) for trial in trials]}
        for trials, marker in ((inside, dot), ([model.anchor], STAR))
    ]
    return figure(
        [field, *points],
        xaxis=parameter_axis(across) | {"showgrid": False},
        yaxis=parameter_axis(up) | {"showgrid": False},
        showlegend=False,
        uirevision=f"{across.name} {up.name}",
    )


def accuracy(snapshot: Snapshot, model: ModelPanels) -> Json:
    axis = ValueAxis.fitting([trial.observed for trial in model.accuracy.trials], scale="linear")
    held_out = [trial for trial in model.accuracy.trials if axis.holds(trial.observed)]
    ends = [axis.place(axis.low), axis.place(axis.high)]
    diagonal = {"x": ends, "y": ends, "mode": "lines", "line": {"color": GREY, "dash": "dash"}}
    points = {
        "x": [trial.observed for trial in held_out],
        "y": [trial.mean for trial in held_out],
        "error_y": {"array": [_half_interval(t.std) for t in held_out], "color": BAND, "width": 0},
        "mode": "markers",
        "marker": {"color": ACCENT, "size": 6},
        "customdata": [trial.id for trial in held_out],
        "hovertext": [
            f"<b>Trial {t.id}</b><br>observed {rounded(t.observed)}<br>predicted {rounded(t.mean)}"
            for t in held_out
        ],
        "hoverinfo": "text",
    }
    unit = snapshot.units.get(model.metric)
    return figure(
        [diagonal | {"hoverinfo": "skip"}, points],
        xaxis=axis.layout(heading("Observed", unit)) | {"uirevision": model.metric},
        yaxis=axis.layout(heading("Predicted", unit)) | {"uirevision": model.metric},
        showlegend=False,
    )
