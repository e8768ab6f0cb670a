"""A session's definition, as a user sends it."""

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, ConfigDict, Field, PrivateAttr, model_validator

from askwell import limits
from askwell.problem import constraints
from askwell.problem.comparisons import (
    check_comparisons,
    check_equality,
    check_numeric,
    equation_of,
)
from askwell.problem.constraints import Inequality
from askwell.problem.exact_sums import tolerance_of
from askwell.problem.fields import (
    Flag,
    Input,
    IsNumber,
    IsWhole,
    Label,
    Name,
    OneOrMany,
    composed,
    listed,
    repeated,
    shown,
    suggestion,
)
from askwell.problem.linear import Linear
from askwell.problem.measured import MISFIT, Measured
from askwell.problem.parameters import Parameter
from askwell.problem.quantities import Dependencies, Quantity, in_working_order, reached_from
from askwell_common.formulas import Formula, parse_formula
from askwell_common.formulas.tree import Junction, names_in

EXAMPLE: dict[str, Any] = {
    "name": "fillet-weld",
    "budget": 60,
    "parameters": [
        {"name": "current", "low": 120, "high": 260, "step": 0.5, "unit": "A"},
        {"name": "speed", "low": 2, "high": 12, "log": True, "unit": "mm/s"},
        {"name": "passes", "type": "int", "low": 1, "high": 4},
        {"name": "gas", "type": "choice", "choices": ["Ar", "CO2"]},
    ],
    "objectives": [{"name": "distortion", "goal": "minimize", "unit": "mm"}],
    "parameter_constraints": ["current / speed <= 60"],
    "outcome_constraints": ["penetration >= 3"],
}


def _addressable(name: str) -> str:
    name = composed(name)
    # Some scripts have marks that no composed letter holds.
    letters = "".join(c for c in name if not unicodedata.category(c).startswith("M"))
    if not re.fullmatch(r"\w[\w.+ -]*", letters):
        raise ValueError(
            f"{shown(name)} cannot be part of an address; start with a letter or digit, and use "
            "only those, spaces and . _ + -"
        )
    return name


def _parsable(text: str) -> str:
    constraints.parse(text, known=("true", "false"))
    return text


SessionName = Annotated[Name, AfterValidator(_addressable)]
Constraint = Annotated[str, Field(max_length=limits.EXPRESSION_LENGTH), AfterValidator(_parsable)]
Constraints = Annotated[list[Constraint], Field(max_length=limits.CONSTRAINTS), OneOrMany]


class Objective(Input):
    name: Name = "value"
    goal: Literal["minimize", "maximize"] = "minimize"
    unit: Label | None = None

    @property
    def sign(self) -> int:
        """Turns a value into a loss, and back."""
        return 1 if self.goal == "minimize" else -1


class Stop(Input):
    """When asks answer `done`, though budget is left."""

    target: Annotated[float, IsNumber] | None = Field(None, description="Good enough.")
    gain: Annotated[float, Field(gt=0), IsNumber] | None = Field(
        None, description="Stop once a further gain of this much is unlikely."
    )


