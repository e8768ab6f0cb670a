"""Sessions with results, made directly in a database."""

import uuid
from collections.abc import Iterable
from typing import Any

from askwell import transfer
from askwell.analysis.snapshot import Snapshot
from askwell.problem.definition import Definition
from askwell.problem.scales import is_number
from askwell.sessions import adding, asking, editing, lifecycle, telling
from askwell.sessions.reports import Report
from askwell.sessions.service import Service
from askwell.sessions.views import TrialView

PLANE = [{"name": "x", "low": -5, "high": 5, "unit": "mm"}, {"name": "y", "low": -5, "high": 5}]
ACTOR = "test"


class Study:
    def __init__(self, service: Service, name: str) -> None:
        self.service, self.name = service, name

    def ask(self, count: int = 1, worker: str | None = None) -> list[TrialView]:
        request = asking.Ask(count=count, worker=worker)
        return asking.ask(self.service, self.name, request, ACTOR).trials

    def tell(self, trial: TrialView, result: Any) -> None:
        """A number is the value, text is a failure, and a dict holds metrics."""
        fields: dict[type, str] = {str: "failed", dict: "metrics"}
        field = fields.get(type(result), "value")
        telling.tell(self.service, self.name, trial.id, Report(**{field: result}), ACTOR)

    def told(self, results: Iterable[Any]) -> "Study":
        results = list(results)
        for trial, result in zip(self.ask(len(results)), results, strict=True):
            self.tell(trial, result)
        return self

    def run_bowl(self, count: int, batch: int = 10, worker: str | None = None) -> "Study":
        for _ in range(count // batch):
            for trial in self.ask(batch, worker):
                numbers = filter(is_number, trial.parameters.values())
                self.tell(trial, sum((number - 1) ** 2 for number in numbers))
        return self

    def added(self, parameters: dict[str, Any], **result: Any) -> "Study":
        addition = adding.Addition(parameters=parameters, **result)
        adding.add(self.service, self.name, addition, ACTOR)
        return self

    def imported(self, table: str) -> "Study":
        options = transfer.ImportOptions()
        transfer.import_file(self.service, self.name, table.encode(), options, ACTOR)
        return self

    def edit(self, **changes: Any) -> None:
        editing.edit(self.service, self.name, editing.Edit(**changes), ACTOR)

    def snapshot(self) -> Snapshot:
        return Snapshot.take(self.service, self.name)


class Studies:
    def __init__(self, service: Service) -> None:
        self.service = service

    def create(self, **fields: Any) -> Study:
        usual = {"budget": 100, "seed": 7, "algorithm": "random", "parameters": PLANE}
        definition = Definition.model_validate({"name": fresh_name(), **usual, **fields})
        lifecycle.create(self.service, definition, ACTOR)
        return self.named(definition.name)

    def named(self, name: str) -> Study:
        return Study(self.service, name)


def fresh_name() -> str:
    return f"study-{uuid.uuid4().hex[:12]}"
