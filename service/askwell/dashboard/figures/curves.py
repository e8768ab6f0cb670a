"""Simulated curves against measured ones, with the residuals below."""

from collections.abc import Mapping

import numpy as np

from askwell import limits
from askwell.dashboard.figures.common import ACCENT, GREY, INK, Json, figure, titled
from askwell.problem.curves import Curve
from askwell.problem.measured import Measured
from askwell.problem.scales import Floats
from askwell.wording import heading

MOST_POINTS = 1200
MOST_FAINT_POINTS = 200
FAINT = {"color": "rgba(154, 165, 177, 0.4)", "width": 1}
LINE = {"color": ACCENT, "width": 2}


def told_curve(name: str, curve: Curve) -> Json:
    """One that nothing measured compares with."""
    trace = _points(curve.x, curve.y) | {"mode": "lines", "line": LINE}
    return figure([trace], yaxis=titled(name), showlegend=False)


def against_measured(
    measured: Measured, title: str, simulated: Curve | None, others: Mapping[int, Curve]
) -> Json:
    """`others` are drawn faintly, by trial, and may leave the plot."""
    rising = np.argsort(measured.curve.x, kind="stable")
    x, y = measured.curve.x[rising], measured.curve.y[rising]
    expected = measured.at_measured_points(simulated)[rising]
    with np.errstate(over="ignore"):
        residuals = expected - y
    dots = {"mode": "markers", "marker": {"color": INK, "size": 4 if len(x) < 200 else 2}}
    hover = {"hovertemplate": "%{x:.5g}: %{y:.5g}<extra></extra>"}
    traces = [
        {"name": "Other runs", "mode": "lines", "line": FAINT, **_joined(others)},
        {"name": "Measured", **dots, **hover, **_points(x, y)},
    ]
    if simulated is not None:
        line = {"name": title, "mode": "lines", "line": LINE}
        traces.append(line | hover | _points(simulated.x, simulated.y))
    below = {"yaxis": "y2", "showlegend": False}
    if measured.sigma is not None:
        band = {"mode": "lines", "line": {"color": GREY, "width": 1, "dash": "dot"}, **below}
        for side, name in ((-2, "-2 sigma"), (2, "+2 sigma")):
            edge = _points(x, side * measured.sigmas[rising], MOST_FAINT_POINTS)
            traces.append(band | edge | {"name": name, "hoverinfo": "name"})
    traces.append({"name": "Residual", **dots, **hover, **below, **_points(x, residuals)})
    return figure(
        traces,
        xaxis=titled(heading("x", measured.x_unit), anchor="y2", autorangeoptions=_extent(x, 0.02)),
        yaxis=titled(
            heading(measured.name, measured.unit),
            domain=[0.32, 1],
            autorangeoptions=_extent(np.concatenate([y, expected]), 0.15),
        ),
        yaxis2=titled(heading("Residual", measured.unit), domain=[0, 0.24], nticks=4)
        | {"zeroline": True, "zerolinecolor": GREY},
        showlegend=True,
    )


def _extent(numbers: Floats, margin: float) -> Json:
    finite = numbers[np.abs(numbers) <= limits.MAGNITUDE]
    room = margin * np.ptp(finite) or 1
    return {"minallowed": finite.min() - room, "maxallowed": finite.max() + room}


def _joined(curves: Mapping[int, Curve]) -> Json:
    """One trace for all, each followed by a gap."""
    trace: Json = {"x": [], "y": [], "customdata": []}
    for number, curve in curves.items():
        points = _points(curve.x, curve.y, MOST_FAINT_POINTS)
        for axis in "xy":
            trace[axis] += [*points[axis], None]
        trace["customdata"] += [number] * (len(points["x"]) + 1)
    return trace | {"hovertemplate": "Trial %{customdata}<extra></extra>"}


def _points(x: Floats, y: Floats, most: int = MOST_POINTS) -> Json:
    """The finite ones. Of a long curve, each stretch's lowest and highest, so that peaks stay."""
    rows = np.flatnonzero((np.abs(x) <= limits.MAGNITUDE) & (np.abs(y) <= limits.MAGNITUDE))
    if len(rows) > most:
        stretches = np.array_split(rows, most // 2 - 1)
        extremes = [part[[y[part].argmin(), y[part].argmax()]] for part in stretches]
        rows = np.unique(np.concatenate([rows[[0, -1]], *extremes]))
    return {"x": x[rows].tolist(), "y": y[rows].tolist()}
