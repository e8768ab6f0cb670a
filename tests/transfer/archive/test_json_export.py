import json
from contextlib import closing, suppress
from copy import deepcopy
from dataclasses import fields
from functools import reduce
from operator import getitem

import pytest

from askwell import transfer
from askwell.analysis.best import best
from askwell.errors import ConflictError, InvalidError
from askwell.sessions import asking, lifecycle, listing, telling
from askwell.sessions.reports import Report
from askwell.sessions.service import Service
from askwell.storage.records import Event, Search, Session, Trial
from askwell.transfer.archive.version1 import SavedEvent, SavedSearch
from askwell.transfer.archive.version2 import SavedSession, SavedTrial
from tests.support.api import PLANE, Api, definition
from tests.support.transfer import download, fill_with_every_state, upload

SEARCH = {"algorithm": "jade", "options": {"population": 4}}


@pytest.fixture(scope="module")
def export(server):
    api = Api(server.url)
    with api.http:
        session = api.create(**SEARCH)
        fill_with_every_state(session)
        return json.loads(download(session, format="json"))


def fresh(api):
    return api.session(definition()["name"])


def points(trials):
    return [(trial["id"], trial["parameters"], trial["origin"]) for trial in trials]


def test_a_session_moves_to_postgres_and_goes_on_with_the_same_points(sqlite_api, postgres_server):
    sent = definition(**SEARCH, seed=None, lease_seconds=3600)
    old = sqlite_api.create(**sent)
    old.edit(budget=80, reason="more time")
    running = fill_with_every_state(old)
    old.run(9)
    target = Api(postgres_server.url)
    with target.http:
        new, file = target.session(old.name), download(old, format="json")
        report = upload(new, file)
        assert (report["restored"], report["imported"]) == (True, len(old.trials()))

        original, moved = json.loads(file), json.loads(download(new, format="json"))
        assert moved["events"].pop()["action"] == "restored"
        moved["session"]["updated_at"] = original["session"]["updated_at"]
        assert json.dumps(moved) == json.dumps(original)
        assert original["generations"]

        target.call("POST", "/sessions", sent, expect=200)
        assert new.ask(key="batch-1")["trials"] == old.ask(key="batch-1")["trials"]
        for session in (old, new):
            session.tell(running, value=1.5, session_uid=old.get()["uid"])
        assert points(new.run(10)) == points(old.run(10))


def test_a_restored_session_knows_which_points_were_tried(api):
    session = api.create(parameters=[{"name": "x", "choices": [1, 2, 3]}])
    first = session.next()
    session.tell(first, value=1, parameters={"x": first["parameters"]["x"] % 3 + 1})
    copy = fresh(api)
    upload(copy, download(session, format="json"))
    assert len(copy.ask(count=3)["trials"]) == 1


def test_a_copy_has_its_own_name_and_uid(api, export):
    copy = fresh(api)
    assert upload(copy, json.dumps(export), dry_run=True)["restored"]
    copy.get(expect=404)
    upload(copy, json.dumps(export).encode("utf-16"))
    assert copy.get()["name"] == copy.name
    copy.tell({"id": 12}, expect=409, value=1, session_uid=export["session"]["uid"])
    assert upload(copy, json.dumps(export))["imported"] == 0
    assert "address" in upload(api.session("a%3Fb"), json.dumps(export), expect=422)["detail"]


def test_an_empty_session_is_replaced(api, export):
    session = api.create(budget=5)
    report = upload(session, json.dumps(export))
    assert "budget, algorithm, options" in report["notes"][-1]
    assert (session.get()["budget"], len(session.trials())) == (50, len(export["trials"]))


def test_a_session_with_trials_gains_only_the_missing_results(api, export):
    session, first = api.create(budget=5), export["trials"][0]
    session.add(first["parameters"], metrics=first["metrics"])
    report = upload(session, json.dumps(export))
    assert (report["restored"], report["imported"], report["skipped"]) == (False, 10, 5)
    after = session.get()
    assert (after["budget"], after["spent"], after["counts"]["failed"]) == (5, 0, 2)


def test_results_in_another_unit_or_without_a_parameter_are_refused(sqlite_api):
    def started(*parameters):
        session = sqlite_api.create(parameters=parameters)
        session.run(1, lambda point: 1)
        return session

    file = download(started({**PLANE[0], "unit": "mm"}), format="json")
    detail = upload(started({**PLANE[0], "unit": "kg"}), file, expect=422)["detail"]
    assert "in 'mm', but the session has it in 'kg'" in detail
    assert "no value for 'y'" in upload(started(*PLANE), file, expect=422)["detail"]


