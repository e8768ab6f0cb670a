"""The model along one parameter at a time, with the limits."""

from collections.abc import Sequence
from itertools import groupby
from math import sqrt

from askwell.analysis.snapshot import Snapshot
from askwell.dashboard.figures.common import (
    ACCENT,
    BAND,
    GREY,
    STAR,
    Json,
    bounded,
    figure,
    label,
    markers,
    parameter_axis,
    position,
)
from askwell.dashboard.figures.limits import colour_of, forbidden, own_limits
from askwell.dashboard.sweeps import ModelPanels, Sweep

Span = tuple[float, float]

GUESSED_BAND = "rgba(154, 165, 177, 0.22)"
SHADE = 0.11
HOVER = {"hovertemplate": "%{x}: %{y:.4g}<extra></extra>"}


def slices(snapshot: Snapshot, model: ModelPanels) -> tuple[list[Json], list[str]]:
    """On a common scale, so that a flat slice means a parameter that matters little.

    With them come the limits that they shade.
    """
    extent = _extent(model.slices)
    own = own_limits(snapshot.definition, model.metric)
    levels = {
        limit.text: forbidden([part for part in own if part.text == limit.text], *extent)
        for limit in own
    }
    figures = [_slice(snapshot, model.metric, sweep, extent, levels) for sweep in model.slices]
    across = [text for sweep in model.slices for text in sweep.excess if text not in levels]
    return figures, list(dict.fromkeys([*(text for text in levels if levels[text]), *across]))


def _extent(sweeps: Sequence[Sweep]) -> Span:
    """The means, and their intervals as far as those leave the means legible."""
    estimates = [estimate for sweep in sweeps for estimate in sweep.estimates if estimate]
    means = [bounded(estimate.mean) for estimate in estimates] or [0]
    lowest = min((bounded(estimate.low) for estimate in estimates), default=0)
    highest = max((bounded(estimate.high) for estimate in estimates), default=0)
    widths = sorted(bounded(estimate.high) - bounded(estimate.low) for estimate in estimates)
    room = max([(max(means) - min(means)) / 4, *widths[len(widths) // 2 :][:1]])
    low, high = max(lowest, min(means) - room), min(highest, max(means) + room)
    margin = 0.06 * (high - low) or abs(high) or 1
    return low - margin, high + margin


def _slice(
    snapshot: Snapshot, metric: str, sweep: Sweep, extent: Span, levels: dict[str, list[Span]]
) -> Json:
    (parameter,), (values,) = sweep.parameters, sweep.values
    x = [float(str(position(parameter, value))) for value in values]
    ends = (x[0] - 0.5, x[-1] + 0.5) if parameter.choices else (x[0], x[-1])
    boxes = {text: [(ends, span) for span in spans] for text, spans in levels.items()}
    boxes |= {
        text: [(span, extent) for span in _broken(sweep, x, excess, ends)]
        for text, excess in sweep.excess.items()
        if text not in levels
    }
    anchor = markers(snapshot, "", [sweep.anchor], STAR | {"size": 12}) | {
        "cliponaxis": True,
        "x": [position(parameter, sweep.anchor.parameters.get(parameter.name))],
        "y": [sweep.anchor.metrics.get(metric)],
    }
    draw = _bars if parameter.choices else _curve
    return figure(
        [
            *(_shading(snapshot, text, own) for text, own in boxes.items()),
            *draw(sweep, x, guessed=True),
            *draw(sweep, x, guessed=False),
            anchor,
        ],
        xaxis=parameter_axis(parameter),
        # As options of the automatic range: a range that the server sets would undo a zoom.
        yaxis={"autorangeoptions": {"minallowed": extent[0], "maxallowed": extent[1]}},
        showlegend=False,
        uirevision=f"{metric} {parameter.name}",
    )


def _broken(sweep: Sweep, x: list[float], excess: list[float | None], ends: Span) -> list[Span]:
    (parameter,) = sweep.parameters

    def edge(before: int) -> float:
        if not 0 <= before < len(x) - 1:
            return ends[before >= 0]
        (left, right), (one, other) = x[before : before + 2], excess[before : before + 2]
        if parameter.choices or one is None or other is None:
            return sqrt(left * right) if parameter.log else (left + right) / 2
        return left + (right - left) * one / (one - other)

    runs = groupby(range(len(x)), key=lambda index: (excess[index] or 0) > 0)
    stretches = [list(indices) for is_broken, indices in runs if is_broken]
    return [(edge(indices[0] - 1), edge(indices[-1])) for indices in stretches]


def _shading(snapshot: Snapshot, text: str, boxes: Sequence[tuple[Span, Span]]) -> Json:
    return {
        "name": label(text, 60),
        "x": [x for (left, right), _ in boxes for x in (left, right, right, left, left, None)],
        "y": [y for _, (low, high) in boxes for y in (low, low, high, high, low, None)],
        "mode": "lines",
        "fill": "toself",
        "fillcolor": colour_of(snapshot.definition, text, SHADE),
        "line": {"color": colour_of(snapshot.definition, text, 0.5), "width": 1},
        "hoverinfo": "skip",
    }


def _curve(sweep: Sweep, x: list[float], guessed: bool) -> list[Json]:
    """The stretches that no run vouches for, joined to their neighbours; or else the others."""
    flags = sweep.extrapolated
    shown = [
        estimate if (any(flags[max(index - 1, 0) : index + 2]) if guessed else not flag) else None
        for index, (estimate, flag) in enumerate(zip(sweep.estimates, flags, strict=True))
    ]
    outline: list[tuple[float | None, float | None]] = []
    for _, run in groupby(zip(x, shown, strict=True), key=lambda pair: pair[1] is None):
        stretch = [(place, estimate) for place, estimate in run if estimate]
        outline += [(place, bounded(estimate.low)) for place, estimate in stretch]
        outline += [(place, bounded(estimate.high)) for place, estimate in reversed(stretch)]
        outline += [(None, None)] if stretch else []
    line = {"color": GREY, "width": 1.5, "dash": "dot"} if guessed else {"color": ACCENT}
    name = "Extrapolated" if guessed else "Expected"
    return [
        {"x": [place for place, _ in outline], "y": [height for _, height in outline]}
        | {"name": f"{name} interval", "mode": "none", "hoverinfo": "skip", "fill": "toself"}
        | {"fillcolor": GUESSED_BAND if guessed else BAND},
        {"name": name, "x": x, "y": [estimate.mean if estimate else None for estimate in shown]}
        | {"mode": "lines", "line": line, **HOVER},
    ]


def _bars(sweep: Sweep, x: list[float], guessed: bool) -> list[Json]:
    shown = [
        (place, estimate)
        for place, estimate, flag in zip(x, sweep.estimates, sweep.extrapolated, strict=True)
        if estimate and flag == guessed
    ]
    colour = GREY if guessed else ACCENT
    bars = {
        "array": [bounded(estimate.high) - bounded(estimate.mean) for _, estimate in shown],
        "arrayminus": [bounded(estimate.mean) - bounded(estimate.low) for _, estimate in shown],
    }
    return [
        {"name": "Extrapolated" if guessed else "Expected", "mode": "markers", **HOVER}
        | {"x": [place for place, _ in shown], "y": [estimate.mean for _, estimate in shown]}
        | {"marker": {"color": colour, "symbol": "circle-open" if guessed else "circle"}}
        | {"error_y": bars | {"color": colour, "thickness": 1.2}}
    ]
