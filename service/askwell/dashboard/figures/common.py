"""What the figures share. static/plots.js adds the fonts, grid and margins."""

import html
from collections.abc import Sequence
from math import ceil, floor, log10
from typing import Any, TypeVar

from askwell import limits
from askwell.analysis.snapshot import Snapshot
from askwell.problem.fields import Value
from askwell.problem.parameters import Parameter
from askwell.storage.records import Trial
from askwell.wording import exact, heading, quantity, rounded, shortened

Json = dict[str, Any]
T = TypeVar("T")

ACCENT, PALE_ACCENT, BAND = "#0f6f8f", "#6fb1c7", "rgba(15, 111, 143, 0.14)"
GOLD, AMBER, RED, GREY, INK = "#f2b21b", "#c47a12", "#c2412d", "#9aa5b1", "#1c2733"
GREEN, VIOLET = "#17703f", "#9486cc"
# Okabe and Ito's palette, which colour-blind readers can tell apart.
SERIES = "#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000"
STAR = {"symbol": "star", "size": 15, "color": GOLD, "line": {"color": INK, "width": 1}}
DOT = {"size": 7, "color": PALE_ACCENT}
RING = {"size": 7, "color": AMBER, "symbol": "circle-open", "line": {"width": 1.3}}

MOST_POINTS = 1500
HOVER_VALUES = 6
MOST_TICKS = 5


def label(text: str, length: int = 40) -> str:
    """Users' text for a figure, where Plotly would otherwise obey tags."""
    return html.escape(shortened(text, length), quote=False)


def titled(text: str, **axis: Any) -> Json:
    return {"title": {"text": label(text, 44)}, **axis}


def figure(traces: Sequence[Json], **layout: Any) -> Json:
    """Without empty traces, which would only crowd the legend."""
    return {"data": [trace for trace in traces if trace["x"]], "layout": layout}


def bounded(value: float) -> float:
    """Beyond this, Plotly's arithmetic overflows."""
    return min(max(value, -limits.MAGNITUDE), limits.MAGNITUDE)


def thinned(items: Sequence[T], most: int = MOST_POINTS) -> Sequence[T]:
    """Evenly spaced, with the first and the last."""
    if len(items) <= most:
        return items
    return [items[index * (len(items) - 1) // (most - 1)] for index in range(most)]


def series_line(index: int) -> Json:
    dash = ("solid", "dash", "dot")[index // len(SERIES) % 3]
    return {"color": SERIES[index % len(SERIES)], "dash": dash, "width": 2}


def markers(snapshot: Snapshot, name: str, trials: Sequence[Trial], marker: Json) -> Json:
    """A trace that lacks only x and y. A click on a point opens its trial."""
    return {
        "name": name,
        "mode": "markers",
        "marker": marker,
        "customdata": [trial.number for trial in trials],
        "hovertext": [_description(snapshot, trial) for trial in trials],
        "hoverinfo": "text",
        "cliponaxis": False,
    }


def _description(snapshot: Snapshot, trial: Trial) -> str:
    definition = snapshot.definition
    values, digits = {**trial.metrics, **trial.parameters}, snapshot.digits(trial)
    names = [*definition.metric_names[:HOVER_VALUES], *list(definition.by_name)[:HOVER_VALUES]]
    lines = [
        f"{shortened(name, 30)}: {quantity(values[name], snapshot.units.get(name), digits[name])}"
        for name in names
        if name in values
    ]
    lines += snapshot.remarks(trial)[:3]
    lines += [f"cheap level: {level}"] if (level := snapshot.cheap_level(trial)) else []
    return "<br>".join([f"<b>Trial {trial.number}</b>", *(label(line, 60) for line in lines)])


def position(parameter: Parameter, value: Value | None) -> Value | None:
    """Where a value lies on `parameter_axis`."""
    if value is None or isinstance(value, list):
        return None
    if parameter.choices is None:
        return None if isinstance(value, str) else value
    return parameter.choices.index(value) if parameter.scale.contains(value) else None


def parameter_axis(parameter: Parameter) -> Json:
    title = heading(shortened(parameter.name, 20), parameter.unit)
    if parameter.choices is not None:
        ticks = thinned(list(enumerate(parameter.choices)), 12)
        texts = [label(exact(choice), 14) for _, choice in ticks]
        return titled(title, tickvals=[index for index, _ in ticks], ticktext=texts)
    if parameter.type == "int" and not parameter.log and parameter.scale.levels <= 8:
        return titled(title, tick0=parameter.low, dtick=parameter.step or 1)
    if parameter.log:
        return titled(title, type="log", **_log_ticks(parameter.low or 1, parameter.high or 1))
    return titled(title, type="linear", nticks=MOST_TICKS + 1)


def _log_ticks(low: float, high: float) -> Json:
    """Few round numbers. Plotly's own would run into each other on a small plot."""
    decades = range(floor(log10(low)), ceil(log10(high)) + 1)
    for leads in ((1, 2, 3, 4, 6, 8), (1, 2, 5), (1, 3), (1,)):
        ticks = [t for d in decades for n in leads if low <= (t := float(f"{n}e{d}")) <= high]
        if len(ticks) <= MOST_TICKS:
            break
    ticks = ticks[:: ceil(len(ticks) / MOST_TICKS)] if len(ticks) > 1 else [low, high]
    return {"tickvals": ticks, "ticktext": [rounded(tick, 3) for tick in ticks]}
