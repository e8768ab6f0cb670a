"""What an import is asked, what it finds in a file, and what it answers."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from enum import StrEnum

from pydantic import BaseModel, Field

from askwell.errors import InvalidError
from askwell.problem import losses, outcomes
from askwell.problem.curves import Curves
from askwell.problem.definition import Definition
from askwell.problem.fields import Values, listed
from askwell.storage.records import Trial, TrialState
from askwell_common.notation import Mark

PROBLEMS_IN_DETAIL = 3
PREVIEW_ROWS = 20


@dataclass(frozen=True, kw_only=True)
class ImportOptions:
    """All but `dry_run` settle what a file leaves open."""

    dry_run: bool = False
    encoding: str | None = None
    decimal: Mark | None = None
    sheet: str | None = None
    mapping: Mapping[str, str] = field(default_factory=dict)
    """From headings to the session's names. An empty name leaves its column out."""


class Role(StrEnum):
    PARAMETER = "parameter"
    METRIC = "metric"
    STD_ERROR = "std_error"
    METADATA = "metadata"
    TRIAL = "trial"
    IGNORED = "ignored"


class RowProblem(BaseModel):
    row: int = Field(description="As a spreadsheet numbers it; in a JSON export, the trial's id.")
    message: str


class Column(BaseModel):
    heading: str
    role: Role
    name: str


class PreviewRow(BaseModel):
    row: int
    state: TrialState
    parameters: Values
    metrics: dict[str, float]
    in_bounds: bool


class ImportReport(BaseModel):
    imported: int
    skipped: int
    problems: list[RowProblem] = Field(description="Rows that were skipped, or kept with a remark.")
    notes: list[str] = Field(description="What was decided about the file as a whole.")
    restored: bool = Field(description="A JSON export became the whole session.")
    columns: list[Column] = Field(description="What each column of a table was taken for.")
    preview: list[PreviewRow] = Field(description="On a dry run, the first of the new trials.")


@dataclass(slots=True)
class Run:
    """A trial as a file has it."""

    row: int
    trial: Trial
    remarks: list[str] = field(default_factory=list)
    curves: Curves | None = None
    exported_as: tuple[str, str] | None = None
    """The cells `id` and `created_at`, if the row comes from a CSV export."""


@dataclass
class Findings:
    runs: list[Run] = field(default_factory=list)
    skipped: list[RowProblem] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    columns: list[Column] = field(default_factory=list)

    def skip(self, row: int, why: str) -> None:
        self.skipped.append(RowProblem(row=row, message=f"skipped: {why}"))


def why_no_result(trial: Trial, definition: Definition) -> str | None:
    """One objective that took a run is enough: the models of the others do without it."""
    if trial.state not in (TrialState.COMPLETED, TrialState.FAILED):
        return f"its state is {trial.state}, so it is no result"
    if trial.state == TrialState.FAILED or trial.metrics.keys() >= set(definition.objective_names):
        return None
    measurable = [name for name in definition.objective_names if definition.needs_run([name])]
    measurable = measurable or definition.required_metrics
    if measurable and outcomes.metrics_of(definition, trial).keys().isdisjoint(measurable):
        return f"it has no result for {listed(measurable)}"
    return None


def why_failed(trial: Trial, definition: Definition) -> str | None:
    """By the rule for a tell, of a row in a table."""
    if not trial.non_finite and not definition.worked_out:
        return None
    metrics = outcomes.metrics_of(definition, trial)
    return outcomes.why_failed(definition, metrics, trial.non_finite, {})


def preview_of(runs: Sequence[Run], definition: Definition) -> list[PreviewRow]:
    return [
        PreviewRow(
            row=run.row,
            state=run.trial.state,
            parameters=run.trial.parameters,
            metrics=outcomes.metrics_of(definition, run.trial),
            in_bounds=not losses.outside_bounds(definition, run.trial.parameters),
        )
        for run in runs[:PREVIEW_ROWS]
    ]


def refusal(problems: Sequence[RowProblem]) -> InvalidError:
    lines = [f"row {p.row}: {p.message}" for p in problems[:PROBLEMS_IN_DETAIL]]
    if problems[PROBLEMS_IN_DETAIL:]:
        lines.append("More are listed in problems")
    return InvalidError(
        f"nothing was imported; {'. '.join(lines)}", problems=[p.model_dump() for p in problems]
    )


def refusal_at(row: int, *messages: str) -> InvalidError:
    return refusal([RowProblem(row=row, message=message) for message in messages])
