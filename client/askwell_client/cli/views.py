"""Commands that only look."""

import typing
from datetime import datetime, timezone

from .._json import Json
from .._session import Session
from .._session_info import SessionInfo, TrialState
from .._text import assignments, counted, duration, rounded
from .._trial_record import TrialRecord
from .arguments import Arguments, Declare, connect, opened_session
from .output import show, table, trial_table, value_list


def declare_commands(declare: Declare) -> None:
    declare("list", list_, session=False)
    declare("status", status)
    declare("best", best)
    declare("trials", trials).add_argument("--state", choices=typing.get_args(TrialState))
    declare("events", events)
    declare("algorithms", algorithms, session=False)


def list_(arguments: Arguments) -> None:
    """Show the server's sessions."""
    with connect(arguments) as client:
        sessions = client.sessions()
    header = ["session", "status", "spent", "budget", "running", "algorithm", "last change"]
    rows = [
        [s.name, s.status, s.spent, s.budget, s.counts["running"], s.algorithm, _last_change(s)]
        for s in sessions
    ]
    lines = table([header, *rows]) if rows else ["No sessions yet. `askwell init` starts one."]
    show(arguments, {"sessions": [session.raw for session in sessions]}, *lines)


def status(arguments: Arguments) -> None:
    """Show a session's progress, running trials and best result."""
    with opened_session(arguments) as session:
        info = session.info()
        lines = [] if arguments.json else _status_lines(session, info)
    show(arguments, info.raw, *lines)


def best(arguments: Arguments) -> None:
    """Show the best result, or the best trade-offs."""
    with opened_session(arguments) as session:
        show_best(session, arguments)


def show_best(session: Session, arguments: Arguments) -> None:
    if arguments.json:
        show(arguments, session._api.get("/best"))
    else:
        show(arguments, None, *_best_lines(session, session.info()))


def trials(arguments: Arguments) -> None:
    """Show a session's trials."""
    with opened_session(arguments) as session:
        found = session.trials(arguments.state)
        lines = trial_table(found, session.info()) if found else ["No trials."]
    show(arguments, {"trials": [trial.raw for trial in found]}, *lines)


def events(arguments: Arguments) -> None:
    """Show who changed what, when and why."""
    with opened_session(arguments) as session:
        found = session.events()
    columns = ["actor", "action", "trial", "reason"]
    rows = [[_local_time(event["time"]), *(event[name] for name in columns)] for event in found]
    show(arguments, {"events": found}, *table([["time", *columns], *rows]))


def algorithms(arguments: Arguments) -> None:
    """Show the server's algorithms. With --json, their options too."""
    with connect(arguments) as client:
        found = client.algorithms()
    rows = ([one["name"], one["summary"]] for one in found)
    show(arguments, {"algorithms": found}, *table(rows))


def _status_lines(session: Session, info: SessionInfo) -> list[str]:
    counts = ", ".join(f"{count} {state}" for state, count in info.counts.items() if count)
    goals = ", ".join(f"{objective['goal']} {objective['name']}" for objective in info.objectives)
    limits = info.raw["parameter_constraints"] + info.raw["outcome_constraints"]
    facts = [
        ["status", f"{info.status}: {info.pause_reason}" if info.pause_reason else info.status],
        ["budget", f"{info.spent} of {info.budget} spent"],
        ["trials", f"{counts}; last change {_last_change(info)}" if counts else "none yet"],
        ["goal", f"{goals}, using {info.algorithm}"],
        *_labelled("over", [_range(parameter) for parameter in info.parameters]),
        *_labelled("limits", limits),
        *_labelled("running", [_running(trial) for trial in session.trials("running")]),
    ]
    return [*table([["session", info.name], *facts]), "", *_best_lines(session, info)]


def _best_lines(session: Session, info: SessionInfo) -> list[str]:
    if len(info.objectives) > 1 and (front := session.pareto()):
        return [f"{counted(len(front), 'trial')} on the Pareto front", *trial_table(front, info)]
    winner = session.best()
    if winner is None:
        return ["No result meets the limits yet." if info.counts["completed"] else "No result yet."]
    lines = _trial_lines("best", winner, info)
    if info.raw.get("noisy") and (recommended := session.recommended()):
        if recommended.id == winner.id:
            return [*lines, "It is also the recommended trial, allowing for noise."]
        lines += _trial_lines("recommended, allowing for noise,", recommended, info)
    return lines


def _trial_lines(title: str, trial: TrialRecord, info: SessionInfo) -> list[str]:
    metrics = {name: trial.metrics[name] for name in info.metric_names if name in trial.metrics}
    heading = f"{title} is trial {trial.id}: {assignments(metrics, info.units)}"
    return [heading[0].upper() + heading[1:], *value_list(trial.parameters, info)]


def _labelled(label: str, lines: list[str]) -> list[list[str]]:
    return [[label if position == 0 else "", line] for position, line in enumerate(lines)]


def _range(parameter: Json) -> str:
    if parameter.get("choices"):
        words = [", ".join(map(rounded, parameter["choices"])), parameter.get("unit")]
    else:
        words = [
            f"{rounded(parameter['low'])} to {rounded(parameter['high'])}",
            parameter.get("unit"),
            parameter.get("step") and f"in steps of {rounded(parameter['step'])}",
            parameter.get("log") and "(log)",
        ]
    return f"{parameter['name']}: {' '.join(filter(None, words))}"


def _running(trial: TrialRecord) -> str:
    worker = f" on {trial.raw['worker']}" if trial.raw.get("worker") else ""
    return f"trial {trial.id}{worker}, for {_age(trial.raw['started_at'])}"


def _last_change(info: SessionInfo) -> str:
    return f"{_age(info.raw['updated_at'])} ago"


def _age(time: str) -> str:
    return duration(max(round((datetime.now(timezone.utc) - _moment(time)).total_seconds()), 0))


def _local_time(time: str) -> str:
    return _moment(time).astimezone().strftime("%Y-%m-%d %H:%M:%S")


def _moment(time: str) -> datetime:
    return datetime.fromisoformat(time.replace("Z", "+00:00"))  # Python 3.10 does not know Z
