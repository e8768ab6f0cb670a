"""The model over two parameters, with the limits."""

from collections.abc import Sequence

from askwell.analysis.snapshot import Snapshot
from askwell.dashboard.figures.common import (
    GREY,
    INK,
    STAR,
    Json,
    figure,
    label,
    markers,
    parameter_axis,
    position,
    thinned,
)
from askwell.dashboard.figures.limits import colour_of
from askwell.dashboard.sweeps import Sweep

MOST_DOTS = 300
TEALS = [[0, "#0b4f66"], [0.35, "#3f95b0"], [0.7, "#b5dae5"], [1, "#f6fbfc"]]
SLATES = [[0, "#fbfcfd"], [0.5, "#b4bfca"], [1, "#4c5865"]]
FADED = "rgba(222, 222, 224, 0.8)"
"""Grey, since white would make a dark colour pass for a lighter one of the scale."""


def surface(snapshot: Snapshot, metric: str, sweep: Sweep, uncertainty: bool) -> Json:
    definition, (across, up) = snapshot.definition, sweep.parameters
    heights = [(e.std if uncertainty else e.mean) if e else None for e in sweep.estimates]
    maximised = any(o.name == metric and o.sign < 0 for o in definition.objectives)
    field = _layer(sweep, heights) | {
        "colorscale": SLATES if uncertainty else TEALS,
        "reversescale": maximised and not uncertainty,
        "line": {"width": 0.5, "color": "rgba(255, 255, 255, 0.6)"},
        "colorbar": {"thickness": 10, "outlinewidth": 0, "exponentformat": "e"},
        "hovertemplate": "%{x}, %{y}: %{z:.4g}<extra></extra>",
    }
    guessed = [flag - 0.5 for flag in sweep.extrapolated]
    covers = [] if uncertainty else [_cover(sweep, "Extrapolated", guessed, FADED, GREY)]
    covers += [
        _cover(sweep, text, excess, colour_of(definition, text, 0.22), colour_of(definition, text))
        for text, excess in sweep.excess.items()
    ]
    inside = [
        trial
        for trial in thinned(snapshot.completed, MOST_DOTS)
        if not snapshot.cheap_level(trial)
        and all(p.name in trial.parameters for p in (across, up))
        and all(p.scale.contains(trial.parameters[p.name]) for p in (across, up))
    ]
    dot = {"size": 5, "color": "white", "line": {"color": INK, "width": 1}}
    points = [
        markers(snapshot, "", trials, marker)
        | {"x": [position(across, trial.parameters.get(across.name)) for trial in trials]}
        | {"y": [position(up, trial.parameters.get(up.name)) for trial in trials]}
        for trials, marker in ((inside, dot), ([sweep.anchor], STAR))
    ]
    return figure(
        [field, *filter(None, covers), *points],
        xaxis=parameter_axis(across) | {"showgrid": False},
        yaxis=parameter_axis(up) | {"showgrid": False},
        showlegend=False,
        uirevision=f"{across.name} {up.name}",
    )


def _layer(sweep: Sweep, heights: Sequence[float | None]) -> Json:
    x, y = (
        [position(parameter, value) for value in values]
        for parameter, values in zip(sweep.parameters, sweep.values, strict=True)
    )
    return {
        "type": "heatmap" if any(p.choices for p in sweep.parameters) else "contour",
        "x": x,
        "y": y,
        "z": [heights[row :: len(y)] for row in range(len(y))],
        "connectgaps": False,
    }


def _cover(
    sweep: Sweep, name: str, heights: Sequence[float | None], fill: str, edge: str
) -> Json | None:
    """Lies over the places whose height is above 0."""
    covered = [1 if (height or 0) > 0 else None for height in heights]
    if not any(covered):
        return None
    shared = {"name": label(name, 60), "hoverinfo": "skip", "showscale": False}
    if all(covered) or any(parameter.choices for parameter in sweep.parameters):
        plain = {"type": "heatmap", "colorscale": [[0, fill], [1, fill]]}
        return _layer(sweep, covered) | shared | plain
    return {
        **_layer(sweep, heights),
        **shared,
        "contours": {"type": "constraint", "operation": "<=", "value": 0},
        "fillcolor": fill,
        "line": {"color": edge, "width": 0 if fill == FADED else 1.5},
    }
