"""Each feature works beside each other one, through every route and page, or is refused at once."""

import os
import zlib
from itertools import combinations
from math import cos, radians

import pytest

from tests.support.api import definition
from tests.support.transfer import download, upload

TIMES = [0, 1, 2, 3]
FEATURES = {
    "start": {"parameters": [{"name": "s", "low": 0, "high": 1, "start": 0.25}]},
    "periodic": {"parameters": [{"name": "angle", "low": 0, "high": 360, "periodic": True}]},
    "when": {
        "parameters": [
            {"name": "mode", "choices": ["steady", "pulsed"]},
            {"name": "hz", "low": 1, "high": 9, "when": "mode == 'pulsed'"},
        ]
    },
    "order": {
        "parameters": [{"name": "seams", "type": "order", "items": [*"ABC"], "reversible": True}]
    },
    "mixture": {
        "parameters": [{"name": name, "low": 0, "high": 1} for name in "abc"],
        "parameter_constraints": ["a + b + c == 1"],
    },
    "fidelity": {
        "parameters": [{"name": "mesh", "type": "fidelity", "levels": [2, 1], "costs": [0.4, 1]}]
    },
    "limit": {
        "quantities": [{"name": "twice", "formula": "2 * depth"}],
        "outcome_constraints": ["twice >= 0.5"],
    },
    "measured": {"measured": [{"name": "tc", "x": TIMES, "y": [0.1, 0.4, 0.7, 1]}]},
    "noisy": {"noisy": True},
    "stop": {"stop": {"gain": 1e-9, "target": -1}},
    "held": {"parameters": [{"name": "h", "low": 1, "high": 1}]},
    "learn_from": {},
}
ROUTES = ["best", "outlook", "margins", "sources", "importance", "accuracy", "precedences", "fit"]
PAGES = [
    "",
    *[
        "/trials",
        "/trials/1",
        "/model",
        "/fit",
        "/what-if",
        "/activity",
        "/add",
        "/manage",
        "/report",
    ],
]
# ASKWELL_PAIRS=1 tries every pair, which takes some minutes.
GROUPS = (
    list(combinations(FEATURES, 2))
    if os.environ.get("ASKWELL_PAIRS")
    else [tuple(FEATURES), tuple(name for name in FEATURES if name not in ("measured", "noisy"))]
)


def fields_of(features):
    fields = {"parameters": [{"name": "x", "low": 0, "high": 1}], "algorithm": "auto", "budget": 12}
    for name, value in (item for feature in features for item in FEATURES[feature].items()):
        fields[name] = fields.get(name, []) + value if isinstance(value, list) else value
    return fields


def simulate(p, features):
    extra = p.get("s", 0) + p.get("a", 0) ** 2 + p.get("hz", 0) / 9 + p.get("mesh", 1) - 1
    extra += 1 - cos(radians(p.get("angle", 0))) + zlib.crc32(str(p.get("seams")).encode()) % 3 / 9
    metrics = {"depth": p["x"], "value": (p["x"] - 0.3) ** 2 + extra / 9}
    curves = {"tc": {"y": [p["x"] * time + extra / 9 for time in TIMES]}}
    return {"metrics": metrics, "curves": curves if "measured" in features else None}


def spend(session, features):
    while (answer := session.ask(count=2))["status"] == "ok":
        for trial in answer["trials"]:
            fails = trial["id"] == 4
            session.tell(
                trial, **{"failed": "x"} if fails else simulate(trial["parameters"], features)
            )
    assert answer["status"] == "done"


@pytest.mark.parametrize(
    "features", GROUPS, ids=lambda names: "+".join(names[:2]) + f"-{len(names)}"
)
def test_features_work_together(sqlite_api, features):
    fields = fields_of(features)
    if "learn_from" in features:
        plain = [name for name in features if name != "fidelity"]
        earlier = sqlite_api.create(**fields_of(plain) | {"algorithm": "sobol"})
        spend(earlier, features)
        fields["learn_from"] = earlier.name
    session = sqlite_api.create(**fields)

    spend(session, features)
    session.edit(budget=14)
    spend(session, features)

    assert "optimizer restarted" not in [event["action"] for event in session.events()]
    point = session.best()["parameters"]
    for route in ("predict", "what-if"):
        session.call("POST", f"/{route}", {"points": [point]})
    for route in ROUTES:
        status = sqlite_api.http.get(f"/v1/sessions/{session.name}/{route}").status_code
        assert status == 200 or (status, route) in ((409, "fit"), (409, "precedences")), route
    for page in PAGES:
        assert sqlite_api.http.get(f"/sessions/{session.name}{page}").status_code < 500, page
    copy = sqlite_api.session(definition()["name"])
    upload(copy, download(session, format="json"))
    assert copy.trials() == session.trials()
    assert upload(copy, download(session))["imported"] == 0


@pytest.mark.parametrize("feature", ["periodic", "when", "order", "mixture", "measured"])
def test_a_source_may_have_a_feature_that_its_learner_lacks_and_the_reverse(sqlite_api, feature):
    for theirs, ours in (([feature], []), ([], [feature])):
        earlier = sqlite_api.create(**fields_of(theirs) | {"algorithm": "sobol"})
        spend(earlier, theirs)
        fields = fields_of([*ours, "limit"]) | {"learn_from": earlier.name, "budget": 4}
        session = sqlite_api.create(**fields)
        spend(session, ours)
        assert "optimizer restarted" not in [event["action"] for event in session.events()]
