"""Requests generated from the OpenAPI document. ASKWELL_EXAMPLES makes the search longer."""

import os

import pytest
import schemathesis
from hypothesis import HealthCheck, Phase, given, settings
from schemathesis.checks import not_a_server_error
from schemathesis.specs.openapi.checks import (
    content_type_conformance,
    response_schema_conformance,
    status_code_conformance,
)

from askwell.problem.definition import EXAMPLE
from tests.support.api import Api

CHECKS = [
    not_a_server_error,
    status_code_conformance,
    content_type_conformance,
    response_schema_conformance,
]


@pytest.fixture(scope="module")
def document(postgres_server):
    """On Postgres, which is the fussier about text and integers."""
    return schemathesis.openapi.from_url(f"{postgres_server.url}/openapi.json")


@pytest.mark.parametrize("mode", list(schemathesis.GenerationMode))
def test_no_request_breaks_the_server_or_its_document(postgres_server, document, mode):
    operations = [found.ok() for found in document.get_all_operations()]
    assert len(operations) > 20
    for operation in operations:
        exercise(Api(postgres_server.url), operation, mode)


def exercise(api, operation, mode):
    session = api.create(parameters=EXAMPLE["parameters"], algorithm="jade")
    session.take(3)

    @settings(
        max_examples=int(os.getenv("ASKWELL_EXAMPLES", "8")),
        derandomize=True,
        deadline=None,
        database=None,
        phases=[Phase.generate],
        suppress_health_check=list(HealthCheck),
    )
    @given(operation.as_strategy(generation_mode=mode))
    def call(case):
        if operation.body or operation.query:  # so that they reach more than a 404
            existing = {"name": session.name, "id": 1 + len(str(case.body)) % 3}
            case.path_parameters = {key: existing[key] for key in case.path_parameters or {}}
        case.call_and_validate(checks=CHECKS, timeout=120)

    if mode == schemathesis.GenerationMode.POSITIVE or operation.body or operation.query:
        call()


def test_the_documents_examples_work_together(sqlite_api):
    schemas = sqlite_api.http.get("/openapi.json").json()["components"]["schemas"]
    examples = {
        name: schema["examples"][0] for name, schema in schemas.items() if "examples" in schema
    }

    session = sqlite_api.create(**{**examples["Definition"], "name": "documented"})
    session.add(**examples["Addition"])
    trial = session.next(**examples["Ask"])

    assert session.tell(trial, **examples["Report"])["feasible"]
    assert session.edit(**examples["Edit"])["budget"] == examples["Edit"]["budget"]
