"""python -m benchmarks.durability postgres|sqlite

Each round of 100 kills has a database of its own, and is recorded when it ends.
"""

import argparse
import os
import tempfile
from contextlib import nullcontext
from pathlib import Path

from askwell.server.process import BLAS_SETTINGS
from benchmarks.durability.storm import KINDS, Size, run_storm
from benchmarks.recording import RESULTS, Recording, read_rows
from tests.support.postgres import Postgres

COUNTS = [*KINDS, "results", "finished sessions", "faults"]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("database", choices=("postgres", "sqlite"))
    parser.add_argument("--workers", type=int, default=Size.workers)
    parser.add_argument("--kills", type=int, default=1000)
    parser.add_argument("--seed", type=int, default=1, help="of the first round")
    parser.add_argument("--results", type=Path, default=RESULTS / "durability.csv")
    options = parser.parse_args()
    os.environ.update(dict.fromkeys(BLAS_SETTINGS, "1"))
    recording = Recording(options.results, ["database", "workers", "kills", "seed"], COUNTS)
    rounds = [
        {"database": options.database, "workers": options.workers, "kills": kills, "seed": seed}
        for seed, done in enumerate(range(0, options.kills, Size.kills), options.seed)
        for kills in [min(Size.kills, options.kills - done)]
    ]
    with Postgres() if options.database == "postgres" else nullcontext() as postgres:
        for case in rounds:
            if not recording.has(case):
                size = Size(case["workers"], case["kills"])
                recording.add(case | _run_round(postgres, size, case["seed"]))

    wanted = [{key: str(value) for key, value in case.items()}.items() for case in rounds]
    rows = [row for row in read_rows(options.results) if any(w <= row.items() for w in wanted)]
    totals = {name: sum(int(row[name]) for row in rows) for name in COUNTS}
    print(", ".join(f"{count} {name}" for name, count in totals.items()))
    return bool(totals["faults"])


def _run_round(postgres: Postgres | None, size: Size, seed: int) -> dict[str, int]:
    with tempfile.TemporaryDirectory() as folder:
        audit, inflicted = run_storm(Path(folder), postgres, size, seed)
    print(f"Round {seed}: {audit.results} results", *audit.faults, sep="\n  ", flush=True)
    found = [audit.results, audit.finished_sessions, len(audit.faults)]
    return dict(zip(COUNTS, [*(inflicted[kind] for kind in KINDS), *found], strict=True))


if __name__ == "__main__":
    raise SystemExit(main())
