"""How well each earlier session and each cheap level agrees with the real results."""

import json
from typing import Literal

from pydantic import BaseModel, Field

from askwell.analysis.caching import cached_by_results
from askwell.analysis.snapshot import Snapshot
from askwell.engine import estimates
from askwell.optimizers.agreement import Agreement
from askwell.problem.fidelity import level_of
from askwell.sessions.new_trials import results_for_models
from askwell.sessions.scope import reading
from askwell.sessions.service import Service
from askwell.storage.records import Source
from askwell.wording import counted, exact, percent

Kind = Literal["session", "level"]


class SourceView(BaseModel):
    name: str
    kind: Kind
    results: int
    checked: int = Field(description="The real results that it was held against.")
    agreement: float | None = Field(description="From 0 to 1. Null while it is too early to say.")
    trusted: bool = Field(description="Whether the search follows it.")
    summary: str


class Sources(BaseModel):
    sources: list[SourceView]


def sources_of(service: Service, snapshot: Snapshot) -> Sources:
    if not (snapshot.definition.learn_from or snapshot.definition.fidelity):
        return Sources(sources=[])
    with reading(service, snapshot.session.name) as transaction:
        copies = tuple(transaction.log.sources())
    return _compared(service, snapshot, copies)


@cached_by_results
def _compared(service: Service, snapshot: Snapshot, copies: tuple[Source, ...]) -> Sources:
    with reading(service, snapshot.session.name) as transaction:
        definition, stored = transaction.definition, transaction.session.definition
        results, curves = results_for_models(transaction)
    named: list[tuple[str, Kind, int]] = [
        (c.name, "session", len(json.loads(c.results))) for c in copies
    ]
    if fidelity := definition.fidelity:
        levels = [level_of(definition, trial.parameters) for trial in results]
        for index, level in enumerate((fidelity.levels or [])[:-1]):
            named.append((f"{fidelity.name} = {exact(level)}", "level", levels.count(index)))
    found = service.compute.run("analysis", estimates.agreement, stored, results, curves, copies)
    views = [
        SourceView(
            name=name,
            kind=kind,
            results=count,
            checked=one.checked,
            agreement=one.share,
            trusted=one.trusted,
            summary=_in_words(one),
        )
        for (name, kind, count), one in zip(named, found, strict=True)
    ]
    return Sources(sources=views)


def _in_words(one: Agreement) -> str:
    if one.share is None:
        return "Followed, but not checked yet." if one.trusted else "Too few results to use yet."
    verdict = "followed" if one.trusted else "not followed"
    return f"Agrees {percent(one.share)} with {counted(one.checked, 'real result')}; {verdict}."
