"""The released OpenAPI document must stay a subset of today's."""

import json

import pytest

from tests.support.released import SERVED

LOWER_LIMITS = "minimum", "exclusiveMinimum", "minLength", "minItems"
UPPER_LIMITS = "maximum", "exclusiveMaximum", "maxLength", "maxItems"


class Comparison:
    """Each method yields what a program written against `old` would miss in `new`."""

    def __init__(self, old, new):
        self.old, self.new = old, new

    def faults(self):
        for path, operations in self.old["paths"].items():
            for method, old in operations.items():
                new = self.new["paths"].get(path, {}).get(method)
                found = self._operation(old, new) if new else ["is gone"]
                yield from (f"{method} {path} {fault}" for fault in found)

    def _operation(self, old, new):
        if old["operationId"] != new["operationId"]:
            yield "has another name"
        yield from self._schema(inputs(old), inputs(new), is_input=True)
        yield from self._schema(outputs(old), outputs(new), is_input=False)

    def _schema(self, old, new, is_input):
        for wanted in alternatives(old, self.old):
            tries = [
                list(self._plain(wanted, one, is_input)) for one in alternatives(new, self.new)
            ]
            yield from min(tries, key=len)

    def _plain(self, old, new, is_input):
        if "type" in old and new.get("type", old["type"]) != old["type"]:
            yield f"is no longer {old['type']}"
        if "enum" in new and not set(old.get("enum", ())) <= set(new["enum"]):
            yield "has lost a value"
        was, now = (set(schema.get("required", ())) for schema in (old, new))
        for name in now - was if is_input else was - now:
            yield f"{name} is {'now required' if is_input else 'no longer promised'}"
        if is_input and is_tighter(old, new):
            yield "has a tighter limit"
        for name, part in parts(old).items():
            other = parts(new).get(name)
            found = ["is gone"] if other is None else self._schema(part, other, is_input)
            yield from (f"{name} {fault}" for fault in found)


def is_tighter(old, new):
    return any(key in old and new.get(key, old[key]) > old[key] for key in LOWER_LIMITS) or any(
        key in old and new.get(key, old[key]) < old[key] for key in UPPER_LIMITS
    )


def parts(schema):
    nested = {key: schema.get(key) for key in ("items", "additionalProperties")}
    return schema.get("properties", {}) | {k: v for k, v in nested.items() if isinstance(v, dict)}


def alternatives(schema, document):
    if "$ref" in schema:
        name = schema["$ref"].rpartition("/")[2]
        return alternatives(document["components"]["schemas"][name], document)
    options = schema.get("anyOf") or schema.get("oneOf")
    return (
        [a for option in options for a in alternatives(option, document)] if options else [schema]
    )


def content(part):
    return {"properties": {k: v.get("schema", {}) for k, v in part.get("content", {}).items()}}


def inputs(operation):
    body = operation.get("requestBody", {})
    fields = [*operation.get("parameters", ()), body | {"name": "body", "schema": content(body)}]
    return {
        "properties": {field["name"]: field["schema"] for field in fields},
        "required": [field["name"] for field in fields if field.get("required")],
    }


def outputs(operation):
    return {"properties": {code: content(part) for code, part in operation["responses"].items()}}


def released():
    return json.loads((SERVED / "openapi.json").read_bytes())


def test_todays_document_holds_all_of_the_released_one(sqlite_api):
    today = sqlite_api.http.get("/openapi.json").json()
    assert list(Comparison(released(), today).faults()) == []


@pytest.mark.parametrize(
    ("change", "named"),
    [
        (lambda paths, schemas: paths.pop("/healthz"), "/healthz is gone"),
        (lambda paths, schemas: schemas["TrialView"]["properties"].pop("worker"), "worker is gone"),
        (
            lambda paths, schemas: schemas["TrialView"]["required"].remove("id"),
            "no longer promised",
        ),
        (lambda paths, schemas: schemas["Ask"].update(required=["key"]), "key is now required"),
        (lambda paths, schemas: schemas["Ask"]["properties"]["count"].update(maximum=2), "tighter"),
        (lambda paths, schemas: schemas["TrialState"]["enum"].pop(), "lost a value"),
    ],
)
def test_the_comparison_notices_a_break(change, named):
    broken = released()
    change(broken["paths"], broken["components"]["schemas"])
    assert any(named in fault for fault in Comparison(released(), broken).faults())
