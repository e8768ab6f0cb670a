"""Imports and exports of sessions that work quantities out."""

from tests.support.transfer import download, findings_of, refusal_of, rows_of, upload

PLATE = {
    "parameters": [{"name": "t", "low": 1, "high": 9, "unit": "mm"}],
    "objectives": [{"name": "mass"}],
    "quantities": [
        {"name": "mass", "formula": "volume / 100", "unit": "kg"},
        {"name": "price", "formula": "3 * t"},
        {"name": "volume", "unit": "cm3"},
    ],
}


def test_what_is_worked_out_is_not_stored_as_told():
    findings = findings_of("t,Volume [l],Mass [g]\n2,0.5,999\n3,,999", PLATE)
    assert [run.trial.metrics for run in findings.runs] == [{"volume": 500}]
    assert [problem.row for problem in findings.skipped] == [3]
    assert "'Mass [g]' is left out" in findings.notes[1]


def test_a_formula_needs_the_columns_of_its_inputs():
    assert "no column for 'volume'" in refusal_of("t,mass\n2,5", PLATE)


def test_a_run_is_not_taken_for_done_because_its_price_is_known():
    problem = {**PLATE, "objectives": [{"name": "price"}, {"name": "mass"}]}
    assert [run.row for run in findings_of("t,volume\n2,\n3,500", problem).runs] == [3]


def test_an_export_lists_them_with_their_units_and_imports_again(sqlite_api):
    session, copy = sqlite_api.create(**PLATE), sqlite_api.create(**PLATE)
    session.add({"t": 2}, metrics={"volume": 500})
    export = download(session)
    (row,) = rows_of(export)
    assert (row["volume"], row["mass [kg]"], row["price"]) == ("500.0", "5.0", "6.0")
    assert upload(copy, export)["problems"] == []
    assert copy.trials()[0]["metrics"] == {"volume": 500, "mass": 5, "price": 6}
    assert upload(session, export)["imported"] == 0


def test_a_merged_export_is_converted_with_its_curves(sqlite_api):
    def started(unit, x_unit, x, y):
        measured = [{"name": "u", "x": x, "y": y, "unit": unit, "x_unit": x_unit}]
        parameters = [{"name": "t", "low": 0, "high": 9000, "unit": unit}]
        session = sqlite_api.create(parameters=parameters, measured=measured)
        session.add({"t": 2}, curves={"u": {"y": [value + 3 for value in y]}})
        return session

    source, target = started("mm", "min", [0, 1], [1, 2]), started("µm", "s", [0, 60], [1e3, 2e3])
    report = upload(target, download(source, format="json"))
    assert "The values of 't' were converted from mm to µm (× 1000)." in report["notes"]
    merged = target.trials()[1]
    assert (merged["parameters"], round(merged["metrics"]["misfit"], 6)) == ({"t": 2000}, 3000)
    assert b"4000.0" in download(target, format="json")
