"""The best of the results."""

from pydantic import BaseModel, Field

from askwell.analysis.caching import cached_by_results
from askwell.analysis.snapshot import Snapshot
from askwell.engine import estimates
from askwell.problem import losses
from askwell.sessions.service import Service
from askwell.sessions.views import TrialView
from askwell.storage.records import Trial


class Best(BaseModel):
    best: TrialView | None = Field(description="The best observed. Null with several objectives.")
    pareto: list[TrialView] = Field(description="The feasible trials that no other beats.")
    recommended: TrialView | None = Field(description="If noisy, the model's choice; else `best`.")
    start: TrialView | None = Field(None, description="The trial of the start. Absent until told.")


def best(service: Service, name: str) -> Best:
    return best_of(service, Snapshot.take(service, name))


def best_of(service: Service, snapshot: Snapshot) -> Best:
    def view(trial: Trial | None) -> TrialView | None:
        return None if trial is None else TrialView.of(trial, snapshot.definition)

    answer = Best(
        best=view(snapshot.best),
        pareto=[TrialView.of(trial, snapshot.definition) for trial in snapshot.front],
        recommended=view(recommended(service, snapshot)),
    )
    if snapshot.start is not None:
        answer.start = view(snapshot.start)
    return answer


def recommended(service: Service, snapshot: Snapshot) -> Trial | None:
    """The trial to use. In a noisy session that is the model's choice, not the luckiest run."""
    if snapshot.best is None or not snapshot.definition.noisy:
        return snapshot.best
    if (choice := _choice(service, snapshot)) is None:
        return snapshot.best
    if not choice.is_feasible:
        return None  # what met the limits did so by luck
    chosen = next(trial for trial in snapshot.trials if trial.number == choice.trial)
    # The best run there, so that another trial than `best` always means another point.
    runs = [trial for trial in snapshot.completed if trial.point_key == chosen.point_key]
    return next(iter(losses.pareto(snapshot.definition, runs)), chosen)


@cached_by_results
def _choice(service: Service, snapshot: Snapshot) -> estimates.Recommendation | None:
    return service.compute.run(
        "analysis", estimates.recommendation, snapshot.stored, snapshot.completed
    )
