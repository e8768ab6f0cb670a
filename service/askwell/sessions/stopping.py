"""Stopping early: once the target is reached, or a further gain is unlikely."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass

from askwell.engine import estimates
from askwell.engine.encoding import PackedCurves
from askwell.engine.pool import Compute
from askwell.errors import BusyError
from askwell.problem import losses
from askwell.problem.definition import Definition
from askwell.problem.stored import read_definition
from askwell.sessions.transaction import SERVER, Transaction
from askwell.sessions.views import worked_out
from askwell.storage.records import Trial, TrialState
from askwell.wording import quantity

logger = logging.getLogger(__name__)


def note_results(transaction: Transaction, results: Sequence[Trial]) -> None:
    """Stop if one of these reaches the target. With noise that takes a model, and so an ask."""
    if not transaction.definition.noisy:
        stop(transaction, _target_reached(transaction.definition, results))


def stop(transaction: Transaction, reason: str | None) -> None:
    if reason is not None and transaction.session.stop_reason is None:
        transaction.session.stop_reason = reason
        transaction.record("stopped", reason=reason, by=SERVER)


@dataclass(frozen=True)
class StopCheck:
    """What deciding takes, so that it can be done outside the transaction."""

    definition: str
    results: list[Trial]
    curves: PackedCurves | None

    def reason(self, compute: Compute) -> str | None:
        definition = read_definition(self.definition)
        try:
            return self._reason(definition, compute)
        except BusyError:
            raise
        except Exception:  # a cluster must not idle over one bad fit
            logger.exception("Session %r: cannot tell whether to stop", definition.name)
            return None

    def _reason(self, definition: Definition, compute: Compute) -> str | None:
        rule, (objective, *_) = definition.stop, definition.objectives
        reached = _target_reached(definition, self.results)
        if rule is None or (reached and not definition.noisy):
            return reached
        if reached and rule.target is not None:
            choice = compute.run("search", estimates.recommendation, self.definition, self.results)
            if (
                choice
                and choice.is_feasible
                and objective.sign * choice.expected <= objective.sign * rule.target
            ):
                target = quantity(rule.target, objective.unit)
                return f"the model expects trial {choice.trial} to reach the target of {target}"
        if rule.gain is not None:
            known = self.definition, self.results, self.curves
            if compute.run("search", estimates.remaining_gain, *known) < rule.gain:
                return f"a further gain of {quantity(rule.gain, objective.unit)} is unlikely"
        return None


def _target_reached(definition: Definition, results: Sequence[Trial]) -> str | None:
    if definition.stop is None or (target := definition.stop.target) is None:
        return None
    objective = definition.objectives[0]
    allowed = [
        worked_out(definition, trial)
        for trial in results
        if trial.state == TrialState.COMPLETED
        and not losses.outside_bounds(definition, trial.parameters)
    ]
    for best in losses.pareto(definition, allowed):
        if objective.sign * (value := best.metrics[objective.name]) <= objective.sign * target:
            unit = definition.units.get(objective.name)
            return (
                f"trial {best.number} reached the target of {quantity(target, unit)}, "
                f"with {quantity(value, unit)}"
            )
    return None
