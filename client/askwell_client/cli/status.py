"""A session's morning check, in words."""

import contextlib
from datetime import datetime, timezone

from .._errors import AskwellError
from .._json import Json
from .._session import Session
from .._session_info import SessionInfo, listed_values
from .._text import duration, rounded
from .._trial_record import TrialRecord
from .best import best_lines
from .output import table


def status_lines(session: Session, info: SessionInfo) -> list[str]:
    counts = ", ".join(f"{count} {state}" for state, count in info.counts.items() if count)
    goals = ", ".join(f"{objective['goal']} {objective['name']}" for objective in info.objectives)
    limits = info.raw["parameter_constraints"] + info.raw["outcome_constraints"]
    reason = info.raw.get("done_reason") or info.pause_reason
    facts = [
        ["status", f"{info.status}: {reason}" if reason else info.status],
        ["budget", f"{info.raw.get('cost_spent', info.spent):.6g} of {info.budget} spent"],
        ["trials", f"{counts}; last change {last_change(info)}" if counts else "none yet"],
        ["goal", f"{goals}, using {info.algorithm}"],
        *_labelled("over", [_range(parameter) for parameter in info.parameters]),
        *_labelled("limits", limits),
        *_labelled("running", [_running(trial) for trial in session.trials("running")]),
        *_labelled("sources", _sources(session, info)),
        *_outlook(session),
    ]
    return [*table([["session", info.name], *facts]), "", *best_lines(session, info)]


def _sources(session: Session, info: SessionInfo) -> list[str]:
    if info.raw.get("learn_from") or any(one.get("levels") for one in info.parameters):
        with contextlib.suppress(AskwellError):  # the rest of the status needs no model
            return [f"{one['name']}: {one['summary']}" for one in session.sources()]
    return []


def _outlook(session: Session) -> list[list[str]]:
    try:
        outlook = session.outlook()
    except AskwellError:  # a 1.0 server has none
        return []
    sentences = [outlook.get(key) for key in ("verdict", "evidence", "advice")]
    return [
        *_labelled("outlook", [sentence for sentence in sentences if sentence]),
        *_labelled("warning", outlook.get("warnings") or []),
    ]


def _labelled(label: str, lines: list[str]) -> list[list[str]]:
    return [[label if position == 0 else "", line] for position, line in enumerate(lines)]


def _range(parameter: Json) -> str:
    if parameter.get("items"):
        words = [
            f"an order of {', '.join(parameter['items'])}",
            parameter.get("reversible") and "(reversible)",
        ]
    elif listed := listed_values(parameter):
        words = [", ".join(map(rounded, listed)), parameter.get("unit")]
        words.append(parameter.get("levels") and "(fidelity)")
    else:
        words = [
            f"{rounded(parameter['low'])} to {rounded(parameter['high'])}",
            parameter.get("unit"),
            parameter.get("step") and f"in steps of {rounded(parameter['step'])}",
            parameter.get("log") and "(log)",
            parameter.get("periodic") and "(periodic)",
        ]
    words.append(parameter.get("when") and f"when {parameter['when']}")
    return f"{parameter['name']}: {' '.join(filter(None, words))}"


def _running(trial: TrialRecord) -> str:
    worker = f" on {trial.raw['worker']}" if trial.raw.get("worker") else ""
    return f"trial {trial.id}{worker}, for {_age(trial.raw['started_at'])}"


def last_change(info: SessionInfo) -> str:
    return f"{_age(info.raw['updated_at'])} ago"


def _age(moment: str) -> str:
    return duration(max(round((datetime.now(timezone.utc) - _moment(moment)).total_seconds()), 0))


def local_time(moment: str) -> str:
    return _moment(moment).astimezone().strftime("%Y-%m-%d %H:%M:%S")


def _moment(text: str) -> datetime:
    return datetime.fromisoformat(text.replace("Z", "+00:00"))  # Python 3.10 does not know Z
