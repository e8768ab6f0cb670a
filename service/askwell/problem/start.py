"""The design that a search begins with."""

import numpy as np

from askwell.problem.definition import Definition
from askwell.problem.fields import Values
from askwell.problem.losses import why_not_allowed
from askwell.problem.space import Space
from askwell.problem.stored import trusted_definition


def start_of(definition: Definition) -> Values | None:
    """None if no parameter has a `start`. The others take their centre, or the nearest allowed.

    Raises `EmptyRegionError` if the constraints allow no such point.
    """
    given = {p.name: p.read(p.start) for p in definition.parameters if p.start is not None}
    if not given:
        return None
    space = Space.of(definition)
    centred = space.decode(np.full((1, space.dimension), 0.5))[0] | given
    if why_not_allowed(definition, centred) is None:
        return centred
    held = [
        {"name": p.name, "type": "choice", "choices": [given[p.name]]}
        if p.name in given
        else p.model_dump()
        for p in definition.parameters
    ]
    rest = Space.of(trusted_definition({**definition.model_dump(), "parameters": held}))
    centre = np.full((1, rest.dimension), 0.5)
    return rest.decode(rest.repair(centre, np.random.default_rng(0)))[0]
