"""`askwell run`: the command that drives a solver."""

import argparse
import contextlib
import shlex
import sys
from pathlib import Path
from typing import TYPE_CHECKING

from .._errors import InvalidInput, Unavailable
from .._json import Json
from .._running.asking import Asker
from .._running.polling import Poller
from .._text import counted
from .arguments import (
    Arguments,
    Declare,
    opened_session,
    pairs,
    positive,
    regular_expression,
    seconds,
)
from .output import note, show
from .views import show_best

if TYPE_CHECKING:
    from .._solver.solver import Solver

_FILES: Json = {"type": Path, "action": "append", "default": [], "metavar": "FILE"}


def declare_commands(declare: Declare) -> None:
    parser = declare("run", run, patience=60)
    parser.usage = "askwell run SESSION [options] -- COMMAND..."
    option = parser.add_argument
    option("misplaced", nargs="*", help=argparse.SUPPRESS)
    option("--template", **_FILES, help="a file with {{name}} or {{name:10.4f}} in it")
    option("--copy", **_FILES, help="another file or folder that the solver needs")
    option("--results", type=Path, metavar="FILE", help="read metrics from here, JSON or text")
    option(
        "--pattern",
        action="append",
        default=[],
        metavar="NAME=REGEX",
        help="find a metric by a regular expression with one group",
    )
    option("--parallel", type=positive, default=1, metavar="N", help="solvers at a time")
    option("--timeout", type=seconds, metavar="T", help="fail a trial after 90s, 15m, 2.5h...")
    option(
        "--retry-on",
        type=regular_expression,
        metavar="REGEX",
        help="a failure whose output matches is not the point's fault",
    )
    option("--max-trials", type=positive, metavar="N", help="stop after this many")
    option("--no-wait", action="store_true", help="stop when others hold the rest of the budget")
    option("--wait-through-pauses", action="store_true", help="do not stop at a pause")
    option(
        "--folder",
        type=Path,
        default=Path("askwell-runs"),
        help="where the trials' folders go (default: %(default)s)",
    )
    option("--dry-run", action="store_true", help="lay out one folder, and spend nothing")
    option("--worker", help="the name shown beside the trials (default: host:pid)")


def run(arguments: Arguments) -> None:
    """Run a solver on trial after trial, until the budget is spent.

      askwell run weld --template deck.inp -- solver deck.inp
      askwell run weld --parallel 4 -- python model.py --current {{current}}

    Each trial gets a fresh folder, with the templates filled in. The solver runs there, and
    prints a line such as `distortion = 0.42` for each metric; the last one counts.
    Ctrl-C ends the solvers and hands their trials back.
    """
    # Imported here, so that the other commands start without psutil and thread pools.
    from .._solver.solver import Solver, SolverSettings

    if arguments.misplaced or not arguments.solver_command:
        raise InvalidInput("put the solver's command after --, as in: askwell run NAME -- ./solver")
    settings = SolverSettings(
        command=arguments.solver_command,
        templates=arguments.template,
        copies=arguments.copy,
        folder=arguments.folder,
        results=arguments.results,
        patterns=pairs(arguments.pattern),
        retry_on=arguments.retry_on,
        timeout=arguments.timeout,
        parallel=arguments.parallel,
    )
    with opened_session(arguments) as session:
        solver = Solver(settings, session.info())
        if arguments.dry_run:
            _rehearse(solver, arguments)
        else:
            _drive(solver, session._asker, arguments)
            # An absent server is no error here: the results are safe, and that was said.
            with contextlib.suppress(Unavailable):
                show_best(session, arguments)


def _drive(solver: "Solver", asker: Asker, arguments: Arguments) -> None:
    from .._running.progress import Progress
    from .._running.scheduling import Scheduler
    from .._running.signals import cleaning_up_on_termination

    solver.workspace.folder.mkdir(parents=True, exist_ok=True)
    note(f"Each trial's files and logs are in {solver.workspace.folder}")
    poller = Poller(
        asker,
        wait_through_pauses=arguments.wait_through_pauses,
        wait_for_others=not arguments.no_wait,
    )
    parallel = arguments.parallel
    progress = Progress(asker.api, parallel, bar=sys.stderr.isatty(), every_trial=True)
    scheduler = Scheduler(
        poller, solver, progress, parallel=parallel, max_trials=arguments.max_trials
    )
    with cleaning_up_on_termination(), progress:
        try:
            scheduler.run()
        finally:
            solver.join()


def _rehearse(solver: "Solver", arguments: Arguments) -> None:
    folder, command = solver.rehearse()
    metrics = solver.reader.required
    show(
        arguments,
        {"folder": str(folder), "command": command, "metrics": metrics},
        "Nothing was run or spent. To try the solver on a sample point:",
        f"  cd {shlex.quote(str(folder))}",
        f"  {shlex.join(command)}",
        f"It must report {counted(len(metrics), 'metric')}: {', '.join(metrics)}",
    )
