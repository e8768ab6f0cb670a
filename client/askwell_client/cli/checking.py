"""`askwell check`: one run of a session file's solver, with no server and no budget."""

import math
import time
from pathlib import Path
from typing import TYPE_CHECKING

from .._errors import InvalidInput
from .._json import Json, plain
from .._session_info import SessionInfo, listed_values
from .._solver.reading.reading import Curve, Reading
from .._text import assignments, counted, duration, exact
from .arguments import Arguments, Declare, Exit, number, pairs, parameter_values
from .output import note, show, table
from .session_files import read_session_file
from .solver_options import declare_solver_options, solver_of

if TYPE_CHECKING:
    from .._solver.solver import Run, Solver


def declare_commands(declare: Declare) -> None:
    option = declare("check", check, session=False, server=False).add_argument
    option("file", type=Path, metavar="FILE", help="a session file with a [solver] table")
    option("--at", action="append", default=[], metavar="NAME=VALUE", help="run this value instead")
    declare_solver_options(option)
    option("--json", action="store_true", help="print JSON, for programs")


def check(arguments: Arguments) -> Exit:
    """Run a session file's solver once, and show each number that is read.

    It runs the parameters' start values, or else their centres. This needs no server, and spends
    no budget.
    """
    from .._solver.points import start_or_centre, without_absent

    file = read_session_file(arguments.file)
    file.check_complete()
    solver = solver_of(file, arguments)
    info = solver.info
    point = {parameter["name"]: start_or_centre(parameter) for parameter in info.parameters}
    point |= _chosen(pairs(arguments.at), info)
    point = without_absent(point, info.parameters, solver.quantities)
    solver.warn_of_unused()
    note(f"Running at {assignments(point, info.units)}")
    started = time.monotonic()
    run = _run_once(solver, point)
    seconds = time.monotonic() - started
    metrics = {name: reading.value for name, reading in run.results.metrics.items()}
    derived = solver.quantities.evaluate(point | metrics)
    problems = _problems(run, metrics | derived, info)
    document = {
        "folder": str(run.folder),
        "parameters": point,
        "metrics": metrics | derived,
        "sources": {name: _source(one) for name, one in run.results.metrics.items()},
        "curves": {name: {"x": one.x, "y": one.y} for name, one in run.results.curves.items()},
        "problems": problems,
    }
    show(arguments, plain(document), *table(_rows(run, derived, solver), indent="  "))
    for problem in problems:
        note(f"askwell: {problem}")
    verdict = (
        "This would be a failed trial." if problems else "All that the session needs was read."
    )
    note(f"{verdict} It took {duration(seconds)}; its files are in {run.folder}")
    return Exit.ERROR if problems else Exit.OK


def _chosen(given: dict[str, str], info: SessionInfo) -> Json:
    from .._solver.points import as_order

    by_name = {parameter["name"]: parameter for parameter in info.parameters}
    values = parameter_values(given, info)
    for name, value in values.items():
        if name not in by_name:
            raise InvalidInput(f"--at: there is no parameter {name}; use {', '.join(by_name)}")
        if by_name[name].get("items"):
            values[name] = as_order(by_name[name], value)
        elif choices := listed_values(by_name[name]):
            if value not in choices:
                raise InvalidInput(f"--at {name}: use one of {', '.join(map(exact, choices))}")
        elif number(exact(value), name).is_integer() and by_name[name]["type"] == "int":
            values[name] = int(value)
    return values


def _run_once(solver: "Solver", point: Json) -> "Run":
    from .._running.signals import cleaning_up_on_termination
    from .._solver.evaluator import SolverEvaluator

    evaluator = SolverEvaluator(solver)
    with cleaning_up_on_termination():
        try:
            future = evaluator.try_out(point)
            while not future.done():
                time.sleep(0.02)  # Windows delivers Ctrl-C only between waits
            return future.result()
        finally:
            evaluator.stop()
            evaluator.join()


def _rows(run: "Run", derived: dict[str, float], solver: "Solver") -> list[list[str]]:
    def amount(name: str, value: float) -> str:
        return f"{value:.10g} {solver.info.units.get(name, '')}"

    rows = [[n, amount(n, one.value), _source(one)] for n, one in run.results.metrics.items()]
    for name, value in derived.items():
        rows.append([name, amount(name, value), f"= {solver.quantities.formulas[name].text}"])
    for name, curve in run.results.curves.items():
        span = f" over {curve.x[0]:.6g} to {curve.x[-1]:.6g}" if curve.x else ""
        values = f"{min(curve.y):.6g} to {amount(name, max(curve.y)).strip()}"
        rows.append([name, f"{counted(len(curve.y), 'point')}, {values}{span}", _source(curve)])
    return rows


def _source(found: Reading | Curve) -> str:
    line = f"line {found.line}" if found.line else ""
    return ", ".join(filter(None, [found.file, line, found.note]))


def _problems(run: "Run", values: dict[str, float], info: SessionInfo) -> list[str]:
    errors = run.results.errors
    problems = [f"{name}: {error}" for name, error in errors.items()]
    if run.failure and run.failure not in map(str, errors.values()):
        problems.insert(0, run.failure)
    needed = {*info.metric_names, *info._judged_names}
    problems += [f"{n} is {v}" for n, v in values.items() if n in needed and not math.isfinite(v)]
    for measured in info.raw["measured"]:
        if (curve := run.results.curves.get(measured["name"])) and (gap := _gap(curve, measured)):
            problems.append(f"{measured['name']}: {gap}")
    return problems


def _gap(curve: Curve, measured: Json) -> str | None:
    """Why a curve could not be compared with the measured one."""
    if curve.x is None:
        count = len(measured.get("y") or [])
        return None if len(curve.y) == count else f"without x, it needs the measured {count} points"
    if not (xs := measured.get("x")):
        return None
    first_step = curve.x[1] - curve.x[0] if curve.x[1:] else 0  # the start is rarely printed
    sliver = 1e-6 * (max(xs) - min(xs))
    if curve.x[0] - first_step > min(xs) + sliver or max(curve.x) < max(xs) - sliver:
        return f"it does not cover the measured {min(xs):.6g} to {max(xs):.6g}"
    return None
