"""The design that a search begins with."""

import numpy as np

from askwell.problem.definition import Definition
from askwell.problem.fields import Values
from askwell.problem.losses import why_not_allowed
from askwell.problem.presence import without_absent
from askwell.problem.space import Space
from askwell.problem.stored import trusted_definition


def start_of(definition: Definition) -> Values | None:
    """None if no parameter has a `start`. The others take their centre, or the nearest allowed.

    Raises `EmptyRegionError` if the constraints allow no such point.
    """
    parameters = definition.parameters
    given = {p.name: p.scale.canonical(p.read(p.start)) for p in parameters if p.start is not None}
    if not given:
        return None
    space = Space.of(definition)
    centred = without_absent(
        definition, space.decode_all(space.snap(space.centre[None]))[0] | given
    )
    if why_not_allowed(definition, centred) is None:
        return centred
    held = [
        {"name": p.name, "type": "choice", "choices": [given[p.name]], "when": p.when}
        if p.name in given and not p.items
        else p.model_dump()
        for p in definition.parameters
    ]
    rest = Space.of(trusted_definition({**definition.model_dump(), "parameters": held}))
    nearest = rest.repair(rest.centre[None], np.random.default_rng(0))
    return without_absent(definition, rest.decode_all(nearest)[0] | given)
