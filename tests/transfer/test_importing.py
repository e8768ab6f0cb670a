"""Importing a table over HTTP."""

from concurrent.futures import ThreadPoolExecutor

import pytest

from askwell import limits
from tests.support.api import PLANE, Api, bowl
from tests.support.transfer import download, saved, upload, workbook


def earlier_runs():
    points = [{"x": (i * 7 % 20) / 2 - 5, "y": (i * 3 % 20) / 2 - 5} for i in range(20)]
    points[9]["x"] = 6.5
    rows = [f"{'' if i == 4 else bowl(p)},{p['y']},{p['x']}" for i, p in enumerate(points)]
    return "\n".join(["value,y,x", *rows])


def test_earlier_runs_are_reported_by_row_and_replace_the_initial_design(api):
    session = api.create(algorithm="jade", options={"population": 8}, budget=10)
    report = upload(session, earlier_runs())
    assert (report["imported"], report["skipped"]) == (19, 1)
    assert report["problems"] == [
        {"row": 6, "message": "skipped: it has no result for 'value'"},
        {"row": 11, "message": "kept, but outside the session's bounds: x = 6.5"},
    ]
    trials = session.trials()
    assert {trial["origin"] for trial in trials} == {"imported"}
    assert [trial["id"] for trial in trials if not trial["in_bounds"]] == [9]
    assert session.get()["spent"] == 0
    assert [event["action"] for event in session.events()] == ["created", "imported"]
    assert session.next()["origin"] == "evolved"


def test_a_second_import_changes_nothing_not_even_the_search(api):
    session, twin = (api.create(algorithm="jade") for _ in range(2))
    for one in (session, twin):
        upload(one, earlier_runs())
        one.run(3)
    before = download(session, format="json")
    again = upload(session, earlier_runs())
    assert (again["imported"], again["skipped"]) == (0, 20)
    assert download(session, format="json") == before
    assert session.next()["parameters"] == twin.next()["parameters"]


def test_repeated_measurements_are_counted(sqlite_api):
    session = sqlite_api.create(noisy=True)
    assert upload(session, "x,y,value\n1,1,2\n1,1,2\n1,1,3")["imported"] == 3
    assert upload(session, "x,y,value\n1,1,2\n1,1,2\n1,1,2")["imported"] == 1


def test_a_table_is_still_known_after_a_spreadsheet_shortened_its_numbers(sqlite_api):
    session = sqlite_api.create()
    upload(session, f"x,y,value\n{1 / 3},{0.1 + 0.2},{1 / 7}")
    shortened = workbook(["x", "y", "value"], [0.333333333333333, 0.3, 0.142857142857142])
    assert upload(session, saved(shortened))["imported"] == 0


def test_a_second_import_does_not_bring_back_what_was_retracted(sqlite_api):
    session, table = sqlite_api.create(), "x,y,value\n1,1,0\n2,2,0"
    upload(session, table)
    for trial in session.trials():
        session.retract(trial)
    session.tell({"id": 2}, value=17)
    report = upload(session, table)
    assert report["imported"] == 0
    assert all("retracted" in problem["message"] for problem in report["problems"])


@pytest.mark.slow
def test_the_same_file_from_several_callers_at_once_is_imported_once(api):
    session = api.create()
    table = "x,y,value\n" + "".join(f"{i / 100},0,{i}\n" for i in range(300))

    def send(_):
        caller = Api(api.url)
        with caller.http:
            return upload(caller.session(session.name), table)["imported"]

    with ThreadPoolExecutor(4) as pool:
        assert sorted(pool.map(send, range(4))) == [0, 0, 0, 300]


def test_a_dry_run_previews_and_writes_nothing(api):
    session = api.create(outcome_constraints=["depth >= 3"])
    data = saved(workbook(["Y", "X", "value", "by"], [2, 9, 0.5, "me"]))
    before = download(session, format="json")
    report = upload(session, data, dry_run=True)
    assert download(session, format="json") == before
    assert [column["role"] for column in report["columns"]] == [
        *("parameter", "parameter", "metric", "metadata")
    ]
    assert report["preview"] == [
        {
            "row": 2,
            "state": "completed",
            "parameters": {"x": 9, "y": 2},
            "metrics": {"value": 0.5},
            "in_bounds": False,
        }
    ]
    assert "'depth'" in report["problems"][1]["message"]
    assert upload(session, data) == {**report, "preview": []}


def test_an_unreadable_cell_stops_everything(api):
    session, table = api.create(), "x,y,value\n1,1,2\n1,one,2"
    refusal = upload(session, table, expect=422)
    assert "row 3: in column B ('y'), 'one' is not a number" in refusal["detail"]
    assert [problem["row"] for problem in refusal["problems"]] == [3]
    assert upload(session, table, expect=422, dry_run=True) == refusal
    assert session.trials() == []


def test_options_reach_the_reader(sqlite_api):
    session = sqlite_api.create(parameters=PLANE[:1])
    data = "x;value;кто\n1;2,345;я".encode("cp1251")
    upload(session, data, encoding="windows-1251", decimal="comma")
    (trial,) = session.trials()
    assert (trial["metrics"], trial["metadata"]) == ({"value": 2.345}, {"кто": "я"})


def test_columns_are_mapped_in_the_query(sqlite_api):
    session, table = sqlite_api.create(), "u(t=1),y,loss,junk\n1,2,3,4"
    assert "HEADING=NAME" in upload(session, table, expect=422, map="x")["detail"]
    assert "two names" in upload(session, table, expect=422, map=["y=x", "y=y"])["detail"]
    upload(session, table, map=["u(t=1)=x", "loss = value", "junk="])
    (trial,) = session.trials()
    assert (trial["parameters"], trial["metrics"]) == ({"x": 1, "y": 2}, {"value": 3})


@pytest.mark.slow
def test_what_is_no_table_for_a_session_is_refused(sqlite_api):
    session = sqlite_api.create()
    upload(sqlite_api.session("nobody"), "x,y,value\n1,1,1", expect=404)
    form = session.call("POST", "/import", expect=422, files={"file": b"x,y,value\n1,1,1"})
    assert "--data-binary" in form["detail"]
    upload(session, bytes(limits.FILE_BYTES + 1), expect=413)


def test_openapi_describes_the_files(sqlite_api):
    paths = sqlite_api.http.get("/openapi.json").json()["paths"]
    body = paths["/v1/sessions/{name}/import"]["post"]["requestBody"]["content"]
    assert body["application/octet-stream"]["schema"]["format"] == "binary"
    assert "text/csv" in paths["/v1/sessions/{name}/export"]["get"]["responses"]["200"]["content"]
