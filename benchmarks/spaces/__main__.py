"""Record methods on a suite's held-out families, or its tuning ones, and print what is recorded.

python -m benchmarks.spaces sequences auto auto-keys hill-climbing optuna-tpe random
python -m benchmarks.spaces mixtures auto auto-rest auto-weights optuna-tpe
python -m benchmarks.spaces angles auto auto-range optuna-tpe
python -m benchmarks.spaces conditional auto auto-flat optuna-tpe
"""

import argparse
import zlib
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
from scipy.stats import gmean

from benchmarks.recording import RESULTS, Recording, read_rows
from benchmarks.spaces import angles, conditional, mixtures, sequences
from benchmarks.spaces.case import Case
from benchmarks.spaces.methods import METHODS

SUITES: dict[str, Any] = {
    "sequences": sequences,
    "mixtures": mixtures,
    "angles": angles,
    "conditional": conditional,
}
KEYS = ["method", "family", "size", "instance"]
GAPS, RUNS = {"gap_30": 30, "gap_60": 60}, {"runs_90": 0.1, "runs_99": 0.01}
BUDGET = 100


def measure(suite: str, method: str, case: Case, seed: int) -> dict[str, float]:
    """Sequences: the share of the gap that is left. Others: the runs needed, 101 for a miss."""
    budget = max(GAPS.values()) if suite == "sequences" else BUDGET
    enough, gaps = (1e-9 if suite == "sequences" else min(RUNS.values())), list[float]()
    for value in METHODS[method](case, budget, seed):
        gaps.append(case.gap_left(value))
        if len(gaps) == budget or gaps[-1] <= enough:
            break
    if suite == "sequences":
        return {column: min(gaps[:runs]) for column, runs in GAPS.items()}
    return {
        column: next((run for run, gap in enumerate(gaps, 1) if gap <= share), BUDGET + 1)
        for column, share in RUNS.items()
    }


def record(arguments: argparse.Namespace, path: Path) -> None:
    suite, methods = arguments.suite, arguments.methods
    module = SUITES[suite]
    recording = Recording(path, KEYS, list(GAPS if suite == "sequences" else RUNS))
    families = module.TUNING if arguments.tuning else module.HELD_OUT
    sizes = arguments.sizes or module.SIZES
    for instance, family, size in product(range(arguments.instances), families, sizes):
        rows = [dict(zip(KEYS, (m, family.__name__, size, instance), strict=True)) for m in methods]
        if rows := [row for row in rows if not recording.has(row)]:
            seed = zlib.crc32(f"{family.__name__} {size} {instance}".encode())
            case = module.case(family, size, np.random.default_rng(seed))
            for row in rows:
                recording.add(row | measure(suite, row["method"], case, seed))


def report(path: Path) -> None:
    """Gaps are averaged plainly, and runs geometrically. `auto` is shown on the same cases."""
    by_method: dict[str, dict[tuple[str, ...], dict[str, str]]] = {}
    for row in read_rows(path):
        method, *case = (row.pop(key) for key in KEYS)
        by_method.setdefault(method, {})[tuple(case)] = row
    for method, rows in by_method.items():
        own = [row for case, row in by_method.get("auto", {}).items() if case in rows]
        print(
            f"{method:14} {len(rows):3} cases", _summary([*rows.values()]), "| auto:", _summary(own)
        )


def _summary(rows: list[dict[str, str]]) -> str:
    parts = []
    for column in rows[0] if rows else ():
        values = np.array([float(row[column]) for row in rows])
        parts.append(
            f"{column} {values.mean():.3f}"
            if column in GAPS
            else f"{column} {gmean(values):5.1f} ({sum(values <= BUDGET)} in time)"
        )
    return "  ".join(parts)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("suite", choices=SUITES)
    parser.add_argument("methods", nargs="*", help=", ".join(METHODS))
    parser.add_argument("--tuning", type=Path, help="use the tuning families, and this file")
    parser.add_argument("--instances", type=int, default=2)
    parser.add_argument("--sizes", type=int, nargs="+", help="seams, parts, angles or modes")
    arguments = parser.parse_args()
    path = arguments.tuning or RESULTS / "spaces" / f"{arguments.suite}.csv"
    record(arguments, path)
    report(path)


if __name__ == "__main__":
    main()