def test_the_deepest_metadata_that_a_tell_takes_imports_again(sqlite_api):
    session, metadata = sqlite_api.create(), reduce(lambda inner, _: {"a": inner}, range(31), 1)
    session.tell(session.next(), value=1, metadata=metadata)
    for target, kind in ((fresh(sqlite_api), "json"), (sqlite_api.create(), "csv")):
        upload(target, download(session, format=kind))
        assert target.trials()[0]["metadata"] == metadata


@pytest.mark.parametrize(
    ("record", "model", "derived"),
    [
        (Session, SavedSession, {"id", "name"}),
        (Trial, SavedTrial, {"number", "point_key", "suggested_key", "curve_distance"}),
        (Search, SavedSearch, set()),
        (Event, SavedEvent, {"number"}),
    ],
)
def test_the_format_leaves_out_no_stored_field(record, model, derived):
    assert {field.name for field in fields(record)} - model.model_fields.keys() == derived


def edited(document, path, value):
    document = deepcopy(document)
    reduce(getitem, path[:-1], document)[path[-1]] = value
    return json.dumps(document).encode()


@pytest.mark.parametrize(
    ("path", "value", "fragment"),
    [
        (["version"], 3, "newer askwell"),
        (["format"], "other", "no export of a session"),
        (["trials"], [], "0 of 15 trials"),
        (["trials", 1, "id"], 1, "trials[1].id"),
        (["trials", 0, "parameters"], {"x": 1}, "no value for 'y'"),
        (["trials", 0, "state"], "running", "told_order"),
        (["trials", 0, "metadata"], {"a": float("nan")}, "NaN"),
        (["trials", 0, "reason"], "\0", "trials[0].reason"),
        (["session", "epoch"], 2**31 - 1, "session.epoch"),
        (["session", "definition", "algorithm"], "future", "no 'future'"),
        (["search", "state"], "{}", "sha256"),
    ],
)
def test_a_damaged_export_is_refused_whole(sqlite_api, export, path, value, fragment):
    session = fresh(sqlite_api)
    assert fragment in upload(session, edited(export, path, value), expect=422)["detail"]
    session.get(expect=404)


def test_a_truncated_export_is_refused(sqlite_api, export):
    refusal = upload(fresh(sqlite_api), json.dumps(export)[:-500], expect=422)
    assert "damaged" in refusal["detail"]


def test_a_search_that_is_unreadable_or_left_out_restarts_from_the_trials(sqlite_api, export):
    changed = json.loads(edited(export, ["session", "definition", "algorithm"], "multide"))
    changed["session"]["definition"]["options"] = {}
    for file, notes in ((json.dumps(changed), 1), (edited(changed, ["search"], None), 0)):
        session = fresh(sqlite_api)
        assert sum("rebuilt" in note for note in upload(session, file)["notes"]) == notes
        assert "fallback" not in {trial["origin"] for trial in session.run(4)}


def test_an_edited_export_is_refused_or_works(postgres, export):
    retraction = next(i for i, event in enumerate(export["events"]) if event["trial"])
    parts = [["session"], ["search"], ["trials", 6], ["trials", 11], ["events", retraction]]
    paths = [[*part, field] for part in parts for field in reduce(getitem, part, export)]
    accepted = 0
    with closing(Service.open(postgres.new_database())) as service:
        for path in paths:
            for value in (10**9, 1e300, "\0", {"x": "a", "y": True}):
                file = edited(export, path, value)
                try:
                    transfer.import_file(service, "s", file, transfer.ImportOptions(), "test")
                except InvalidError:
                    continue
                accepted += 1
                use(service, "s")
                lifecycle.delete(service, "s", "test")
    assert accepted > 10


def use(service, name):
    with suppress(ConflictError):
        telling.tell(service, name, 12, Report(value=1), "test")
    assert asking.ask(service, name, asking.Ask(count=3), "test").status in ("ok", "paused")
    for read in (lifecycle.get, listing.trials, listing.events, listing.adaptation, best):
        read(service, name).model_dump_json()
    table = transfer.export_file(service, name, "csv").content
    transfer.import_file(service, name, table, transfer.ImportOptions(), "test")
