"""The algorithms on offer, and whether one suits a definition."""

from typing import Any

from pydantic import BaseModel

from askwell.engine.encoding import task_of
from askwell.engine.sources import blank_sources
from askwell.errors import InvalidError, validated
from askwell.optimizers import registry
from askwell.optimizers.protocol import UnsuitableTaskError
from askwell.problem.definition import Definition
from askwell.problem.fields import listed, shown, suggestion
from askwell.problem.region import EmptyRegionError
from askwell.problem.space import Space
from askwell.problem.start import start_of


class AlgorithmView(BaseModel):
    name: str
    summary: str
    citation: str
    options: dict[str, dict[str, Any]]
    """Each option's JSON schema, with its default."""


def available() -> list[AlgorithmView]:
    views = []
    for name, algorithm in registry.ALGORITHMS.items():
        schemas = algorithm.options_type.model_json_schema()["properties"]
        defaults = algorithm.options_type().model_dump(mode="json")
        options = {option: {**schemas[option], "default": defaults[option]} for option in schemas}
        views.append(
            AlgorithmView(
                name=name, summary=algorithm.summary, citation=algorithm.citation, options=options
            )
        )
    return views


def check_searchable(definition: Definition) -> None:
    """Refuse now what would otherwise fail at the first ask."""
    name = definition.algorithm
    if name not in registry.ALGORITHMS:
        remedy = suggestion(name, registry.ALGORITHMS)
        raise InvalidError(f"algorithm: there is no {shown(name)}; {remedy}")
    options_type = registry.ALGORITHMS[name].options_type
    for option in definition.options:
        if option not in options_type.model_fields:
            remedy = suggestion(option, options_type.model_fields)
            raise InvalidError(f"options: {name!r} has no option {shown(option)}; {remedy}")
    validated(options_type, definition.options, within="options")

    space = Space.of(definition)
    try:
        if space.constrained:
            space.region  # noqa: B018 (finding it is the check)
        _check_start(definition)
        _check_abilities(definition)
    except EmptyRegionError:
        raise InvalidError(
            "parameter_constraints: found no point within the bounds that obeys "
            f"{listed(_limits(definition))}; they seem to contradict each other or "
            "the bounds, so loosen one"
        ) from None
    except UnsuitableTaskError as error:
        raise InvalidError(f"algorithm {name!r}: {error}") from None


def _check_abilities(definition: Definition) -> None:
    task = task_of(definition, definition.budget, blank_sources(definition))
    optimizer = registry.create(definition.algorithm, task, definition.options, seed=0)
    if (task.sources or task.costs) and not optimizer.learns_from_sources:
        feature = "a fidelity" if task.costs else "learn_from"
        raise UnsuitableTaskError(f"it cannot use {feature}; choose 'auto'")


def _check_start(definition: Definition) -> None:
    try:
        start_of(definition)
    except EmptyRegionError:
        raise InvalidError(
            f"start: it does not obey {listed(_limits(definition))}; change the start values"
        ) from None


def _limits(definition: Definition) -> list[str]:
    return list(dict.fromkeys(part.text for part in definition.parameter_inequalities))
