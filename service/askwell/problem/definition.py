"""A session's definition, as a user sends it, and the checks between its fields."""

from collections.abc import Iterable
from typing import Self

from pydantic import PrivateAttr, model_validator

from askwell import limits
from askwell.problem.comparisons import check_comparisons, check_equality, check_numeric
from askwell.problem.definition_fields import EXAMPLE, Objective, SessionName, Stop
from askwell.problem.derived import Derived
from askwell.problem.fields import listed, repeated, shown, suggestion
from askwell.problem.measured import MISFIT
from askwell.problem.parameters import Parameter
from askwell.problem.quantities import reached_from

__all__ = ["EXAMPLE", "Definition", "Objective", "SessionName", "Stop"]


class Definition(Derived):
    _removed: list[Parameter] = PrivateAttr(default_factory=list)

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.stop not in (None, Stop()) and len(self.objectives) > 1:
            raise ValueError("stop: it needs a single objective; remove it, or the others")
        if self.measured_points > limits.MEASURED_POINTS:
            raise ValueError(
                f"measured: {self.measured_points} points in all are over "
                f"{limits.MEASURED_POINTS}; thin them out"
            )
        if sum(len(p.items or ()) for p in self.parameters) > limits.ORDERED_ITEMS:
            raise ValueError(
                f"parameters: the orders have over {limits.ORDERED_ITEMS} items in all; join some "
                "items into one"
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
