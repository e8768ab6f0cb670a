"""Which runs of a file a session has already."""

from collections import defaultdict, deque
from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import replace
from math import isclose

from askwell.problem.definition import Definition
from askwell.storage.records import Event, Trial, TrialState
from askwell.transfer.report import Findings, Run
from askwell.transfer.tables.headings import timestamp

COMPARED_DIGITS = 12
"""A spreadsheet keeps 15 at most, and a table that passed through one is still the same."""
SPREADSHEET_ROUNDING = 5e-3
"""Excel saves a CSV's numbers as it shows them, which may be with three digits."""


def ever_told(trials: Sequence[Trial], events: Iterable[Event]) -> Iterator[Trial]:
    """Retracted results too, even if corrected since: a second import must not bring them back."""
    yield from (trial for trial in trials if trial.told_order is not None)
    for event in events:
        if event.action == "retracted" and event.trial is not None:
            trial = trials[event.trial - 1]
            parameters, metrics = event.details.get("parameters"), event.details.get("metrics")
            was_result = event.details.get("state") in (TrialState.COMPLETED, TrialState.FAILED)
            if was_result and trial.state != TrialState.RETRACTED and _flat(parameters, metrics):
                yield replace(
                    trial,
                    state=TrialState.RETRACTED,
                    parameters=trial.parameters | event.details["parameters"],
                    metrics=event.details["metrics"],
                )


def _flat(*parts: object) -> bool:
    """An event's details are free-form, and may come from an edited export."""
    return all(isinstance(part, dict) and all(map(_is_flat, part.values())) for part in parts)


def _is_flat(value: object) -> bool:
    entries = value if isinstance(value, list) else [value]
    return all(isinstance(entry, Hashable) for entry in entries)


class Sieve:
    """Runs are the same if their parameters and the metrics that the search needs are."""

    def __init__(self, definition: Definition, findings: Findings) -> None:
        self.findings = findings
        self._parameters = list(definition.by_name)
        present = {name for run in findings.runs for name in run.trial.metrics}
        present |= {objective.name for objective in definition.objectives}
        needed = dict.fromkeys(definition.required_metrics + definition.metric_names)
        self._metrics = [name for name in needed if name in present]

    def skip_known(self, results: Iterable[Trial]) -> None:
        """Each result accounts for one run, so a measurement that was repeated is kept."""
        alike: dict[Hashable, deque[Trial]] = defaultdict(deque)
        exported: dict[tuple[str, str] | None, Trial] = {}
        for result in results:
            alike[self._key(result)].append(result)
            exported.setdefault((str(result.number), timestamp(result.created_at)), result)
        if not alike:
            return
        new = []
        for run in self.findings.runs:
            twins = alike[self._key(self._unrounded(run, exported.get(run.exported_as)))]
            if twin := next((twin for twin in twins if not _is_outdone(twin, run.trial)), None):
                twins.remove(twin)
                retracted = ", where it was retracted" if twin.state == TrialState.RETRACTED else ""
                self.findings.skip(
                    run.row, f"it is already there as trial {twin.number}{retracted}"
                )
            else:
                new.append(run)
        self.findings.runs = new

    def _unrounded(self, run: Run, source: Trial | None) -> Trial:
        """The trial that this row was exported from, unless more than its last digits changed."""
        if source and all(map(_close, self._values(run.trial), self._values(source))):
            return source
        return run.trial

    def _values(self, trial: Trial) -> list[object]:
        return [
            *map(trial.parameters.get, self._parameters),
            *map(trial.metrics.get, self._metrics),
        ]

    def _key(self, trial: Trial) -> Hashable:
        return tuple(map(_comparable, self._values(trial)))


def _is_outdone(known: Trial, new: Trial) -> bool:
    """A failure has the same metrics as a result that consists of curves: none."""
    failed_without_curves = known.state == TrialState.FAILED and known.curve_distance is None
    return failed_without_curves and new.curve_distance is not None


def _comparable(value: object) -> Hashable:
    if isinstance(value, list):
        return tuple(value)
    if isinstance(value, float) and not value.is_integer():
        return float(f"{value:.{COMPARED_DIGITS}g}")
    return (bool, value) if isinstance(value, bool) else value


def _close(one: object, other: object) -> bool:
    if isinstance(one, int | float) and isinstance(other, float):
        return isclose(one, other, rel_tol=SPREADSHEET_ROUNDING)
    return str(one) == str(other)
