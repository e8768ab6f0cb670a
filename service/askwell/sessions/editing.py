"""Changing a session while it runs. No result is lost by an edit."""

from typing import Annotated, Any

from pydantic import BaseModel, ConfigDict, Field, GetJsonSchemaHandler, model_validator

from askwell.engine.algorithms import check_searchable
from askwell.errors import BusyError, InvalidError, validated
from askwell.problem.definition import Definition, Objective, SessionName
from askwell.problem.fields import Flag, Input, OneOrMany, Prose, shown, suggestion
from askwell.problem.stored import write_definition
from askwell.sessions import edited_trials, pausing, stopping
from askwell.sessions.generations import closing_generation
from askwell.sessions.retracting import rerun_suspects
from askwell.sessions.scope import reading, writing
from askwell.sessions.service import Service
from askwell.sessions.sources import copy_sources
from askwell.sessions.telling import WHAT_IS_TOLD
from askwell.sessions.transaction import Transaction
from askwell.sessions.views import SessionView
from askwell.storage.records import TrialState
from askwell_common.accents import composed

UNSEEN_BY_OPTIMIZER = {"lease_seconds", "max_failures"}


class _Sources(Input):
    learn_from: Annotated[list[SessionName], OneOrMany] = []


class Edit(BaseModel):
    """Any field of the definition replaces the stored one; null restores its default."""

    model_config = ConfigDict(
        extra="allow", json_schema_extra={"examples": [{"budget": 80, "reason": "still improving"}]}
    )

    paused: Flag | None = None
    rerun: Flag | None = Field(
        None, description="Refund the failures before any success, and queue their points."
    )
    reason: Prose | None = None

    @classmethod
    def __get_pydantic_json_schema__(cls, core: Any, handler: GetJsonSchemaHandler) -> Any:
        """The definition's fields too, each optional. They are checked once they are merged."""
        schema = handler(core)
        definition = handler.resolve_ref_schema(handler(Definition.__pydantic_core_schema__))
        for name, field in definition["properties"].items():
            optional = {key: value for key, value in field.items() if key != "default"}
            handler.resolve_ref_schema(schema)["properties"][name] = optional
        return schema

    @property
    def sources(self) -> list[str]:
        """The sessions that it would read."""
        return validated(
            _Sources, {"learn_from": (self.model_extra or {}).get("learn_from")}
        ).learn_from

    @model_validator(mode="before")
    @classmethod
    def _refuse_unknown_fields(cls, data: Any) -> Any:
        known = [*cls.model_fields, *Definition.model_fields]
        for name in data if isinstance(data, dict) else ():
            if name not in known:
                raise ValueError(f"unknown field {shown(name)}; {suggestion(name, known)}")
        return data


def edit(service: Service, name: str, request: Edit, actor: str) -> SessionView:
    # The check can take seconds, so it runs before the lock that tells need.
    for _ in range(5):
        with reading(service, name) as transaction:
            old, copies = transaction.definition, transaction.log.sources()
        new = _edited(old, request.model_extra or {})
        is_set = "learn_from" in (request.model_extra or {})
        renewed = copy_sources(service, new, copies) if is_set else copies
        with writing(service, name, actor) as transaction:
            if transaction.definition == old:
                _redefine(transaction, new, request.reason)
                if renewed != copies:
                    transaction.log.save_sources(renewed)
                    transaction.restart_search()
                if request.paused is not None:
                    pausing.set_paused(transaction, request.paused, request.reason)
                if request.rerun:
                    rerun_suspects(transaction)
                return SessionView.within(transaction)
    raise BusyError("others keep editing this session; try again")


def _edited(old: Definition, changes: dict[str, Any]) -> Definition:
    if not changes:
        return old
    fields = old.model_dump()
    if changes.get("algorithm", old.algorithm) != old.algorithm:
        fields["options"] = {}  # they belonged to the other algorithm
    if changes.get("measured") and old.objectives == [Objective()]:
        del fields["objectives"]  # none was stated, so it becomes the misfit
    fields.update(changes)
    if fields["seed"] in (None, []):
        fields["seed"] = old.seed
    new = validated(Definition, fields).remembering([*old.removed, *old.parameters])
    if new.name != composed(old.name):
        raise InvalidError(
            f"name: {old.name!r} cannot become {new.name!r}, because workers report to it. "
            "Export the session as JSON and import it under the new name"
        )
    check_searchable(new)
    return new


def _redefine(transaction: Transaction, new: Definition, reason: str | None) -> None:
    old = transaction.definition
    before, after = old.model_dump(), new.model_dump()
    changes: dict[str, Any] = {
        k: {"from": before[k], "to": after[k]} for k in after if before[k] != after[k]
    }
    if not changes:
        return
    if transaction.session.trial_count:
        edited_trials.check_results_keep_their_meaning(old, new)
    else:
        new = new.remembering([])
    if changes.keys() - UNSEEN_BY_OPTIMIZER:
        transaction.log.add_generations(closing_generation(transaction))
        transaction.restart_search()
    transaction.session.definition = write_definition(new)
    transaction.record("edited", reason=reason, **changes)
    if edited_trials.changes_points(old, new):
        edited_trials.complete_old_trials(transaction)
    if changes.keys() & set(WHAT_IS_TOLD):
        edited_trials.judge_again(transaction, old)
    if new.stop is not None:
        stopping.note_results(transaction, transaction.log.trials(TrialState.COMPLETED))
    edited_trials.settle_open_trials(transaction, lease_changed="lease_seconds" in changes)
