"""`askwell run`: the command that drives a solver."""

import argparse
import contextlib
import shlex
import sys
from pathlib import Path
from typing import TYPE_CHECKING

from .._errors import AskwellError, Conflict, InvalidInput, SessionPaused, Unavailable
from .._json import Json
from .._running.polling import Poller
from .._session import Session
from .._session_info import SessionInfo
from .._solver.settings import SolverSettings
from .._text import counted
from .arguments import Arguments, Declare, declare_overrides, overrides, positive
from .best import show_best
from .connecting import command_line, connect
from .output import note, show
from .session_files import read_session_file
from .solver_options import declare_solver_options, solver_of, with_flags

if TYPE_CHECKING:
    from .._solver.solver import Solver


def declare_commands(declare: Declare) -> None:
    parser = declare("run", run, session=False, patience=60)
    parser.usage = "askwell run FILE [options]\n       askwell run SESSION [options] -- COMMAND..."
    option = parser.add_argument
    option("session", metavar="FILE | SESSION", help="a session file; with --, a session's name")
    option("misplaced", nargs="*", help=argparse.SUPPRESS)
    declare_solver_options(option)
    flag: Json = {"action": "store_true", "default": None}
    option("--parallel", type=positive, metavar="N", help="solvers at a time")
    option("--max-trials", type=positive, metavar="N", help="stop after this many")
    option("--no-wait", **flag, help="stop when others hold the rest of the budget")
    option("--wait-through-pauses", **flag, help="do not stop at a pause")
    option("--dry-run", action="store_true", help="lay out one folder, and spend nothing")
    option("--worker", help="the name shown beside the trials (default: host:pid)")
    declare_overrides(option)


def run(arguments: Arguments) -> None:
    """Run a solver on trial after trial, until the budget is spent.

      askwell run weld.toml --local
      askwell run weld --template deck.inp -- solver deck.inp
      askwell run weld --parallel 4 -- python model.py --current "{{current}}"

    A session file's [solver] table says what to run and where the results are. Its session is
    created if need be, and flags override the table. With -- and a command, the session must
    exist, and the solver prints a line such as `distortion = 0.42` for each metric.

    Each trial gets a fresh folder, with the templates filled in. Ctrl-C ends the solvers and
    hands their trials back. Run the command again to carry on.
    """
    has_command = arguments.solver_command is not None
    if has_command and arguments.solver_command and not arguments.misplaced:
        _run_command(arguments)
    elif not (has_command or arguments.misplaced) and Path(arguments.session).is_file():
        _run_file(arguments)
    else:
        missing = (
            "" if has_command else f"there is no file {arguments.session}. Name a session file, or "
        )
        raise InvalidInput(
            f"{missing}put the solver's command after --, as in: askwell run NAME -- ./solver"
        )


def _run_command(arguments: Arguments) -> None:
    # Imported here, so that the other commands start without psutil and thread pools.
    from .._solver.solver import Solver

    if overrides(arguments, "name", "budget"):
        raise InvalidInput("--name, --budget and --set go with a session file: use `askwell edit`")
    settings = with_flags(SolverSettings(steps=[arguments.solver_command]), arguments)
    with connect(arguments) as client:
        session = client.session(arguments.session)
        solver = Solver(settings, session.info())
        if arguments.dry_run:
            _rehearse(solver, arguments)
        else:
            _drive(solver, session, arguments)


def _run_file(arguments: Arguments) -> None:
    from .._solver.orphans import hand_back_orphans
    from .._solver.solver import Solver

    file = read_session_file(Path(arguments.session), overrides(arguments, "name", "budget"))
    file.check_complete()
    solver = solver_of(file, arguments)
    if arguments.dry_run:
        _rehearse(solver, arguments)
        return
    arguments.definition, arguments.worker = file.path, solver.settings.worker
    with connect(arguments, may_create=True) as client:
        try:
            session = client.create_session(**file.definition)
        except Conflict as error:
            difference = str(error).partition(". Edit that session")[0]
            edit = _edit_command(arguments)
            raise Conflict(
                f"{difference}. `{edit}` applies the file and keeps the results; "
                "another name starts afresh"
            ) from None
        except InvalidInput as error:
            raise InvalidInput(f"{file.path}: {error}") from None
        # An edit since the session was made may have changed what the solver must give.
        solver = Solver(solver.settings, session.info())
        note(f"Dashboard: {client.url}/")
        hand_back_orphans(session, solver.workspace.folder)
        _drive(solver, session, arguments)
    if arguments.local:
        note(f"To see the dashboard again: {command_line(arguments, 'dashboard')}")


