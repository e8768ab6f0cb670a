"""The tabs about designs that have not been run: Model and What if."""

import re

from askwell.analysis.digits import digits_for
from askwell.analysis.snapshot import Snapshot
from askwell.analysis.what_if import WhatIf, tolerable, what_if
from askwell.dashboard.contents.common import Context, Query, whole_number
from askwell.dashboard.figures.accuracy import accuracy
from askwell.dashboard.figures.slices import slices
from askwell.dashboard.figures.surface import surface
from askwell.dashboard.forms import CORRECTABLE, prefixed, read_numbers, read_parameters
from askwell.dashboard.sweeps import model_panels, sweepable
from askwell.errors import validated
from askwell.problem.fidelity import at_level
from askwell.problem.fields import Values
from askwell.problem.space import Space, key_of
from askwell.problem.start import start_of
from askwell.sessions.service import Service
from askwell.wording import digits_within

MOST_DIGITS = 6


def model_tab(service: Service, snapshot: Snapshot, query: Query) -> Context:
    metric = query.get("metric") or snapshot.definition.objectives[0].name
    context = {"metric": metric, "axes": sweepable(snapshot.definition)}
    try:
        model = model_panels(service, snapshot, metric, query.get("x", ""), query.get("y", ""))
    except CORRECTABLE as refusal:
        return context | {"model": None, "no_model": str(refusal)}
    figures, shaded = slices(snapshot, model)
    sweep = model.surface
    return context | {
        "model": model,
        "slices": figures,
        "shaded": shaded,
        "expected": sweep and surface(snapshot, model.metric, sweep, uncertainty=False),
        "uncertainty": sweep and surface(snapshot, model.metric, sweep, uncertainty=True),
        "held_out": accuracy(snapshot, model),
    }


def what_if_form(service: Service, snapshot: Snapshot, query: Query) -> Context:
    """Until something is typed, it holds the trial that was asked for, or else the best."""
    origin = snapshot.numbered(whole_number(query, "trial", 0)) or next(iter(snapshot.front), None)
    values = origin.parameters if origin else _before_any_result(snapshot)
    values = {name: v for name, v in values.items() if name in snapshot.definition.by_name}
    return {
        "typed": query,
        "tolerable": tolerable(snapshot.definition),
        "values": at_level(snapshot.definition, {} if prefixed(query, "parameter") else values, -1),
    }


def _before_any_result(snapshot: Snapshot) -> Values:
    space = Space.of(snapshot.definition)
    return start_of(snapshot.definition) or space.decode(space.centre[None])[0]


def what_if_tab(service: Service, snapshot: Snapshot, query: Query) -> Context:
    context = what_if_form(service, snapshot, query)
    try:
        point = read_parameters(query, snapshot.definition) | context["values"]
        asked = {"points": [point], "tolerances": read_numbers(query, "tolerance")}
        answer = what_if(service, snapshot, validated(WhatIf, asked))
    except CORRECTABLE as refusal:
        fault = re.sub(r"points\[0\](: |\.)", "", str(refusal)).replace("points[0]", "this design")
        return context | {"design": None, "fault": fault}
    (design,) = answer.designs
    means = {name: estimate.mean for name, estimate in design.metrics.items()}
    needed = digits_for(snapshot.definition, design.parameters, means, least=3)
    digits = {
        name: max(needed[name], min(digits_within(estimate.mean, estimate.std), MOST_DIGITS))
        for name, estimate in design.metrics.items()
    }
    key = key_of(snapshot.definition, design.parameters)
    return context | {
        "design": design,
        "digits": digits,
        "unmodelled": answer.unmodelled,
        "runs": [trial for trial in snapshot.results if trial.point_key == key],
    }
