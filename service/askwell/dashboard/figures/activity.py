"""Who ran what when, and how differential evolution adapted."""

from collections.abc import Sequence

from askwell.analysis.snapshot import Snapshot
from askwell.dashboard.figures.common import (
    ACCENT,
    GREY,
    MOST_POINTS,
    PALE_ACCENT,
    RED,
    VIOLET,
    Json,
    figure,
    label,
    series_line,
    thinned,
    titled,
)
from askwell.problem.scales import is_number
from askwell.storage.records import Trial
from askwell.wording import duration

CHEAP = "cheap level"
COLOURS = {
    "completed": ACCENT,
    "infeasible": "#e0bd85",
    "partial": "#8fa9b3",
    CHEAP: VIOLET,
    "running": PALE_ACCENT,
    "failed": RED,
    "expired": GREY,
    "retracted": "#d5dbe1",
}
MOST_LANES = 30
MOST_GENERATIONS = 600
COUNTERS = {"generation", "evaluations", "population"}


def timeline(snapshot: Snapshot, now: float) -> Json | None:
    trials = [trial for trial in snapshot.trials if trial.started_at is not None][-MOST_POINTS:]
    if not trials:
        return None
    lane_of = _lanes(trials, now)
    # Cluster jobs often have a name each. Those that were seen last get the rows.
    latest_first = list(dict.fromkeys(lane_of[trial.number] for trial in reversed(trials)))
    rows = {lane: row for row, lane in enumerate(sorted(latest_first[:MOST_LANES]))}
    names = ["" if slot else worker for worker, slot in rows]
    names += ["others"] if latest_first[MOST_LANES:] else []

    standings = {trial.number: _standing(snapshot, trial) for trial in trials}
    traces = []
    for standing, colour in COLOURS.items():
        own = [trial for trial in trials if standings[trial.number] == standing]
        spans = [_span(trial, now) for trial in own]
        traces.append(
            {
                "type": "bar",
                "orientation": "h",
                "name": standing.capitalize(),
                "base": [round(1000 * start) for start, _ in spans],
                "x": [max(round(1000 * length), 1) for _, length in spans],
                "y": [rows.get(lane_of[trial.number], MOST_LANES) for trial in own],
                "width": 0.6,
                "marker": {"color": colour, "opacity": 0.8, "line": {"color": colour, "width": 1}},
                "customdata": [trial.number for trial in own],
                "hovertext": [
                    f"<b>Trial {t.number}</b><br>{label(_worker(t))}<br>{duration(length)}"
                    f"<br>{label(snapshot.cheap_level(t) or '')}".removesuffix("<br>")
                    for t, (_, length) in zip(own, spans, strict=True)
                ],
                "hoverinfo": "text",
            }
        )
    named = {row: label(name, 22) for row, name in enumerate(names) if name}
    ticks = {"tickvals": list(named), "ticktext": list(named.values())}
    return figure(
        traces,
        xaxis={"type": "date"},
        yaxis=ticks | {"autorange": "reversed", "showgrid": False, "fixedrange": True},
        barmode="overlay",
        showlegend=True,
        height=130 + 28 * len(names),
    )


def _standing(snapshot: Snapshot, trial: Trial) -> str:
    is_cheap = trial.state == "completed" and snapshot.cheap_level(trial)
    return CHEAP if is_cheap else snapshot.standing(trial)


def _lanes(trials: Sequence[Trial], now: float) -> dict[int, tuple[str, int]]:
    """By trial: its worker, and a slot that none of that worker's other trials has at the time."""
    busy_until: dict[str, list[float]] = {}
    lanes = {}
    for trial in sorted(trials, key=lambda trial: trial.started_at or 0):
        start, length = _span(trial, now)
        ends = busy_until.setdefault(_worker(trial), [])
        slot = next((slot for slot, end in enumerate(ends) if end <= start), len(ends))
        ends[slot : slot + 1] = [trial.finished_at or start + length]
        lanes[trial.number] = _worker(trial), slot
    return lanes


def _worker(trial: Trial) -> str:
    return trial.worker or "unnamed"


def _span(trial: Trial, now: float) -> tuple[float, float]:
    start = trial.started_at or now
    return start, (trial.finished_at or (now if trial.state == "running" else start)) - start


def adaptation(generations: Sequence[Json]) -> dict[str, Json]:
    """Figures by title. Generations are counted through restarts of the algorithm."""
    numbered = thinned(list(enumerate(generations, start=1)), MOST_GENERATIONS)
    names = dict.fromkeys(
        name for _, record in numbered for name in record if is_number(record[name])
    )
    shares = [name for name in names if name.startswith("p_")]
    groups = {
        "Population size": [name for name in names if name == "population"],
        "F, CR and success rate": [n for n in names if n not in COUNTERS and n not in shares],
        "Probability of each operator": shares,
    }
    return {title: _courses(numbered, group) for title, group in groups.items() if group}


def _courses(numbered: Sequence[tuple[int, Json]], names: list[str]) -> Json:
    traces = [
        {
            "name": label(name.removeprefix("p_").replace("_", " ")),
            "x": [number for number, _ in numbered],
            "y": [record[name] if is_number(record.get(name)) else None for _, record in numbered],
            "mode": "lines" if len(numbered) > 20 else "lines+markers",
            "line": series_line(index),
        }
        for index, name in enumerate(names)
    ]
    return figure(
        traces,
        xaxis=titled("Generation", **({"dtick": 1} if len(numbered) <= 10 else {})),
        yaxis={"rangemode": "tozero"},
        showlegend=len(names) > 1,
    )
