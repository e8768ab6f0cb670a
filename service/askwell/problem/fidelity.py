"""The level of a run, in a session that has cheap ones beside the real one."""

from askwell.problem.definition import Definition
from askwell.problem.fields import Values
from askwell.problem.scales import identity

UNKNOWN = -1


def level_of(definition: Definition, values: Values) -> int:
    """Its index, or `UNKNOWN` if an edit has removed it. Without a fidelity there is one level."""
    if (fidelity := definition.fidelity) is None:
        return 0
    levels = [identity(level) for level in fidelity.levels or ()]
    level = identity(values[fidelity.name]) if fidelity.name in values else None
    return levels.index(level) if level in levels else UNKNOWN


def at_level(definition: Definition, values: Values, level: int) -> Values:
    if (fidelity := definition.fidelity) is None:
        return values
    return values | {fidelity.name: (fidelity.levels or [])[level]}


def costs_of(definition: Definition) -> list[float]:
    return definition.fidelity.relative_costs if definition.fidelity else []


def is_real(definition: Definition, values: Values) -> bool:
    return (
        definition.fidelity is None or level_of(definition, values) == len(costs_of(definition)) - 1
    )


def cost_of(definition: Definition, values: Values) -> float | None:
    """In runs of the real level. None if its level is unknown."""
    level = level_of(definition, values)
    return None if level == UNKNOWN else (costs_of(definition) or [1.0])[level]
