"""Suggestions whatever goes wrong with the optimiser: a cluster must not idle over one bad fit."""

import logging
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from askwell.engine.pool import Compute
from askwell.engine.step import Step, Suggested, decode, take_step
from askwell.errors import BusyError
from askwell.optimizers import registry
from askwell.problem.fidelity import cost_of
from askwell.problem.space import Space
from askwell.problem.stored import read_definition

ONE_BY_ONE = 32
"""With more points out than this, searches fit no more models, and the rest come quickly."""

logger = logging.getLogger(__name__)


@dataclass(frozen=True)
class Attempt:
    suggested: Suggested
    epoch: int
    trouble: str | None = None
    """Why the optimiser was restarted, if it was."""


def suggest(
    compute: Compute, step: Step, afresh: Callable[[], Step], rng: np.random.Generator
) -> Attempt:
    """From the saved search, or else from the step that `afresh` gives, or else at random."""
    made = _try(compute, step)
    if isinstance(made, Suggested):
        return Attempt(made, step.epoch)
    trouble, step = made, afresh()
    made = _try(compute, step)
    if isinstance(made, str):
        points = Space.of(read_definition(step.definition)).sample(step.count, rng)
        made = Suggested(points, [None] * step.count, ["fallback"] * step.count)
    return Attempt(made, step.epoch, trouble)


def _try(compute: Compute, step: Step) -> Suggested | str:
    definition = read_definition(step.definition)
    name, algorithm = definition.name, definition.algorithm
    try:
        if registry.ALGORITHMS[algorithm].fits_models:
            return _point_by_point(compute, step)
        return take_step(step)
    except BusyError:
        raise
    except registry.UnreadableStateError as error:
        trouble = f"its saved state cannot be read: {error}"
        logger.warning("Session %r: restarting %s, as %s", name, algorithm, trouble)
    except Exception as error:
        trouble = f"it failed with {error!r}"
        logger.exception("Session %r: %s failed", name, algorithm)
    return trouble


def _point_by_point(compute: Compute, step: Step) -> Suggested:
    """Each point queues by itself, so that another session's ask waits for one, not for all."""
    definition = read_definition(step.definition)
    made = Suggested(np.empty((0, Space.of(definition).dimension)))
    while (lacking := step.count - len(made.points)) > 0:
        count = 1 if len(step.pending) < ONE_BY_ONE else lacking
        more = compute.run("search", take_step, replace(step, count=count))
        made.points, made.search = np.vstack([made.points, more.points]), more.search
        made.tickets += more.tickets
        made.origins += more.origins
        made.adaptation += more.adaptation
        made.levels += more.levels
        settings = decode(definition, more)
        room = step.room - sum(cost_of(definition, values) or 0 for values in settings)
        step = replace(step, search=more.search, pending=step.pending + settings, room=room)
    return made
