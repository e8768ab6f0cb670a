"""Tables and workbooks to import, and sessions worth exporting."""

import csv
import io
import zipfile

import openpyxl
import pytest

from askwell.errors import InvalidError
from askwell.problem.definition import Definition
from askwell.transfer import ImportOptions
from askwell.transfer.tables.table import read_table

WELD = {
    "parameters": [
        {"name": "current", "low": 120, "high": 260, "step": 0.5, "unit": "A"},
        {"name": "weld_speed", "low": 2, "high": 12, "unit": "mm/s"},
        {"name": "passes", "type": "int", "low": 1, "high": 4},
        {"name": "gas", "choices": ["Ar", "CO2"]},
    ],
    "objectives": [{"name": "distortion", "unit": "mm"}],
}
WELD_HEADER = "current,weld_speed,passes,gas,distortion"
ARC = {
    "parameters": [
        {"name": "volts", "low": 10, "high": 40, "unit": "V"},
        {"name": "feed", "low": 1, "high": 20, "unit": "m/min"},
    ],
    "objectives": [{"name": "sag", "unit": "mm"}],
}
LINE = {"parameters": [{"name": "x", "low": 0, "high": 5000}]}


def findings_of(content, problem=WELD, **options):
    data = content.encode() if isinstance(content, str) else content
    definition = Definition(name="table", budget=10, **problem)
    return read_table(data, definition, ImportOptions(**options))


def trials_of(content, problem=WELD, **options):
    return [run.trial for run in findings_of(content, problem, **options).runs]


def values_of(content, problem=WELD, **options):
    """Each trial's parameters, then its metrics."""
    trials = trials_of(content, problem, **options)
    return [(*trial.parameters.values(), *trial.metrics.values()) for trial in trials]


def skipped_of(content, problem=WELD, **options):
    return {one.row: one.message for one in findings_of(content, problem, **options).skipped}


def refusal_of(content, problem=WELD, kind=InvalidError, **options):
    with pytest.raises(kind) as caught:
        findings_of(content, problem, **options)
    return str(caught.value)


def workbook(*rows):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    return book


def saved(book):
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()


def zipped(parts):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return file.getvalue()


def patched(data, old, new, part="xl/worksheets/sheet1.xml"):
    """A workbook with XML that openpyxl would not write."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    assert old in parts[part], parts[part]
    return zipped({**parts, part: parts[part].replace(old, new)})


def upload(session, content, expect=200, **query):
    data = content.encode() if isinstance(content, str) else content
    return session.call("POST", "/import", data, expect, params=query)


def download(session, **query):
    response = session.api.http.get(f"/v1/sessions/{session.name}/export", params=query)
    assert response.status_code == 200, response.text
    return response.content


def rows_of(export):
    return list(csv.DictReader(io.StringIO(export.decode("utf-8-sig"), newline="")))


def fill_with_every_state(session):
    """Takes a session on the plane, and returns the trial that it leaves running."""
    session.run(6)
    noted, failed, diverged, mistaken, interrupted, running = session.ask(
        count=6, key="batch-1", worker="=node 7"
    )["trials"]
    session.tell(
        noted,
        metrics={"value": 0.12345678901234568, "mass": 2.1e11, "residual": "-inf"},
        std_errors={"value": 1e-300},
        parameters={"x": -1.5},
        metadata={"note": '溶接, "good"\n', "mesh": {"cells": [1, 2.5, None]}},
    )
    session.tell(failed, failed="-- solver diverged\r\n\tat step 3")
    session.tell(diverged, value="nan")
    session.tell(mistaken, value=0.0)
    session.retract(mistaken)
    session.run(1)
    session.tell(interrupted, failed="licence server down", retry=True)
    session.add({"x": 7, "y": -0.0}, value=40, key="by-hand")
    session.add({"x": 1, "y": -2})
    return running
