"""Making a JSON export a session again, which goes on as the original would have."""

import json
import uuid

import sqlalchemy as sa

from askwell.engine.algorithms import check_searchable, task_of
from askwell.errors import InvalidError, validated
from askwell.optimizers import registry
from askwell.problem.definition import Definition
from askwell.problem.space import point_key
from askwell.sessions.service import Service
from askwell.sessions.transaction import Transaction, stored_definition
from askwell.storage import catalogue
from askwell.storage.records import Event, Search, Session, Trial
from askwell.transfer.archive.archive_format import Archive, SavedTrial
from askwell.transfer.report import ImportReport, Run, preview_of


def restore(
    service: Service, name: str, saved: Archive, dry_run: bool, actor: str
) -> ImportReport | None:
    """None if a session of this name has trials, which nothing may replace."""
    session = _session(saved, name)
    with service.database.read() as connection:
        existing = catalogue.find_session(connection, name)
    if existing and existing.trial_count:
        return None
    definition = saved.session.definition
    check_searchable(definition)
    _check_search(saved)
    trials = [_trial(trial, definition) for trial in saved.trials]
    if not dry_run:
        try:
            with service.database.write() as connection:
                if not _make_room(connection, name):
                    return None
                catalogue.add_session(connection, session)
                _fill(Transaction(connection, session, actor), saved, trials)
        except catalogue.NameTakenError:
            return restore(service, name, saved, dry_run, actor)
    runs = [Run(trial.number, trial) for trial in trials] if dry_run else []
    return ImportReport(
        imported=len(trials),
        skipped=0,
        problems=[],
        notes=_notes(saved, session, existing),
        restored=True,
        columns=[],
        preview=preview_of(runs, definition),
    )


def _session(saved: Archive, name: str) -> Session:
    def renamed(definition: Definition) -> str:
        fields = {**definition.model_dump(), "name": name}
        return json.dumps(validated(Definition, fields).model_dump())

    original = saved.session
    # A copy must not accept the results that are addressed to its original.
    uid = original.uid if name == original.definition.name else uuid.uuid4().hex
    return Session(
        **original.model_dump(exclude={"uid", "definition", "created_as"}),
        uid=uid,
        name=name,
        definition=renamed(original.definition),
        created_as=renamed(original.created_as),
    )


def _trial(saved: SavedTrial, definition: Definition) -> Trial:
    trial = Trial(number=saved.id, **{name: value for name, value in saved if name != "id"})
    trial.point_key = point_key({name: trial.parameters[name] for name in definition.by_name})
    if trial.suggested is not None:
        trial.suggested_key = point_key(
            {name: trial.suggested[name] for name in definition.by_name}
        )
    return trial


def _check_search(saved: Archive) -> None:
    search, definition = saved.search, saved.session.definition
    if search is None or search.epoch != saved.session.epoch:
        return  # the next ask starts from the trials
    task = task_of(definition, search.budget)
    try:
        registry.restore(definition.algorithm, task, definition.options, json.loads(search.state))
    except Exception as error:  # an optimiser takes its state on trust, and may raise anything
        raise InvalidError(
            f"search.state does not suit the algorithm {definition.algorithm!r}: {error}. With "
            '"search": null in the file, the optimiser restarts from the trials'
        ) from None


def _make_room(connection: sa.Connection, name: str) -> bool:
    existing = catalogue.find_session(connection, name, lock=True)
    if existing and existing.trial_count:
        return False
    if existing:  # under a new id, an ask that was planned for this one cannot commit
        catalogue.delete_session(connection, existing)
    return True


def _fill(transaction: Transaction, saved: Archive, trials: list[Trial]) -> None:
    log = transaction.log
    log.add_trials(trials)
    if saved.search is not None:
        log.save_search(Search(**saved.search.model_dump(exclude={"sha256"})))
    log.add_generations(saved.generations)
    log.add_events([Event(**dict(event)) for event in saved.events])
    transaction.record("restored", exported_as=saved.session.definition.name, trials=len(trials))


def _notes(saved: Archive, session: Session, replaced: Session | None) -> list[str]:
    notes = []
    if session.uid != saved.session.uid:
        original = saved.session.definition.name
        notes.append(f"This is a copy of {original!r}: results addressed to that do not reach it.")
    if replaced:
        before, after = (stored_definition(s.definition).model_dump() for s in (replaced, session))
        if changed := [field for field in after if before[field] != after[field]]:
            notes.append(f"The export replaces the empty session's {', '.join(changed)}.")
    return notes
