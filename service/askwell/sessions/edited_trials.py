"""What an edit of the definition means for the trials that there are."""

from askwell.errors import InvalidError
from askwell.problem.curves import unpack
from askwell.problem.definition import Definition
from askwell.problem.losses import why_not_allowed
from askwell.problem.outcomes import curve_distance, metrics_of, why_failed
from askwell.problem.presence import missing_names, without_absent
from askwell.sessions import trial_states
from askwell.sessions.transaction import Transaction
from askwell.storage.records import TrialState


def settle_open_trials(transaction: Transaction, lease_changed: bool) -> None:
    for trial in transaction.log.open_trials():
        if trial.state == TrialState.RUNNING:
            # A first lease starts at the first heartbeat: this worker may never send one.
            if lease_changed and trial.lease_expires_at is not None:
                trial_states.renew_lease(transaction, trial)
        elif fault := why_not_allowed(transaction.definition, trial.parameters):
            if trial.state == TrialState.QUEUED:
                trial_states.retract(transaction, trial, f"after an edit, {fault}")
            else:
                trial_states.give_up(transaction, trial)


def judge_again(transaction: Transaction, old: Definition) -> None:
    """Compare the curves with today's measurements, and revive what failed only by the old ones."""
    new = transaction.definition
    for trial in transaction.log.trials() if new.worked_out or old.worked_out else ():
        curves = unpack(transaction.log.curves([trial.number]).get(trial.number))
        old_verdict = why_failed(old, metrics_of(old, trial), trial.non_finite, curves)
        trial.curve_distance = curve_distance(new, curves)
        if trial.state == TrialState.FAILED and trial.reason == old_verdict:
            metrics = metrics_of(new, trial)
            verdict = why_failed(new, metrics, trial.non_finite, curves)
            has_objective = metrics.keys() & set(new.objective_names)
            trial_states.judge_again(
                transaction, trial, verdict or (None if has_objective else old_verdict)
            )
        elif curves:
            transaction.save(trial)


def check_results_keep_their_meaning(old: Definition, new: Definition) -> None:
    for name, was in old.by_name.items():
        now = new.by_name.get(name)
        if now is None:
            if was.scale.levels != 1:
                raise InvalidError(
                    f"parameters: {name!r} is missing, and the list replaces the stored one. Send "
                    "every parameter; to stop varying one, give it a single value"
                )
        # A new unit alone mends a label. With new bounds too, the numbers were converted.
        elif (
            was.unit
            and now.unit
            and was.unit != now.unit
            and (was.low, was.high) != (now.low, now.high)
        ):
            raise InvalidError(
                f"parameters: the trials hold {name!r} in {was.unit}, and nothing converts them to "
                f"{now.unit}. Keep the unit, or import converted results into a new session"
            )


def changes_points(old: Definition, new: Definition) -> bool:
    """Whether the edit changes which values a trial needs, or which trials are repeats."""

    def shape(definition: Definition) -> object:
        formulas = definition.formulas if definition.conditions else None
        return (
            definition.fidelity,
            formulas,
            {
                p.name: (p.when, p.items, p.reversible, p.periodic and (p.low, p.high))
                for p in definition.parameters
            },
        )

    return shape(old) != shape(new)


def complete_old_trials(transaction: Transaction) -> None:
    """Give earlier trials the values that they now lack. Saving also renews their point keys."""
    definition = transaction.definition
    for trial in transaction.log.trials():
        for values in filter(None, (trial.parameters, trial.suggested)):
            # One at a time, since a default may decide whether another parameter exists.
            while missing := missing_names(definition, values):
                parameter = definition.by_name[missing[0]]
                if parameter.default is None:
                    raise InvalidError(
                        f"parameters: {parameter.name!r} is new, so earlier trials have no value "
                        'for it. Give it a "default", the value that they ran with, so that their '
                        "results stay useful"
                    )
                values[parameter.name] = parameter.read(parameter.default)
        if trial.state == TrialState.QUEUED:
            present = without_absent(definition, trial.parameters)
            trial.parameters = present | {
                p.name: p.scale.canonical(present[p.name])
                for p in definition.parameters
                if p.name in present
            }
        transaction.save(trial)
