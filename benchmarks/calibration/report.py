"""The recorded measurements, as the tables of docs/benchmarks.md."""

from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from statistics import geometric_mean, mean

from benchmarks.calibration.case import BUDGET
from benchmarks.recording import read_rows

Rows = list[dict[str, str]]
REFERENCE = "dfo-ls"


def lines(folder: Path) -> Iterator[str]:
    for name, summary in SUMMARIES.items():
        if rows := read_rows(folder / f"{name}.csv"):
            yield from summary(rows)


def _by(rows: Rows, column: str) -> dict[str, Rows]:
    groups = defaultdict(list)
    for row in rows:
        groups[row[column]].append(row)
    return groups


def _total(rows: Rows, column: str) -> int:
    return sum(int(row[column]) for row in rows)


def _runs(rows: Rows) -> Iterator[str]:
    yield "| Suite | Method | Runs needed | Fitted | Over DFO-LS's runs |\n|---|---|--:|--:|--:|"
    for suite, of_suite in _by(rows, "suite").items():
        needed = {
            method: {(row["case"], row["instance"]): int(row["runs"]) for row in own}
            for method, own in _by(of_suite, "method").items()
        }
        reference = needed.get(REFERENCE, {})
        for method, runs in needed.items():
            ratios = [count / reference[case] for case, count in runs.items() if case in reference]
            fitted = f"{sum(count <= BUDGET for count in runs.values())} of {len(runs)}"
            ratio = f"{geometric_mean(ratios):.2f}" if ratios else ""
            usual = geometric_mean(runs.values())
            yield f"| {suite} | {method} | {usual:.1f} | {fitted} | {ratio} |"


def _certified(rows: Rows) -> Iterator[str]:
    factors = [float(row["factor"]) for row in rows if int(row["fitted"])]
    close = sum(factor <= 1.5 for factor in factors)
    yield f"All deviations within a factor 1.5 of the certified: {close} of {len(factors)} fitted."


def _coverage(rows: Rows) -> Iterator[str]:
    for case, own in ({"all": rows} | _by(rows, "case")).items():
        share = _total(own, "held") / _total(own, "parameters")
        sure = f"{_total(own, 'determined_held')} of {_total(own, 'determined')}"
        yield f"Coverage, {case}: {share:.1%} in {len(own)} repeats; where determined, {sure}."


def _speed(rows: Rows) -> Iterator[str]:
    curves, scalar = (mean(float(row[name]) for row in rows) for name in ("curves", "scalar"))
    yield f"Ask: {1e3 * curves:.0f} ms / {1e3 * scalar:.0f} ms = {curves / scalar:.2f}"


SUMMARIES = {"runs": _runs, "certified": _certified, "coverage": _coverage, "speed": _speed}
