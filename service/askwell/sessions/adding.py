"""A point of the user's own: with its result, or else to be handed out next."""

from pydantic import ConfigDict, Field

from askwell.errors import ConflictError, InvalidError
from askwell.problem.curves import pack
from askwell.problem.fields import Label, Values
from askwell.problem.losses import why_not_allowed
from askwell.sessions import stopping, trial_states
from askwell.sessions.reports import Report
from askwell.sessions.results import Result, read_point, result_of
from askwell.sessions.scope import writing
from askwell.sessions.service import Service
from askwell.sessions.telling import check_session, repeats
from askwell.sessions.transaction import Transaction
from askwell.sessions.views import TrialView
from askwell.storage.records import Trial, TrialState


class Addition(Report):
    """A point of the user's own: with its result, or else to be handed out next."""

    model_config = ConfigDict(
        json_schema_extra={
            "examples": [{"parameters": {"current": 185, "speed": 6, "passes": 2, "gas": "Ar"}}]
        }
    )

    key: Label | None = Field(None, description="Makes sending this again harmless.")

    @property
    def has_result(self) -> bool:
        # An empty value is a result that went missing, not a wish to queue the point.
        has_numbers = bool(self.metrics or self.curves) or "value" in self.model_fields_set
        return has_numbers or self.failed is not None


def add(service: Service, name: str, request: Addition, actor: str) -> TrialView:
    with writing(service, name, actor) as transaction:
        check_session(transaction, request)
        definition = transaction.definition
        if request.key and (earlier := transaction.log.trials_of_add(request.key)):
            _check_repeat(transaction, earlier[0], request)
            return TrialView.of(earlier[0], definition)
        trial = trial_states.queued(read_point(definition, request.parameters, {}), "queued")
        trial.add_key, trial.metadata = request.key or None, request.metadata
        if result := _result(transaction, request, trial.parameters):
            result.copy_to(trial)
            trial.origin, trial.charged = "added", False
            trial_states.finish(transaction, trial, result.state, result.reason)
        elif fault := why_not_allowed(definition, trial.parameters):
            raise InvalidError(f"parameters: {fault}; change the point, or edit the session first")
        transaction.add([trial])
        transaction.record(trial.origin, trial.number)
        if result and result.curves:
            transaction.log.save_curves(trial.number, pack(result.curves))
        stopping.note_results(transaction, [trial])
        return TrialView.of(trial, definition)


def _result(transaction: Transaction, request: Addition, values: Values) -> Result | None:
    if not request.has_result:
        return None
    result = result_of(request, values, transaction.definition, transaction.definition)
    if result.state == TrialState.EXPIRED:
        raise InvalidError("retry: to have this point run, send it without a result")
    return result


def _check_repeat(transaction: Transaction, trial: Trial, request: Addition) -> None:
    """A key that comes with other content must not swallow it."""
    added = trial.suggested or trial.parameters
    values = read_point(transaction.definition, request.parameters, added)
    result = _result(transaction, request, values)
    if result is None:
        is_same = trial.origin == "queued" and values == added
    else:
        agrees = trial.state == TrialState.RETRACTED or request.failed in (None, "", trial.reason)
        is_same = (
            trial.origin == "added" and agrees and repeats(transaction, trial, result, request)
        )
    if not is_same:
        raise ConflictError(
            f"the key {request.key!r} was used for trial {trial.number}, with other content; "
            "send this with a new key",
            trial=TrialView.of(trial, transaction.definition).model_dump(mode="json"),
        )
