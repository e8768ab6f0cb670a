"""Metrics at designs that have not been run: from models, or exactly if parameters decide them."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from math import inf, nan
from typing import Annotated, Any

import numpy as np
from pydantic import BaseModel, Field

from askwell import limits
from askwell.analysis.model_data import ModelData
from askwell.analysis.snapshot import Snapshot
from askwell.engine.encoding import near_bounds
from askwell.errors import ConflictError, InvalidError
from askwell.optimizers.belief import Belief
from askwell.optimizers.domain import Bools, Floats
from askwell.problem.definition import Definition
from askwell.problem.fidelity import at_level, is_real
from askwell.problem.fields import Name, OneOrMany, Setting, Value, Values
from askwell.problem.measured import MISFIT
from askwell.problem.outcomes import known_beforehand
from askwell.problem.scales import is_number
from askwell.problem.space import Space, context_of
from askwell.problem.stored import read_definition
from askwell.sessions.results import read_point
from askwell.sessions.service import Service

Points = Annotated[
    list[dict[Name, Setting | None]], Field(min_length=1, max_length=limits.POINTS), OneOrMany
]


class Estimate(BaseModel):
    mean: float
    std: float
    low: float = Field(description="With `high`, the 95% interval, without noise.")
    high: float
    extrapolated: bool = Field(description="No result is near enough to vouch for it.")


def read_designs(
    definition: Definition, given: Sequence[Mapping[str, Value | None]]
) -> list[Values]:
    """Points as a user typed them. A fidelity may be left out: estimates are for the real level."""
    base = at_level(definition, {}, -1)
    settings = [
        read_point(definition, values, base, field=f"points[{index}]")
        for index, values in enumerate(given)
    ]
    is_far = ~near_bounds(Space.of(definition).encode(settings))
    context, equalities = context_of(definition, settings), definition.equalities
    is_far |= context.any(axis=1)
    for index, values in enumerate(settings):
        for equality, missed in zip(equalities[::-1], context[index, ::-1], strict=False):
            if missed:
                raise InvalidError(f"points[{index}] breaks {equality.text}; choose one that obeys")
        if is_far[index]:
            raise InvalidError(f"points[{index}] lies far outside the bounds; choose one inside")
        if not is_real(definition, values):
            raise InvalidError(
                f"points[{index}] is at a cheap level; only the real one is modelled"
            )
    return settings


@dataclass(frozen=True)
class Estimator:
    """Picklable. Its methods fit models, so call them in a worker process."""

    stored: str
    exact: list[str]
    data: dict[str, ModelData]
    unmodelled: dict[str, str]
    """Why, by metric."""

    @classmethod
    def of(cls, service: Service, snapshot: Snapshot, metrics: Iterable[str]) -> "Estimator":
        definition = snapshot.definition
        estimator = cls(snapshot.stored, [], {}, {})
        for name in dict.fromkeys(map(definition.spelt, metrics)):
            if name in definition.formulas and not definition.needs_run([name]):
                estimator.exact.append(name)
                continue
            try:
                estimator.data[name] = ModelData.of(service, snapshot, name)
            except ConflictError as refusal:
                estimator.unmodelled[name] = str(refusal)
        return estimator

    @property
    def definition(self) -> Definition:
        return read_definition(self.stored)

    def beliefs(self, settings: Sequence[Values]) -> dict[str, Belief]:
        """Of the metrics that have a model. The others join `unmodelled`."""
        points, beliefs = Space.of(self.definition).encode(settings), {}
        for name, data in self.data.items():
            try:
                beliefs[name] = data.model.belief(points)
            except ConflictError as refusal:
                self.unmodelled[name] = str(refusal)
        return beliefs

    def known(self, settings: Sequence[Values]) -> dict[str, Any]:
        """Each parameter and each formula of them, as an array, which is what constraints take."""
        definition = self.definition
        rows = [known_beforehand(definition, values) | values for values in settings]
        exact = [name for name in definition.formulas if not definition.needs_run([name])]
        return {name: _column(rows, name) for name in (*definition.by_name, *exact)}

    def estimates(self, settings: Sequence[Values]) -> list[dict[str, Estimate]]:
        by_design: list[dict[str, Estimate]] = [{} for _ in settings]
        known = self.known(settings) if self.exact else {}
        columns = {name: _exactly(known[name]) for name in self.exact}
        for name, belief in self.beliefs(settings).items():
            is_misfit = name == MISFIT and self.definition.measured
            columns[name] = _summarised(belief, least=0 if is_misfit else -inf)
        for name, column in columns.items():
            for found, *row in zip(by_design, *(part.tolist() for part in column), strict=True):
                if np.isfinite(row).all():
                    found[name] = Estimate(**dict(zip(Estimate.model_fields, row, strict=True)))
        return by_design


def _column(rows: Sequence[dict[str, Any]], name: str) -> Any:
    values = [row.get(name, nan) for row in rows]
    if all(is_number(value) or isinstance(value, bool) for value in values):
        return np.array(values, dtype=np.float64)
    return np.fromiter(values, dtype=object)


def _exactly(values: Floats) -> tuple[Floats | Bools, ...]:
    return values, np.zeros(len(values)), values, values, np.zeros(len(values), dtype=np.bool_)


def _summarised(belief: Belief, least: float) -> tuple[Floats | Bools, ...]:
    parts = belief.mean, belief.std, *belief.interval
    return (*(np.nan_to_num(part).clip(least) for part in parts), belief.extrapolated)
