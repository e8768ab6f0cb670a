import codecs
import csv
import io
import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from askwell import limits
from askwell.errors import ConflictError
from askwell.problem.definition import Definition
from askwell.storage.records import Trial, TrialState
from askwell.transfer import ImportOptions
from askwell.transfer.tables import csv_export
from askwell.transfer.tables.table import read_table
from tests.support.transfer import LINE, download, fill_with_every_state, rows_of, upload

CARRIED = "state", "parameters", "metrics", "non_finite", "std_errors", "metadata", "reason"
FORMULA = re.compile(r"\s*[=+@]|\s*-(?!\d[\d.,]*(e[-+]\d+)?$)|[\t\r]")


def results(session):
    """As text, in which -0.0 is not 0.0, nor 2 2.0."""
    return [
        [repr(trial[field]) for field in (*CARRIED, "in_bounds", "worker")]
        for trial in session.trials()
        if trial["state"] in ("completed", "failed")
    ]


@pytest.mark.parametrize("decimal", ["point", "comma"])
def test_an_export_imports_again_exactly(api, decimal):
    session, copy = api.create(), api.create()
    fill_with_every_state(session)
    export = download(session, decimal=decimal)
    assert upload(copy, export)["skipped"] == 4
    assert results(copy) == results(session)
    assert upload(session, export)["imported"] == 0


def test_an_export_is_a_file_that_excel_opens_safely(sqlite_api):
    parameters = [{"name": "@gas", "choices": ["=1+1"]}, {"name": "x", "low": -2, "high": -1}]
    session = sqlite_api.create(name="溶接 1+1", parameters=parameters)
    session.tell(session.next(worker="+w"), failed="-bad", parameters={"x": -1.5})
    response = sqlite_api.http.get(f"/v1/sessions/{session.name}/export")
    assert response.headers["content-type"] == "text/csv; charset=utf-8"
    assert response.headers["content-disposition"].endswith("%E6%BA%B6%E6%8E%A5%201%2B1.csv")
    assert response.content.startswith(codecs.BOM_UTF8 + b"id,state,'@gas,x,value,")
    (row,) = rows_of(response.content)
    assert [row[name] for name in ("'@gas", "x", "reason", "worker")] == [
        *("'=1+1", "-1.5", "'-bad", "'+w")
    ]


def test_results_from_before_an_edit_import_again(sqlite_api):
    before = [
        {"name": "gas", "choices": ["He", "Ar"]},
        {"name": "passes", "low": 1, "high": 4},
        {"name": "angle", "low": 0, "high": 9},
    ]
    after = [{**before[0], "choices": ["Ar", "CO2"]}, {**before[1], "type": "int"}]
    session, copy = sqlite_api.create(parameters=before), sqlite_api.create(parameters=after)
    session.add({"gas": "He", "passes": 1.5, "angle": 3}, value=1)
    session.add({"gas": "Ar", "passes": 2.5, "angle": 3}, value=2)
    session.edit(parameters=[*after, {"name": "angle", "low": 3, "high": 3}])
    session.edit(parameters=after)
    upload(copy, download(session))
    assert results(copy) == results(session)


def test_an_export_that_excel_rounded_adds_only_its_new_rows(sqlite_api):
    session = sqlite_api.create()
    session.run(3)
    rows = rows_of(download(session))
    for row in rows:
        row.update({name: f"{float(row[name]):.2E}" for name in ("x", "y", "value")})
    rows += [{**rows[0], "value": "99"}, {"x": "1", "y": "2", "value": "3"}]
    file = io.StringIO()
    writer = csv.DictWriter(file, rows[0])
    writer.writeheader()
    writer.writerows(rows)
    assert upload(session, file.getvalue())["imported"] == 2
    assert [trial["metrics"]["value"] for trial in session.trials()[3:]] == [99, 3]


def test_more_metrics_than_a_spreadsheet_has_columns_are_refused():
    metrics = {f"m{number}": 0.0 for number in range(limits.TABLE_COLUMNS)}
    trial = Trial(state=TrialState.FAILED, origin="added", parameters={"x": 1}, metrics=metrics)
    with pytest.raises(ConflictError, match="as JSON"):
        csv_export.write(Definition(name="s", budget=1, **LINE), [trial], "point")


AWKWARD = [
    *("id", "state", "State", "metadata", "in_bounds", "reason", "x", "X", "x [mm]", "metric.x"),
    *("parameter.id", "std_error.x", "=A1", "'=A1", "-", "1", "1,5", 'a"b', "a;b", "total", "溶接"),
]
names = st.sampled_from(AWKWARD)
numbers = st.floats(allow_nan=False, allow_infinity=False) | st.sampled_from([1.234, -0.0])
labels = names | st.text(" '=-,;\"aA1.#", min_size=1, max_size=4).filter(str.strip)
prose = st.text(st.characters(codec="utf-8", exclude_characters="\0"), max_size=8).filter(str.strip)


@st.composite
def sessions(draw):
    number, choice, objective = draw(st.lists(names, min_size=3, max_size=3, unique=True))
    choices = draw(st.lists(labels | st.sampled_from([True, 2, 0.25]), min_size=1, unique_by=str))
    definition = Definition(
        name="s",
        budget=1,
        parameters=[{"name": number, "low": 0, "high": 1}, {"name": choice, "choices": choices}],
        objectives=[{"name": objective}],
    )
    trials = []
    for failure in draw(st.lists(st.none() | prose, min_size=1, max_size=3)):
        metrics = draw(st.dictionaries(names, numbers, max_size=3))
        trial = Trial(
            state=TrialState.FAILED if failure else TrialState.COMPLETED,
            origin="added",
            parameters={
                number: draw(st.floats(-1e150, 1e150)),
                choice: draw(st.sampled_from(choices)),
            },
            metrics=metrics if failure else {**metrics, objective: draw(numbers)},
            std_errors=draw(st.dictionaries(names, numbers.map(abs), max_size=1)),
            metadata=draw(st.dictionaries(labels, prose | numbers, max_size=2)),
            reason=failure,
        )
        trials.append(trial)
    return definition, trials


def exactly(trial):
    fields = (getattr(trial, field) for field in CARRIED)
    return [repr(sorted(part.items()) if isinstance(part, dict) else part) for part in fields]


@pytest.mark.slow
@settings(max_examples=80, derandomize=True, deadline=None, database=None)
@given(sessions(), st.sampled_from(["point", "comma"]))
def test_any_names_and_values_survive_and_none_is_a_formula(session, decimal):
    definition, trials = session
    export = csv_export.write(definition, trials, decimal)
    runs = read_table(export, definition, ImportOptions()).runs
    assert [exactly(run.trial) for run in runs] == [exactly(trial) for trial in trials]
    text = io.StringIO(export.decode("utf-8-sig"), newline="")
    rows = csv.reader(text, delimiter=csv_export.DELIMITERS[decimal])
    assert not [cell for row in rows for cell in row if FORMULA.match(cell)]