def _edit_command(arguments: Arguments) -> str:
    """One that makes the session what this command line asks for."""
    flags = [f"--set={setting}" for setting in arguments.set]
    flags += [f"--budget={arguments.budget}"] if arguments.budget else []
    session = [arguments.name or arguments.session, arguments.session]
    words = session if flags or arguments.name else session[1:]
    return shlex.join(["askwell", "edit", *words, *flags, *(["--local"] * arguments.local)])


def _drive(solver: "Solver", session: Session, arguments: Arguments) -> None:
    from .._running.progress import Progress
    from .._running.scheduling import Scheduler
    from .._running.signals import cleaning_up_on_termination
    from .._solver.evaluator import SolverEvaluator

    settings = solver.settings
    solver.workspace.folder.mkdir(parents=True, exist_ok=True)
    solver.warn_of_unused()
    note(f"Each trial's files and logs are in {solver.workspace.folder}")
    poller = Poller(
        session._asker,
        wait_through_pauses=settings.wait_through_pauses,
        wait_for_others=not settings.no_wait,
    )
    evaluator = SolverEvaluator(solver)
    progress = Progress(session._api, settings.parallel, bar=sys.stderr.isatty(), every_trial=True)
    scheduler = Scheduler(
        poller, evaluator, progress, parallel=settings.parallel, max_trials=settings.max_trials
    )
    with cleaning_up_on_termination(), progress:
        try:
            scheduler.run()
        except SessionPaused as pause:
            raise SessionPaused(_how_to_go_on(pause, session, arguments)) from None
        finally:
            evaluator.join()
    # An absent server is no error here: the results are safe, and that was said.
    with contextlib.suppress(Unavailable):
        info = session.info()
        if reason := info.raw.get("done_reason"):
            note(f"Done: {reason}")
        if info.raw.get("suspect_failures") and not info.counts["completed"]:
            note(_offer_of_rerun(info, arguments))
        show_best(session, arguments)


def _how_to_go_on(pause: SessionPaused, session: Session, arguments: Arguments) -> str:
    """In this command's terms, where the server's advice would miss the session or its failures."""
    with contextlib.suppress(AskwellError):
        info = session.info()
        paused = f"session {info.name} is paused: {info.pause_reason}"
        if info.raw.get("suspect_failures") and not info.counts["completed"]:
            return f"{paused}. {_offer_of_rerun(info, arguments)}"
        if arguments.local:
            return f"{paused}. To go on: {command_line(arguments, 'resume')}"
    return str(pause)


def _offer_of_rerun(info: SessionInfo, arguments: Arguments) -> str:
    return (
        "No run has succeeded, so the set-up may be at fault. Once it is mended, "
        f"`{command_line(arguments, 'resume', '--rerun')}` offers "
        f"{counted(len(info.raw['suspect_failures']), 'point')} again at no cost."
    )


def _rehearse(solver: "Solver", arguments: Arguments) -> None:
    from .._solver.points import sample_point

    solver.warn_of_unused()
    folder, commands = solver.prepare("dry-run", 0, sample_point(solver.info.parameters))
    metrics = solver.info.metric_names + solver.info.curve_names
    show(
        arguments,
        {"folder": str(folder), "command": commands[-1], "steps": commands, "metrics": metrics},
        "Nothing was run or spent. To try the solver on a sample point:",
        f"  cd {shlex.quote(str(folder))}",
        *(f"  {shlex.join(command)}" for command in commands),
        f"It must report {counted(len(metrics), 'metric')}: {', '.join(metrics)}",
    )
