"""What follows from a definition's fields: its names, formulas, conditions and constraints."""

from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property

from askwell.problem import constraints
from askwell.problem.comparisons import equation_of
from askwell.problem.constraints import Inequality
from askwell.problem.definition_fields import DefinitionFields, Objective
from askwell.problem.exact_sums import tolerance_of
from askwell.problem.linear import Linear
from askwell.problem.measured import MISFIT, Measured
from askwell.problem.parameters import Parameter
from askwell.problem.quantities import Dependencies, Quantity, in_working_order, reached_from
from askwell_common.accents import composed
from askwell_common.formulas import Formula, parse_formula
from askwell_common.formulas.tree import Junction, names_in


class Derived(DefinitionFields):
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
