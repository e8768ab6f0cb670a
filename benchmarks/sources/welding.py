"""The solver time that the welding example's coarse mesh and first plate save."""

import re
import time
import tomllib
from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np

from askwell.engine.encoding import task_of
from askwell.optimizers import registry
from askwell.optimizers.domain import Floats
from askwell.optimizers.protocol import Results, Source
from askwell.problem import losses
from askwell.problem.definition import Definition
from askwell.problem.space import Space
from benchmarks.search.suites.welding import BEST_KNOWN_DISTORTION, EXAMPLE, GAP
from examples.welding import deck, weld

BUDGET = 50

BEST_KNOWN = {"meshes": BEST_KNOWN_DISTORTION, "thicker": 0.6215}
"""By SLSQP for each gas, with the settings freed from their steps."""


class Run(NamedTuple):
    result: Results
    metrics: dict[str, float]
    is_real: bool
    seconds: float


def until_finished(example: str, helped: bool, seed: int) -> dict[str, object]:
    """Until a run on the fine mesh meets the limits, within 1% of the gap from the best known."""
    earlier = first_plate() if helped and example == "thicker" else []
    made: list[Run] = []
    finished = False
    for run in _runs(example, seed, earlier, coarse=helped):
        made.append(run)
        close = run.result.objectives[0, 0] <= BEST_KNOWN[example] + 0.01 * GAP
        if finished := bool(run.is_real and close and (run.result.constraints <= 0).all()):
            break
    fine = sum(run.is_real for run in made)
    seconds = sum(run.seconds for run in made)
    return {"finished": int(finished), "fine": fine, "coarse": len(made) - fine, "seconds": seconds}


@cache
def first_plate() -> list[Run]:
    return list(_runs("session", 1, [], coarse=False))


def _source(runs: list[Run], definition: Definition) -> Source:
    """Judged by the limits of the session that learns from it."""
    points = np.concatenate([run.result.points for run in runs])
    objectives, constraints = zip(*(_judged(definition, run.metrics) for run in runs), strict=True)
    return Source(points, points[:, :0], np.concatenate(objectives), np.concatenate(constraints))


def _judged(definition: Definition, metrics: dict[str, float]) -> tuple[Floats, Floats]:
    excess = [losses.excess(part, {}, metrics) for part in definition.outcome_inequalities]
    return np.array([losses.losses(definition, metrics)]), np.array([excess])


def _runs(example: str, seed: int, earlier: list[Run], coarse: bool) -> Iterator[Run]:
    fields = tomllib.loads((EXAMPLE / f"{example}.toml").read_text(encoding="utf-8"))
    template = (EXAMPLE / fields.pop("solver")["templates"][0]).read_text(encoding="utf-8")
    definition = Definition(**fields)
    sources = [_source(earlier, definition)] if earlier else []
    space, task = Space.of(definition), task_of(definition, BUDGET, sources)
    costs = task.costs if coarse else ()
    search = registry.create("auto", replace(task, costs=costs), {}, seed)
    meshes = (definition.fidelity and definition.fidelity.levels) or [1]
    nothing, room = np.empty((0, space.dimension)), float(BUDGET)
    while room >= 1:
        if costs:
            asked = search.ask_at_levels(1, nothing, np.empty(0, dtype=np.int64), room)
        else:
            asked = search.ask(1, nothing)
        level = -1 if asked.levels is None else int(asked.levels[0])
        points = space.repair(asked.points, search.rng)
        values = space.decode(points)[0] | {"mesh": meshes[level]}
        text = re.sub(r"\{\{(\w+)\}\}", r"{\1}", template).format(**values)
        begun = time.process_time()
        metrics = weld.simulate(deck.parse_deck(text))
        seconds = time.process_time() - begun
        result = Results(asked.tickets, points, *_judged(definition, metrics), levels=asked.levels)
        search.tell(result)
        room -= costs[level] if costs else 1
        yield Run(result, metrics, meshes[level] == meshes[-1], seconds)
