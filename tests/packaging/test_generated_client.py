"""A client that a common generator writes from the OpenAPI document."""

import uuid

GENERATOR = "openapi-python-client==0.29.1"
JOB = """
import sys
from generated import Client, models
from generated.api.import_and_export import export_file
from generated.api.sessions import create_session, edit_session, read_session
from generated.api.trials import ask, tell

url, name = sys.argv[1:]
client = Client(url, raise_on_unexpected_status=True)
parameters = [models.Parameter.from_dict({"name": "x", "low": -5, "high": 5})]
definition = models.Definition(name=name, budget=3, parameters=parameters, algorithm="sobol")
assert create_session.sync(client=client, body=definition).spent == 0
assert edit_session.sync(name, client=client, body=models.Edit(budget=4)).budget == 4
while trials := ask.sync(name, client=client, body=models.Ask(count=2)).trials:
    for trial in trials:
        tell.sync(name, trial.id, client=client, body=models.Report(value=trial.parameters["x"]))
assert len(export_file.sync_detailed(name, client=client).content.splitlines()) == 5
assert "no session" in read_session.sync("missing", client=client).detail
"""


def test_a_generated_client_runs_a_session(uv, sqlite_api):
    uv.pip("install", GENERATOR)
    (uv.folder / "openapi.json").write_bytes(sqlite_api.http.get("/openapi.json").content)
    (uv.folder / "settings.yml").write_text("post_hooks: []")
    options = "--path openapi.json --config settings.yml --meta none --output-path generated"
    uv.run("openapi-python-client", "generate", "--fail-on-warning", *options.split())

    name = uuid.uuid4().hex
    uv.run("python", "-c", JOB, sqlite_api.url, name)

    assert sqlite_api.session(name).get()["counts"]["completed"] == 4
