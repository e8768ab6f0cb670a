"""python -m benchmarks.durability postgres|sqlite"""

import argparse
import tempfile
from contextlib import nullcontext
from pathlib import Path

from benchmarks.durability.storm import Size, weather
from tests.support.postgres import Postgres


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("database", choices=("postgres", "sqlite"))
    parser.add_argument("--workers", type=int, default=Size.workers)
    parser.add_argument("--kills", type=int, default=Size.kills)
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    size = Size(
        options.workers, options.kills, sessions=max(options.kills * options.workers // 5, 5)
    )
    with (
        tempfile.TemporaryDirectory() as folder,
        Postgres() if options.database == "postgres" else nullcontext() as postgres,
    ):
        audit, inflicted = weather(Path(folder), postgres, size, options.seed)
    print(", ".join(f"{count} {kind}" for kind, count in inflicted.items()))
    print(f"{audit.results} results told, {audit.finished_sessions} sessions run to their end")
    print(
        "\n".join(audit.faults) or "No result lost, no trial handed out twice, no budget overspent."
    )
    return bool(audit.faults)


if __name__ == "__main__":
    raise SystemExit(main())
