"""Taking in a file.

It is read and compared with the session outside any write, and a large one in another process.
"""

from collections.abc import Iterator
from contextlib import nullcontext

from askwell.engine.pool import InProcess
from askwell.errors import BusyError
from askwell.problem import losses
from askwell.problem.curves import pack
from askwell.problem.definition import Definition
from askwell.problem.fields import listed, shown
from askwell.problem.outcomes import metrics_of
from askwell.problem.stored import read_definition
from askwell.sessions.bulk import Bulk, add_bulk
from askwell.sessions.scope import reading
from askwell.sessions.service import Service
from askwell.storage.records import Trial, TrialState
from askwell.transfer import known
from askwell.transfer.archive import document, restoring
from askwell.transfer.archive.merging import results_in
from askwell.transfer.archive.version2 import Archive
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
SMALL_BYTES = 16_000
"""Such a file is read sooner than a process starts."""


def import_file(
    service: Service, name: str, data: bytes, options: ImportOptions, actor: str
) -> ImportReport:
    """A table adds its results. A JSON export becomes the session, unless that has trials."""
    if not document.is_json(data):
        return _add(service, name, data, options, actor)
    saved = document.read(data)
    report = restoring.restore(service, name, saved, options.dry_run, actor)
    return report or _add(service, name, saved, options, actor)


def _add(
    service: Service, name: str, file: bytes | Archive, options: ImportOptions, actor: str
) -> ImportReport:
    is_large = isinstance(file, bytes) and len(file) > SMALL_BYTES
    compute = service.compute if is_large else InProcess()
    with reading(service, name) as transaction:
        lock = transaction.session.id
    with nullcontext() if options.dry_run else service.database.exclusive(lock):
        for _ in range(MOST_TRIES):
            with reading(service, name) as transaction:
                before, log = transaction.session, transaction.log
                told = list(known.ever_told(log.trials(), log.events()))
            report, bulk = compute.run("import", _read, before.definition, file, options, told)
            if not bulk.count or add_bulk(service, before, bulk, actor, skipped=report.skipped):
                return report
    raise BusyError("others keep changing this session; try again")


def _read(
    stored: str, file: bytes | Archive, options: ImportOptions, told: list[Trial]
) -> tuple[ImportReport, Bulk]:
    definition = read_definition(stored)
    findings = (
        read_table(file, definition, options)
        if isinstance(file, bytes)
        else results_in(file, definition)
    )
    known.Sieve(definition, findings).skip_known(told)
    runs = [] if options.dry_run else findings.runs
    packed = {place: one for place, run in enumerate(runs) if (one := pack(run.curves or {}))}
    bulk = Bulk.of(definition, [run.trial for run in runs], packed)
    return _report(findings, definition, options.dry_run), bulk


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
        values = ", ".join(f"{name} = {shown(trial.parameters.get(name))}" for name in outside)
        yield f"kept, but outside the session's bounds: {values}"
    metrics = metrics_of(definition, trial)
    lacking = [name for name in definition.metric_names if name not in metrics]
    if lacking and trial.state == TrialState.COMPLETED:
        is_limited = set(lacking) - set(definition.objective_names)
        consequence = "infeasible" if is_limited else "never among the best"
        yield f"kept, but {consequence} for want of a value for {listed(lacking)}"
