"""Taking in a file.

It is read and compared with the session outside any write, which then only adds the new trials.
"""

from collections.abc import Callable, Iterator
from functools import partial

from askwell.errors import BusyError
from askwell.problem import losses
from askwell.problem.definition import Definition
from askwell.problem.fields import listed, shown
from askwell.sessions.service import Service
from askwell.sessions.transaction import Transaction, reading, writing
from askwell.storage.records import TrialState
from askwell.transfer import known
from askwell.transfer.archive import document as archive
from askwell.transfer.archive import restoring
from askwell.transfer.archive.merging import results_in
from askwell.transfer.report import (
    Findings,
    ImportOptions,
    ImportReport,
    RowProblem,
    Run,
    preview_of,
)
from askwell.transfer.tables.table import read_table

MOST_TRIES = 3


def import_file(
    service: Service, name: str, data: bytes, options: ImportOptions, actor: str
) -> ImportReport:
    """A table adds its results. A JSON export becomes the session, unless that has trials."""
    if not archive.is_json(data):
        return _add(service, name, partial(read_table, data, options=options), options, actor)
    saved = archive.read(data)
    report = restoring.restore(service, name, saved, options.dry_run, actor)
    return report or _add(service, name, partial(results_in, saved), options, actor)


def _add(
    service: Service,
    name: str,
    read: Callable[[Definition], Findings],
    options: ImportOptions,
    actor: str,
) -> ImportReport:
    for _ in range(MOST_TRIES):
        with reading(service, name) as transaction:
            before, definition = transaction.session, transaction.definition
            trials, events = transaction.log.trials(), transaction.log.events()
        findings = read(definition)
        sieve = known.Sieve(definition, findings)
        sieve.skip_known(known.ever_told(trials, events))
        if findings.runs and not options.dry_run:
            with writing(service, name, actor) as transaction:
                if (transaction.session.id, transaction.definition) != (before.id, definition):
                    continue
                sieve.skip_known(transaction.log.results_since(before.told_count))
                _write(transaction, findings)
        return _report(findings, definition, options.dry_run)
    raise BusyError("others keep editing this session; try again")


def _write(transaction: Transaction, findings: Findings) -> None:
    trials = [run.trial for run in findings.runs]
    if not trials:
        return
    for trial in trials:
        transaction.finish(trial, trial.state, trial.reason)
    transaction.add(trials)
    transaction.restart_search()
    first, last, skipped = trials[0].number, trials[-1].number, len(findings.skipped)
    transaction.record("imported", imported=len(trials), skipped=skipped, first=first, last=last)


def _report(findings: Findings, definition: Definition, dry_run: bool) -> ImportReport:
    remarks = [
        RowProblem(row=run.row, message=remark)
        for run in findings.runs
        for remark in _remarks(run, definition)
    ]
    return ImportReport(
        imported=len(findings.runs),
        skipped=len(findings.skipped),
        problems=sorted(findings.skipped + remarks, key=lambda problem: problem.row),
        notes=findings.notes,
        restored=False,
        columns=findings.columns,
        preview=preview_of(findings.runs, definition) if dry_run else [],
    )


def _remarks(run: Run, definition: Definition) -> Iterator[str]:
    trial = run.trial
    yield from run.remarks
    if outside := losses.outside_bounds(definition, trial.parameters):
        values = ", ".join(f"{name} = {shown(trial.parameters[name])}" for name in outside)
        yield f"kept, but outside the session's bounds: {values}"
    lacking = [name for name in definition.metric_names if name not in trial.metrics]
    if lacking and trial.state == TrialState.COMPLETED:
        yield f"kept, but infeasible for want of a value for {listed(lacking)}"
