"""Making a JSON export a session again, which goes on as the original would have."""

import uuid

import sqlalchemy as sa

from askwell.engine.algorithms import check_searchable
from askwell.engine.sources import encode_source
from askwell.engine.step import restored
from askwell.errors import validated
from askwell.problem.curves import pack
from askwell.problem.definition import Definition
from askwell.problem.fields import listed
from askwell.problem.outcomes import curve_distance
from askwell.problem.stored import read_definition, write_definition
from askwell.sessions.service import Service
from askwell.sessions.transaction import Transaction, renew_keys
from askwell.storage import catalogue
from askwell.storage.records import Event, Search, Session, Trial
from askwell.transfer.archive.version2 import Archive, SavedTrial
from askwell.transfer.report import ImportReport, Run, preview_of
from askwell_common.accents import composed


def restore(
    service: Service, name: str, saved: Archive, dry_run: bool, actor: str
) -> ImportReport | None:
    """None if a session of this name has trials, which nothing may replace."""
    session = _session(saved, name)
    name = session.name
    with service.database.read() as connection:
        existing = catalogue.find_session(connection, name)
    if existing and existing.trial_count:
        return None
    definition = read_definition(session.definition)
    check_searchable(definition)
    search, remarks = _search(saved, definition)
    session.epoch += bool(remarks)  # the running trials' tickets mean nothing to the new one
    trials = [_trial(trial, definition) for trial in saved.trials]
    if not dry_run:
        try:
            with service.database.write() as connection:
                if not _make_room(connection, name):
                    return None
                catalogue.add_session(connection, session)
                _fill(Transaction(connection, session, actor), saved, trials, search)
        except catalogue.NameTakenError:
            return restore(service, name, saved, dry_run, actor)
    runs = [Run(trial.number, trial) for trial in trials] if dry_run else []
    return ImportReport(
        imported=len(trials),
        skipped=0,
        problems=[],
        notes=_notes(saved, session, existing) + remarks,
        restored=True,
        columns=[],
        preview=preview_of(runs, definition),
    )


def _session(saved: Archive, name: str) -> Session:
    def renamed(definition: Definition) -> str:
        fields = {**definition.model_dump(), "name": name}
        return write_definition(validated(Definition, fields).remembering(saved.session.removed))

    original, name = saved.session, composed(name)
    # A copy must not accept the results that are addressed to its original.
    uid = original.uid if name == original.definition.name else uuid.uuid4().hex
    return Session(
        **original.model_dump(exclude={"uid", "definition", "created_as", "removed"}),
        uid=uid,
        name=name,
        definition=renamed(original.definition),
        created_as=renamed(original.created_as),
    )


def _trial(saved: SavedTrial, definition: Definition) -> Trial:
    trial = Trial(number=saved.id, **{k: value for k, value in saved if k not in ("id", "curves")})
    trial.curve_distance = curve_distance(definition, saved.told_curves())
    renew_keys(definition, trial)
    return trial


def _search(saved: Archive, definition: Definition) -> tuple[Search | None, list[str]]:
    """The optimiser if it can be read, or else a note. Without one, the trials serve."""
    copied = [source.name for source in saved.sources]
    if lacking := [name for name in definition.learn_from if name not in copied]:
        return None, [
            f"The export lacks the results of {listed(lacking)}, which its maker could not read. "
            "Set learn_from again to learn from them."
        ]
    if saved.search is None:
        return None, []
    search = Search(**saved.search.model_dump(exclude={"sha256"}))
    try:
        if search.epoch == saved.session.epoch:
            restored(
                definition, search, [encode_source(definition, s.stored()) for s in saved.sources]
            )
    except Exception as error:  # an optimiser takes its state on trust, and may raise anything
        return None, [
            f"The optimiser is rebuilt from the trials, as its state is unreadable: {error}"
        ]
    return search, []


def _make_room(connection: sa.Connection, name: str) -> bool:
    existing = catalogue.find_session(connection, name, lock=True)
    if existing and existing.trial_count:
        return False
    if existing:  # under a new id, an ask that was planned for this one cannot commit
        catalogue.delete_session(connection, existing)
    return True


def _fill(
    transaction: Transaction, saved: Archive, trials: list[Trial], search: Search | None
) -> None:
    log = transaction.log
    log.add_trials(trials)
    for trial in saved.trials:
        if trial.curves:
            log.save_curves(trial.id, pack(trial.told_curves()))
    if search is not None:
        log.save_search(search)
    log.save_sources([source.stored() for source in saved.sources])
    log.add_generations(saved.generations)
    log.add_events([Event(**dict(event)) for event in saved.events])
    transaction.record("restored", exported_as=saved.session.definition.name, trials=len(trials))


def _notes(saved: Archive, session: Session, replaced: Session | None) -> list[str]:
    notes = []
    if session.uid != saved.session.uid:
        original = saved.session.definition.name
        notes.append(f"This is a copy of {original!r}: results addressed to that do not reach it.")
    if replaced:
        before, after = (read_definition(s.definition).model_dump() for s in (replaced, session))
        if changed := [field for field in after if before[field] != after[field]]:
            notes.append(f"The export replaces the empty session's {', '.join(changed)}.")
    return notes
