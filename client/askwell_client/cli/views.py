"""Commands that only look."""

import contextlib
import sys
import time
import typing

from .._errors import AskwellError, InvalidInput
from .._session import Session
from .._session_info import SessionInfo, TrialState
from .._text import assignments
from .._trial_record import TrialRecord
from .arguments import Arguments, Declare
from .best import show_best
from .connecting import connect, opened_session
from .output import note, show, table, trial_table
from .status import last_change, local_time, status_lines


def declare_commands(declare: Declare) -> None:
    declare("list", list_, session=False)
    declare("status", status)
    declare("best", best)
    option = declare("trials", trials).add_argument
    option("--state", choices=typing.get_args(TrialState))
    option("--sort", metavar="NAME", help="by a metric or a parameter, lowest first")
    option("--reverse", action="store_true", help="highest or latest first")
    declare("events", events)
    declare("dashboard", dashboard, session=False).add_argument(
        "session", nargs="?", metavar="FILE", help="with --local, a session file"
    )
    declare("algorithms", algorithms, session=False)


def list_(arguments: Arguments) -> None:
    """Show the server's sessions, each with its best value, its trend and its warnings."""
    with connect(arguments) as client:
        sessions = client.sessions()
        checks = [_brief(client.session(s.name), s) for s in ([] if arguments.json else sessions)]
    header = ["session", "status", "spent", "budget", "running", "algorithm", "last change"]
    rows = [
        [
            s.name,
            s.status,
            s.spent,
            s.budget,
            s.counts["running"],
            s.algorithm,
            last_change(s),
            *cells,
        ]
        for s, (cells, _) in zip(sessions, checks, strict=False)
    ]
    lines = table([[*header, "best", "trend"], *rows]) + [w for _, some in checks for w in some]
    lines = lines if sessions else ["No sessions yet. `askwell init` starts one."]
    show(arguments, {"sessions": [session.raw for session in sessions]}, *lines)


def _brief(session: Session, info: SessionInfo) -> tuple[list[str], list[str]]:
    """A session's best value and trend, and its warnings."""
    cells, warnings = ["", ""], []
    with contextlib.suppress(AskwellError):  # deleted meanwhile, or a 1.0 server
        front = session.pareto()
        if len(info.objectives) > 1:
            cells[0] = f"{len(front)} on the front"
        elif front:
            cells[0] = assignments({info.objectives[0]["name"]: front[0].value}, info.units)
        outlook = session._api.get("/outlook", query={"trend_only": True})
        cells[1], warnings = outlook["verdict"], outlook["warnings"]
    return cells, [f"{info.name}: {warning}" for warning in warnings]


def status(arguments: Arguments) -> None:
    """Show a session's progress, running trials and best result."""
    with opened_session(arguments) as session:
        info = session.info()
        lines = [] if arguments.json else status_lines(session, info)
    show(arguments, info.raw, *lines)


def best(arguments: Arguments) -> None:
    """Show the best result, or the best trade-offs."""
    with opened_session(arguments) as session:
        show_best(session, arguments)


def trials(arguments: Arguments) -> None:
    """Show a session's trials."""
    with opened_session(arguments) as session:
        found = _sorted(session.trials(arguments.state), arguments.sort, arguments.reverse)
        lines = ["No trials."]
        if found and not arguments.json:
            lines = trial_table(found, session.info(), {trial.id for trial in session.pareto()})
    show(arguments, {"trials": [trial.raw for trial in found]}, *lines)


def _sorted(found: list[TrialRecord], name: str | None, reverse: bool) -> list[TrialRecord]:
    """Trials without a value come last either way."""
    if name is None or not found:
        return found[::-1] if reverse else found
    cells = [((trial.metrics | trial.parameters).get(name), trial) for trial in found]
    filled = [(value, trial) for value, trial in cells if value is not None]
    if not filled:
        names = dict.fromkeys(key for trial in found for key in trial.metrics | trial.parameters)
        raise InvalidInput(f"--sort: no trial has {name!r}: use one of {', '.join(names)}")
    filled.sort(key=lambda cell: (type(cell[0]) is str, cell[0]), reverse=reverse)
    return [trial for _, trial in filled] + [trial for value, trial in cells if value is None]


def events(arguments: Arguments) -> None:
    """Show who changed what, when and why."""
    with opened_session(arguments) as session:
        found = session.events()
    columns = ["actor", "action", "trial", "reason"]
    rows = [[local_time(event["time"]), *(event[name] for name in columns)] for event in found]
    show(arguments, {"events": found}, *table([["time", *columns], *rows]))


def dashboard(arguments: Arguments) -> None:
    """Show the dashboard's address. With --local, serve it until Ctrl-C."""
    with connect(arguments) as client:
        show(arguments, {"url": f"{client.url}/"}, f"Dashboard: {client.url}/")
        sys.stdout.flush()
        with contextlib.suppress(KeyboardInterrupt):
            if arguments.local:
                note("Press Ctrl-C to stop it.")
            while arguments.local:
                time.sleep(1)


def algorithms(arguments: Arguments) -> None:
    """Show the server's algorithms. With --json, their options too."""
    with connect(arguments) as client:
        found = client.algorithms()
    rows = ([one["name"], one["summary"]] for one in found)
    show(arguments, {"algorithms": found}, *table(rows))
