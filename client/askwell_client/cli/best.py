"""The best result so far, in words."""

from .._errors import AskwellError
from .._json import Json
from .._session import Session
from .._session_info import SessionInfo
from .._text import assignments, counted, rounded, with_interval
from .._trial_record import TrialRecord
from .arguments import Arguments
from .output import folder_of, show, table, trial_table, value_list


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
    if info.raw.get("noisy"):
        if recommended is None:
            lines.append("Allowing for noise, no trial is likely to meet the limits.")
        elif recommended.id == winner.id:
            lines.append("It is also the recommended trial, allowing for noise.")
        else:
            lines += _trial_lines("recommended, allowing for noise,", recommended, info)
    return lines + _margin_lines(session, info)


def _margin_lines(session: Session, info: SessionInfo) -> list[str]:
    try:
        answer = session.margins()
    except AskwellError:  # a 1.0 server has none
        return []
    rows = [
        [
            one["text"],
            f"margin {one['margin']:.3g} {one['unit'] or ''}".strip(),
            _binding(one, info),
        ]
        for one in answer["margins"]
    ]
    return [f"Limits and bounds of trial {answer['trial']}:", *table(rows, "  ")] if rows else []


def _binding(margin: Json, info: SessionInfo) -> str:
    if not (relaxation := margin["relaxation"]):
        return "binds" if margin["binds"] else ""
    by = f"{rounded(float(relaxation['by']))} {margin['unit'] or ''}".strip()
    unit = info.units.get(info.objectives[0]["name"])
    gain = with_interval(relaxation["gain"], relaxation["low"], relaxation["high"], unit)
    guess = ", extrapolated" if relaxation["extrapolated"] else ""
    return f"binds: relaxing it by {by} would gain {gain}{guess}"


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
    files = [f"Its files are in {folder}"] if (folder := folder_of(trial)) else []
    return [heading[0].upper() + heading[1:], *value_list(trial.parameters, info), *files]
