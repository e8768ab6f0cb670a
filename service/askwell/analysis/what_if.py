"""What would happen at a design: every metric, and the chance that it meets the limits."""

from collections.abc import Callable, Sequence
from functools import reduce
from typing import Annotated

import numpy as np
from pydantic import BaseModel, Field
from scipy.special import ndtri

from askwell.analysis.estimates import Estimate, Estimator, Points, read_designs
from askwell.analysis.margins import inequalities_of
from askwell.analysis.snapshot import Snapshot
from askwell.errors import InvalidError
from askwell.optimizers.domain import Bools, Floats
from askwell.problem.definition import Definition
from askwell.problem.fields import Input, IsNumber, Name, OneOrMany, Values, suggestion
from askwell.problem.losses import why_not_allowed
from askwell.problem.parameters import Parameter
from askwell.problem.presence import missing_names
from askwell.sessions.service import Service

DRAWS = 400
BATCH = 250
MOST_WITH_TOLERANCES = 50


class WhatIf(Input):
    points: Points
    metrics: Annotated[list[Name], Field(max_length=32), OneOrMany] | None = Field(
        None, description="Beside the objectives and the limited ones. Without it, all others."
    )
    tolerances: dict[Name, Annotated[float, Field(ge=0), IsNumber]] = Field(
        {}, description="By parameter: it may be off by up to this much either way, evenly."
    )


class LimitChance(BaseModel):
    text: str
    chance: float | None = Field(description="Null while one of its metrics has no model.")


class Design(BaseModel):
    parameters: Values
    metrics: dict[str, Estimate]
    limits: list[LimitChance]
    chance: float | None = Field(description="That it meets all the limits.")
    chance_within_tolerances: float | None
    not_allowed: str | None = Field(description="Why it could not be queued.")
    extrapolated: bool


class Designs(BaseModel):
    designs: list[Design]
    unmodelled: dict[str, str] = Field(description="Why a metric has no estimate.")


def what_if(service: Service, snapshot: Snapshot, question: WhatIf) -> Designs:
    definition = snapshot.definition
    settings = read_designs(definition, question.points)
    tolerances = _read_tolerances(definition, question)
    others = snapshot.metric_names if question.metrics is None else question.metrics
    estimator = Estimator.of(service, snapshot, [*definition.metric_names, *others])
    return service.compute.run("analysis", _answer, estimator, settings, tolerances)


def tolerable(definition: Definition) -> list[Parameter]:
    """Those that have a range, and can vary alone."""
    tied = {name for part in definition.equalities for name in definition.equation(part).factors}
    return [p for p in definition.parameters if p.low != p.high and p.name not in tied]


def _read_tolerances(definition: Definition, question: WhatIf) -> dict[str, float]:
    tolerances = {
        definition.spelt(name): size for name, size in question.tolerances.items() if size
    }
    for equality in definition.equalities:
        for name in sorted(tolerances.keys() & definition.equation(equality).factors.keys()):
            raise InvalidError(f"tolerances: {name!r} cannot vary alone, under {equality.text}")
    ranges = [parameter.name for parameter in tolerable(definition)]
    for name in sorted(tolerances.keys() - set(ranges)):
        raise InvalidError(
            f"tolerances: {name!r} is no parameter with a range; {suggestion(name, ranges)}"
        )
    if tolerances and len(question.points) > MOST_WITH_TOLERANCES:
        raise InvalidError(f"points: with tolerances, send {MOST_WITH_TOLERANCES} at most")
    return tolerances


def _answer(estimator: Estimator, settings: list[Values], tolerances: dict[str, float]) -> Designs:
    designs = []
    for start in range(0, len(settings), BATCH):
        designs += _designs(estimator, settings[start : start + BATCH], tolerances)
    return Designs(designs=designs, unmodelled=estimator.unmodelled)


def _designs(
    estimator: Estimator, settings: list[Values], tolerances: dict[str, float]
) -> list[Design]:
    definition = estimator.definition
    met = _limits_met(estimator, settings, lambda scores: scores[:, None])
    shares = {text: _share(one, len(settings)) for text, one in met.items()}
    overall = _share(_all(list(met.values())), len(settings))
    return [
        Design(
            parameters=values,
            metrics=metrics,
            limits=[LimitChance(text=text, chance=share[row]) for text, share in shares.items()],
            chance=overall[row],
            chance_within_tolerances=_robustness(estimator, values, tolerances),
            not_allowed=why_not_allowed(definition, values),
            extrapolated=any(estimate.extrapolated for estimate in metrics.values()),
        )
        for row, (values, metrics) in enumerate(
            zip(settings, estimator.estimates(settings), strict=True)
        )
    ]


def _robustness(estimator: Estimator, values: Values, tolerances: dict[str, float]) -> float | None:
    if not tolerances:
        return None
    rng = np.random.default_rng(1)
    errors = {k: size * (2 * _spread(rng) - 1) for k, size in tolerances.items() if k in values}
    built = [
        values | {name: values[name] + error[draw] for name, error in errors.items()}
        for draw in range(DRAWS)
    ]
    built = [point for point in built if not missing_names(estimator.definition, point)]
    if len(built) < DRAWS:  # a tolerance reaches to where another parameter exists
        return None
    met = _all(list(_limits_met(estimator, built, lambda scores: scores).values()))
    return None if met is None else float(np.mean(met))


def _limits_met(
    estimator: Estimator, settings: Sequence[Values], arrange: Callable[[Floats], Floats]
) -> dict[str, Bools | None]:
    """By each limit's text, whether it is met in each draw from the models, which are independent.

    `arrange` shapes a metric's normal scores: one for each design, or a column of them for all.
    """
    definition, rng = estimator.definition, np.random.default_rng(0)
    numbers = estimator.known(settings)
    for name, belief in sorted(estimator.beliefs(settings).items()):
        if name in definition.metric_names:
            numbers[name] = belief.at(arrange(ndtri(_spread(rng))))
    by_text: dict[str, list[Bools | None]] = {}
    absent = {name: np.array([name not in v for v in settings]) for name in definition.conditions}
    for part in inequalities_of(definition):
        holds = part.excess(numbers, absent=absent) <= 0 if part.names <= numbers.keys() else None
        by_text.setdefault(part.text, []).append(holds)
    return {text: _all(parts) for text, parts in by_text.items()}


def _spread(rng: np.random.Generator) -> Floats:
    """Evenly over (0, 1), in random order."""
    return (rng.permutation(DRAWS) + 0.5) / DRAWS


def _all(parts: Sequence[Bools | None]) -> Bools | None:
    known = [part for part in parts if part is not None]
    return reduce(np.logical_and, known, np.array(True)) if len(known) == len(parts) else None


def _share(met: Bools | None, count: int) -> Sequence[float | None]:
    if met is None:
        return [None] * count
    return list(np.broadcast_to(met, (DRAWS, count)).mean(axis=0).tolist())
