"""The best result so far, in words."""

from .._session import Session
from .._session_info import SessionInfo
from .._text import assignments, counted, rounded
from .._trial_record import TrialRecord
from .arguments import Arguments
from .output import show, trial_table, value_list


def show_best(session: Session, arguments: Arguments) -> None:
    if arguments.json:
        show(arguments, session._api.get("/best"))
    else:
        show(arguments, None, *best_lines(session, session.info()))


def best_lines(session: Session, info: SessionInfo) -> list[str]:
    answer = session._api.get("/best")
    winner, recommended, start = (
        session._api.record(answer[key]) if answer.get(key) else None
        for key in ("best", "recommended", "start")
    )
    if len(info.objectives) > 1 and (front := [*map(session._api.record, answer["pareto"])]):
        return [f"{counted(len(front), 'trial')} on the Pareto front", *trial_table(front, info)]
    if winner is None:
        return ["No result meets the limits yet." if info.counts["completed"] else "No result yet."]
    lines = _trial_lines("best", winner, info)
    if start:
        lines.append(_against_start(winner, start, info))
    if info.raw.get("noisy") and recommended:
        if recommended.id == winner.id:
            return [*lines, "It is also the recommended trial, allowing for noise."]
        lines += _trial_lines("recommended, allowing for noise,", recommended, info)
    return lines


def _against_start(winner: TrialRecord, start: TrialRecord, info: SessionInfo) -> str:
    if winner.id == start.id:
        return "That is the start: no run has improved on it."
    if start.value is None or winner.value is None or start.state != "completed":
        return f"The start (trial {start.id}) gave no result to compare with."
    name = info.objectives[0]["name"]
    was = f"the start (trial {start.id}: {assignments({name: start.value}, info.units)})"
    change = winner.value - start.value
    # A share means nothing across zero.
    share = f" ({abs(change / start.value):.1%})" if winner.value * start.value > 0 else ""
    amount = f"{rounded(abs(change))} {info.units.get(name, '')}".strip()
    broken = ", ".join(start.raw.get("violations") or [])
    side = "above" if change > 0 else "below"
    return f"That is {amount}{share} {side} {was}" + (
        f", which breaks {broken}." if broken else "."
    )


def _trial_lines(title: str, trial: TrialRecord, info: SessionInfo) -> list[str]:
    metrics = {name: trial.metrics[name] for name in info._shown_names if name in trial.metrics}
    heading = f"{title} is trial {trial.id}: {assignments(metrics, info.units)}"
    return [heading[0].upper() + heading[1:], *value_list(trial.parameters, info)]