class Definition(Input):
    model_config = ConfigDict(json_schema_extra={"examples": [EXAMPLE]})

    name: SessionName
    budget: Annotated[int, Field(ge=1, le=limits.BUDGET), IsWhole]
    parameters: Annotated[
        list[Parameter], Field(min_length=1, max_length=limits.PARAMETERS), OneOrMany
    ]
    objectives: Annotated[
        list[Objective], Field(min_length=1, max_length=limits.OBJECTIVES), OneOrMany
    ] = [Objective()]
    quantities: Annotated[list[Quantity], Field(max_length=limits.QUANTITIES), OneOrMany] = []
    measured: Annotated[list[Measured], Field(max_length=limits.CURVES), OneOrMany] = []
    parameter_constraints: Constraints = []
    outcome_constraints: Constraints = []
    learn_from: Annotated[list[SessionName], Field(max_length=limits.SOURCES), OneOrMany] = Field(
        [], description="Earlier sessions on related problems. Their results are copied."
    )
    stop: Stop | None = None
    algorithm: Label = "auto"
    options: dict[str, Any] = {}
    seed: Annotated[int, Field(ge=0, lt=2**64), IsWhole] | None = None
    noisy: Flag = Field(False, description="The same point may give different results.")
    lease_seconds: Annotated[float, Field(gt=0, le=limits.LEASE_SECONDS), IsNumber] | None = Field(
        None, description="A trial expires when it sends no heartbeat for this long."
    )
    max_failures: Annotated[int, Field(ge=0, le=limits.BUDGET), IsWhole] = Field(
        5, description="Pause after this many failures in a row; 0 for never."
    )

    _removed: list[Parameter] = PrivateAttr(default_factory=list)

    @model_validator(mode="before")
    @classmethod
    def _aim_at_misfit(cls, data: Any) -> Any:
        if isinstance(data, dict) and data.get("measured") and data.get("objectives") in (None, []):
            return {**data, "objectives": [{"name": MISFIT}]}
        return data

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.stop not in (None, Stop()) and len(self.objectives) > 1:
            raise ValueError("stop: it needs a single objective; remove it, or the others")
        if self.measured_points > limits.MEASURED_POINTS:
            raise ValueError(
                f"measured: {self.measured_points} points in all are over "
                f"{limits.MEASURED_POINTS}; thin them out"
            )
        self._check_names()
        self._check_conditions()
        self._check_constraints()
        self._check_sources()
        return self

    def _check_names(self) -> None:
        parameters = [parameter.name for parameter in self.parameters]
        if twice := repeated(parameters + self.objective_names):
            raise ValueError(
                f"the name {listed(twice)} is given to two parameters or objectives; rename one"
            )
        for field, parts in (("quantities", self.quantities), ("measured", self.measured)):
            if twice := repeated(parameters + [part.name for part in parts]):
                raise ValueError(f"{field}: the name {listed(twice)} is taken; choose another")
        if self.measured and MISFIT in {*parameters, *self.formulas}:
            raise ValueError(f"measured: it defines {MISFIT!r}, so rename the other of that name")
        for quantity in self.quantities:
            if quantity.unit not in (None, "", unit := self.units.get(quantity.name)):
                raise ValueError(
                    f"quantities: {quantity.name!r} is in {quantity.unit}, but as an objective in "
                    f"{unit}; state its unit once"
                )
        for name, formula in self.formulas.items():
            check_numeric(f"quantities: the formula of {name!r}", formula.names, self.by_name)
        self.worked_out  # noqa: B018 (putting them in order is the check)

    def _check_conditions(self) -> None:
        for name, condition in self.conditions.items():
            subject = f"parameter {name!r}: when {shown(condition.text)}"
            for other in sorted(reached_from(condition.names, self.worked_out)):
                if self.needs_run([other]) or (self.fidelity and other == self.fidelity.name):
                    raise ValueError(
                        f"{subject} names {shown(other)}, which is no parameter of the design; "
                        + suggestion(other, self.by_name.keys() - {name, other})
                    )
            check_comparisons(subject, condition, self.by_name)
        for objective, needed in self._optional([*self.objective_names, MISFIT]).items():
            if objective in self.worked_out:
                raise ValueError(
                    f"quantities: {objective!r} would have no value where {listed(sorted(needed))} "
                    "is absent, and the search needs it; let the solver report it"
                )

    def _check_constraints(self) -> None:
        for part in self.inequalities_in(self.parameter_constraints + self.outcome_constraints):
            subject = f"constraint {shown(part.text)}"
            if part.is_equality and not self.needs_run(part.names):
                check_numeric(subject, part.names, self.by_name)
                check_equality(subject, part, self.by_name, self.formulas)
            elif not (part.is_equality and part.text in self.parameter_constraints):
                check_comparisons(subject, part, self.by_name)
        for part in self.inequalities_in(self.parameter_constraints):
            for name in (name for name in sorted(part.names) if self.needs_run([name])):
                raise ValueError(
                    f"parameter_constraints: {shown(part.text)} names {shown(name)}, which is no "
                    "parameter (limits on results go in outcome_constraints); "
                    + suggestion(name, self.by_name)
                )
        for text in self.outcome_constraints:
            if all(part.names <= self.by_name.keys() for part in self.inequalities_in([text])):
                raise ValueError(
                    f"outcome_constraints: {shown(text)} names only parameters; move it to "
                    "parameter_constraints"
                )

    def _check_sources(self) -> None:
        if twice := repeated([self.name, *self.learn_from]):
            raise ValueError(f"learn_from: {listed(twice)} is this session, or is named twice")
        if self.fidelity is None:
            return
        if sum(parameter.type == "fidelity" for parameter in self.parameters) > 1:
            raise ValueError("parameters: only one can be a fidelity; join them into its levels")
        if len(self.parameters) == 1:
            raise ValueError("parameters: a fidelity alone leaves nothing to search; add another")
        for part in self.parameter_inequalities:
            if self.fidelity.name in reached_from(part.names, self.worked_out):
                raise ValueError(
                    f"constraint {shown(part.text)} depends on the fidelity "
                    f"{self.fidelity.name!r}, but a design must be allowed at every level"
                )

    @property
    def removed(self) -> list[Parameter]:
        """Parameters that an edit took away, each with the one value that it had by then."""
        return self._removed

    def remembering(self, removed: Iterable[Parameter]) -> Self:
        copy = self.model_copy()
        copy._removed = [parameter for parameter in removed if parameter.name not in self.by_name]
        return copy

    @cached_property
    def by_name(self) -> dict[str, Parameter]:
        return {parameter.name: parameter for parameter in self.parameters}

    @cached_property
    def fidelity(self) -> Parameter | None:
        return next((p for p in self.parameters if p.type == "fidelity"), None)

    @cached_property
    def objective_names(self) -> list[str]:
        return [objective.name for objective in self.objectives]

    @cached_property
    def declared_names(self) -> frozenset[str]:
        parts: list[Quantity | Measured] = [*self.quantities, *self.measured]
        return frozenset([*self.by_name, *self.objective_names, *(part.name for part in parts)])

    @cached_property
    def formulas(self) -> dict[str, Formula]:
        known = self.declared_names
        return {q.name: parse_formula(q.formula, known) for q in self.quantities if q.formula}

    @cached_property
    def worked_out(self) -> Dependencies:
        """The metrics that follow from others, `misfit` too, each after those that it needs."""
        needs = {name: formula.names for name, formula in self.formulas.items()}
        if self.measured:
            needs[MISFIT] = frozenset(m.name for m in self.measured if not m.is_curve)
        return {name: needs[name] for name in in_working_order(needs)}

    def told_behind(self, names: Iterable[str]) -> list[str]:
        """The metrics that must be told for these names to have values."""
        reached = reached_from(names, self.worked_out)
        return sorted(reached - self.by_name.keys() - self.worked_out.keys())

    def needs_run(self, names: Iterable[str]) -> bool:
        """False if parameters alone decide these names."""
        reached = reached_from(names, self.worked_out)
        return bool(reached - self.by_name.keys() - self.formulas.keys())

    def inequalities_in(self, texts: Iterable[str]) -> list[Inequality]:
        parts = [part for text in texts for part in constraints.parse(text, self.declared_names)]
        return [replace(part, optional=self._optional(part.names)) for part in parts]

    def _optional(self, names: Iterable[str]) -> dict[str, frozenset[str]]:
        conditional = frozenset(p.name for p in self.parameters if p.when)
        behind = {name: conditional & reached_from([name], self.worked_out) for name in names}
        return {name: needed for name, needed in behind.items() if needed}

    @cached_property
    def conditions(self) -> dict[str, Inequality]:
        """Each parameter's `when`, after those of the parameters that it names."""
        whens = {p.name: self._when(p.name, p.when) for p in self.parameters if p.when}
        needs = {name: reached_from(when.names, self.worked_out) for name, when in whens.items()}
        return {name: whens[name] for name in in_working_order(needs, "when")}

    def _when(self, name: str, text: str) -> Inequality:
        try:
            parts = constraints.parse(text, self.declared_names)
        except ValueError as error:
            raise ValueError(f"parameter {name!r}: when {error}") from None
        whole = Junction("and", tuple(part.condition for part in parts))
        names = names_in(whole)
        return Inequality(text, whole, names, self._optional(names), absence_holds=False)

    @cached_property
    def parameter_inequalities(self) -> list[Inequality]:
        """All that can be obeyed before a run, whichever list they were written in."""
        texts = self.parameter_constraints + self.outcome_constraints
        parts = [part for part in self.inequalities_in(texts) if not self.needs_run(part.names)]
        return [
            replace(part, tolerance=tolerance_of(self.equation(part), self.by_name))
            if part.is_equality
            else part
            for part in parts
        ]

    @cached_property
    def equalities(self) -> list[Inequality]:
        return [part for part in self.parameter_inequalities if part.is_equality]

    def equation(self, equality: Inequality) -> Linear:
        return equation_of(equality, self.by_name, self.formulas)

    @cached_property
    def outcome_inequalities(self) -> list[Inequality]:
        parts = self.inequalities_in(self.outcome_constraints)
        return [part for part in parts if self.needs_run(part.names)]

    @cached_property
    def metric_names(self) -> list[str]:
        """The metrics that the search needs: the objectives, then those that are limited."""
        limited = {name for part in self.outcome_inequalities for name in part.names}
        names = self.objective_names
        return names + sorted(limited - self.by_name.keys() - set(names))

    @cached_property
    def required_metrics(self) -> list[str]:
        """What a worker must tell, beside the measured curves."""
        needed = self.metric_names + ([MISFIT] if self.measured else [])
        return list(dict.fromkeys(told for name in needed for told in self.told_behind([name])))

    @cached_property
    def measured_curves(self) -> dict[str, Measured]:
        return {measured.name: measured for measured in self.measured if measured.is_curve}

    @cached_property
    def measured_points(self) -> int:
        return sum(measured.size for measured in self.measured)

    @cached_property
    def units(self) -> dict[str, str]:
        """Of parameters and metrics."""
        values = [measured for measured in self.measured if not measured.is_curve]
        parts: list[Measured | Quantity | Objective | Parameter]
        parts = [*values, *self.quantities, *self.objectives, *self.parameters]
        units = {part.name: part.unit for part in parts if part.unit}
        shared = {measured.unit if measured.sigma is None else None for measured in self.measured}
        if len(shared) == 1 and (unit := shared.pop()):
            units.setdefault(MISFIT, unit)
        return units

    @cached_property
    def _spellings(self) -> dict[str, str]:
        names = (*self.declared_names, *self.required_metrics)
        return {composed(name): name for name in names} | {name: name for name in names}

    def spelt(self, name: str) -> str:
        """The definition's own name for one that may differ in how its accents are typed."""
        return self._spellings.get(name) or self._spellings.get(composed(name), name)
