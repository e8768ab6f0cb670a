"""`askwell predict`: what would happen at a design, without running it."""

from .._errors import InvalidInput
from .._json import Json
from .._session import Session
from .._session_info import SessionInfo
from .._text import assignments, with_interval
from .arguments import Arguments, Declare, numbers, pairs, parameter_values
from .connecting import opened_session
from .output import show, table


def declare_commands(declare: Declare) -> None:
    option = declare("predict", predict).add_argument
    option("values", nargs="*", metavar="NAME=VALUE", help="the others are the best trial's")
    option(
        "--tolerance",
        action="append",
        default=[],
        metavar="NAME=SIZE",
        help="it may be off by this much, either way",
    )
    option("--queue", action="store_true", help="also have it run next")


def predict(arguments: Arguments) -> None:
    """Show every metric at a design, and the chance that it meets the limits.

    askwell predict weld current=185 speed=6 --tolerance current=2
    """
    with opened_session(arguments) as session:
        info = session.info()
        point = _design(session, parameter_values(pairs(arguments.values), info))
        question = {"points": [point], "tolerances": numbers(arguments.tolerance)}
        answer = session._api.post("/what-if", question)
        lines = _lines(answer, info)
        if arguments.queue:
            trial = session.add(answer["designs"][0]["parameters"])
            lines.append(queued_notice(trial.id, info))
    show(arguments, answer, *lines)


def queued_notice(trial_id: int, info: SessionInfo) -> str:
    if info.status != "done" and info.spent < info.budget:
        return f"Queued as trial {trial_id}: the next ask hands it out."
    remedy = "raise the budget" if info.spent >= info.budget else "change or remove `stop`"
    return f"Queued as trial {trial_id}, but it will not run until you {remedy}."


def _design(session: Session, given: Json) -> Json:
    base = session.recommended() or session.best()
    if base is None and not given:
        raise InvalidInput(
            "there is no best trial to start from: give NAME=VALUE for each parameter"
        )
    return (base.parameters if base else {}) | given


def _lines(answer: Json, info: SessionInfo) -> list[str]:
    (design,), units = answer["designs"], info.units
    rows = [
        [
            name,
            with_interval(one["mean"], one["low"], one["high"], units.get(name)),
            "extrapolated: no run is near" if one["extrapolated"] else "",
        ]
        for name, one in design["metrics"].items()
    ]
    rows += [[name, "unknown", why] for name, why in answer["unmodelled"].items()]
    lines = [f"At {assignments(design['parameters'], units)}, with 95% intervals:"]
    lines += table(rows, indent="  ")
    if design["limits"]:
        chances = [[one["text"], _chance(one["chance"])] for one in design["limits"]]
        chances += [["all of them", _chance(design["chance"])]] if chances[1:] else []
        if design["chance_within_tolerances"] is not None:
            chances.append(["within the tolerances", _chance(design["chance_within_tolerances"])])
        lines += ["The chance that it meets the limits:", *table(chances, indent="  ")]
    return lines + (
        [f"It cannot be queued: {design['not_allowed']}."] if design["not_allowed"] else []
    )


def _chance(share: float | None) -> str:
    """A model is never certain."""
    if share is None:
        return "unknown"
    return "over 99%" if share > 0.99 else "under 1%" if share < 0.01 else f"{share:.0%}"
