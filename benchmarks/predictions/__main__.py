"""Intervals and the outlook after 50 runs of `auto`, against the truth and 50 more runs.

python -m benchmarks.predictions [--tuning] [--instances 2 3] [--report-only]
"""

import argparse
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import closing
from itertools import product
from math import inf
from pathlib import Path
from statistics import fmean, median

import numpy as np

from askwell.analysis.outlook import LITTLE_IS_LEFT, outlook_of, small_gain
from askwell.analysis.what_if import WhatIf, what_if
from askwell.sessions.service import Service
from benchmarks.recording import RESULTS, Recording, read_rows
from benchmarks.search.problem import Problem
from benchmarks.search.suites import SUITES
from tests.support.studies import Studies, Study

FAMILIES = "engineering", "basins", "physical"
RUNS, PROBES, NEIGHBOURS, BESIDE = 50, 200, 20, 0.02
KEYS = ["suite", "function", "dim", "instance"]
VALUES = ["held", "unmarked", "held_unmarked", "marked_beside", "width", "little", "gain_in_small"]


def run(study: Study, problem: Problem) -> None:
    for _ in range(RUNS):
        for trial in study.ask():
            study.tell(trial, {k: float(v) for k, v in problem.simulate(trial.parameters).items()})


def intervals(study: Study, problem: Problem) -> dict[str, float]:
    """Shares, over all of the problem's metrics. The width is in the truth's own deviations."""
    snapshot, rng = study.snapshot(), np.random.default_rng(0)
    best = (snapshot.best or snapshot.completed[0]).parameters
    centre = np.array([p.to_unit(best[p.name]) for p in problem.parameters])
    beside = (centre + BESIDE * rng.uniform(-1, 1, (NEIGHBOURS, problem.dim))).clip(0, 1)
    points = [dict(problem.from_unit(row)) for row in (*rng.random((PROBES, problem.dim)), *beside)]
    designs = what_if(study.service, snapshot, WhatIf(points=points)).designs
    truths = [problem.simulate(point) for point in points[:PROBES]]
    pairs = [
        (estimate, truth[name], float(np.std([other[name] for other in truths])))
        for design, truth in zip(designs, truths, strict=False)
        for name, estimate in design.metrics.items()
    ]
    held = [e.low <= truth <= e.high for e, truth, _ in pairs]
    unmarked = [not estimate.extrapolated for estimate, _, _ in pairs]
    return {
        "held": fmean(held),
        "unmarked": fmean(unmarked),
        "held_unmarked": fmean(a and b for a, b in zip(held, unmarked, strict=True)),
        "marked_beside": fmean(design.extrapolated for design in designs[PROBES:]),
        "width": median((e.high - e.low) / (spread or inf) for e, _, spread in pairs),
    }


def outlook(study: Study, problem: Problem) -> dict[str, float]:
    """Whether it said that little was left, and the next runs' gain, in what it calls small."""
    snapshot = study.snapshot()
    if snapshot.best is None:
        return {"little": 0, "gain_in_small": inf}
    said, small = outlook_of(study.service, snapshot).verdict, small_gain(snapshot)
    run(study, problem)
    gain = snapshot.best.metrics["value"] - study.snapshot().front[0].metrics["value"]
    return {
        "little": int(said == LITTLE_IS_LEFT),
        "gain_in_small": gain and gain / (small or 1e-300),
    }


def cases(tuning: bool, instances: list[int]) -> Iterator[tuple[dict[str, object], Problem]]:
    for instance, name in product(instances, FAMILIES):
        suite = SUITES[name]
        for case in suite.cases(instances=[instance]):
            if (case.function in suite.held_out) != tuning:
                yield {"suite": name, **case._asdict()}, suite.build(case)


def report(rows: list[Mapping[str, str]]) -> None:
    column = {name: np.array([float(row[name]) for row in rows]) for name in VALUES}
    said, settled = column["little"] == 1, column["gain_in_small"] < 1
    print(f"{len(rows)} problems")
    print(f"95% intervals hold the truth at {column['held'].mean():.0%} of random points")
    print(
        f"{column['unmarked'].mean():.0%} are not marked, and there they hold it at "
        f"{column['held_unmarked'].sum() / column['unmarked'].sum():.0%}"
    )
    print(f"Marked beside the best: {column['marked_beside'].mean():.0%}")
    print(f"Median width, in standard deviations of the metric: {np.median(column['width']):.2f}")
    print(f"Little is left: said {said.sum()} times, and proved wrong {(said & ~settled).sum()}")
    print(f"Said on {(said & settled).sum()} of the {settled.sum()} that had converged")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--tuning", action="store_true", help="the families that are not held out")
    parser.add_argument("--instances", type=int, nargs="+", default=[2, 3])
    parser.add_argument("--results", type=Path, default=RESULTS / "predictions.csv")
    parser.add_argument("--report-only", action="store_true")
    options = parser.parse_args()
    recording = Recording(options.results, KEYS, VALUES)
    with tempfile.TemporaryDirectory() as folder, closing(Service.open(f"{folder}/db")) as service:
        for case, problem in (
            [] if options.report_only else cases(options.tuning, options.instances)
        ):
            if not recording.has(case):
                fields = {"budget": 2 * RUNS, "seed": case["instance"], **problem.definition()}
                study = Studies(service).create(algorithm="auto", **fields)
                run(study, problem)
                recording.add(case | intervals(study, problem) | outlook(study, problem))
    report([*read_rows(options.results)])


if __name__ == "__main__":
    main()
