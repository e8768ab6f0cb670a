"""Today's JSON export: version 1, with curves and a richer definition.

Before a later version changes `Definition`, spell today's out here, as `version1` does.
"""

import json
from contextlib import suppress
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from askwell.problem.curves import Curves, from_lists, pack
from askwell.problem.definition import Definition
from askwell.problem.fields import Name, Setting
from askwell.problem.parameters import Parameter
from askwell.problem.stored import write_definition
from askwell.storage.records import Source, TrialState
from askwell.transfer.archive import version1
from askwell.transfer.archive.version1 import Count, Part, Text

FORMAT = "askwell-session"
VERSION = 2

Series = Annotated[list[float | Literal["nan", "inf", "-inf"]], Field(min_length=1)]


class SavedSession(version1.SavedSession):
    definition: Definition  # type: ignore[assignment]
    created_as: Definition  # type: ignore[assignment]
    removed: list[Parameter] = []
    stop_reason: Text | None = None
    set_up_until: Count = 0

    @model_validator(mode="after")
    def _check_removed(self) -> Self:
        if any(parameter.scale.levels != 1 for parameter in self.removed):
            raise ValueError("a removed parameter has more than one value")
        return self


class SavedCurve(Part):
    x: Series
    y: Series

    @model_validator(mode="after")
    def _check(self) -> Self:
        if len(self.x) != len(self.y):
            raise ValueError("x and y differ in length")
        return self


class SavedTrial(version1.SavedTrial):
    state: Annotated[TrialState, Field(strict=False)]  # type: ignore[assignment]
    parameters: dict[Name, Setting]  # type: ignore[assignment]
    suggested: dict[Name, Setting] | None = None  # type: ignore[assignment]
    curves: dict[Name, SavedCurve] = {}
    cost: Annotated[float, Field(gt=0, le=1)] = 1.0

    def told_curves(self) -> Curves:
        return from_lists({name: dict(curve) for name, curve in self.curves.items()})


class SavedResult(Part):
    parameters: dict[Name, Setting]
    metrics: dict[Name, float]
    failed: bool


class SavedSource(Part):
    name: Name
    definition: Definition
    results: list[SavedResult]
    curves: dict[Annotated[str, Field(pattern=r"^[0-9]{1,9}/")], SavedCurve]

    def stored(self) -> Source:
        return Source(
            name=self.name,
            definition=write_definition(self.definition),
            results=json.dumps([result.model_dump() for result in self.results]),
            curves=pack(from_lists({name: dict(curve) for name, curve in self.curves.items()})),
        )


class Archive(version1.Archive):
    sources: list[SavedSource] = []
    """Only those that whoever exported it was allowed to read."""
    session: SavedSession
    trials: list[SavedTrial]  # type: ignore[assignment]

    def _names_needed(self) -> set[str]:
        return super()._names_needed() - self.session.definition.conditions.keys()


def upgraded(old: version1.Archive) -> dict[str, Any]:
    """As version 2 would have written it."""
    document = old.model_dump()
    earlier: dict[str, Any] = {}
    for event in old.events:  # version 1 knew of removed parameters only by its edits
        with suppress(LookupError, TypeError):
            earlier |= {p["name"]: p for p in event.details["parameters"]["from"]}
    for parameter in old.session.definition.parameters:
        earlier.pop(parameter.name, None)
    document["session"]["removed"] = list(earlier.values())
    return document
