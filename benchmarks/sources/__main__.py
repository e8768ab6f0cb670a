"""Record what is still missing of a measurement, then print all that has been recorded."""

import argparse
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from importlib import import_module
from itertools import product
from pathlib import Path

from benchmarks.recording import RESULTS, Jobs, Row, record_missing
from benchmarks.sources import methods, report, speed, welding
from benchmarks.sources.curves import curve_pairs
from benchmarks.sources.methods import AnyPair
from benchmarks.sources.pairs import pairs

SUITES: dict[str, Callable[[range], Sequence[AnyPair]]] = {
    "held-out": partial(pairs, "held-out"),
    "tuning": partial(pairs, "tuning"),
    "held-out-curves": partial(curve_pairs, "held-out"),
    "tuning-curves": partial(curve_pairs, "tuning"),
}
KINDS = ("related", "unrelated", "misleading")
PEERS = ("multi_task", "multi_fidelity")
"""They need BoTorch, and are run only when named."""


def _problems(options: argparse.Namespace) -> Iterator[tuple[Row, AnyPair]]:
    for pair in SUITES[options.suite](range(options.instances))[:: options.every]:
        size = {"dimension": pair.dimension, "instance": pair.instance}
        yield {"suite": options.suite, "family": pair.family} | size, pair


def _runs(options: argparse.Namespace) -> Jobs:
    def cost(method: str, pair: AnyPair, kind: str) -> Row:
        if method in PEERS:
            peer = getattr(import_module("benchmarks.sources.botorch_peer"), method)
            return {"cost": peer(pair, kind)}
        return {"cost": methods.METHODS[method](pair, kind)}

    for (key, pair), method in product(_problems(options), options.methods):
        for kind in ["none"] if method == "alone" else options.kinds:
            yield key | {"kind": kind, "method": method}, partial(cost, method, pair, kind)


def _speed(options: argparse.Namespace) -> Jobs:
    for key, pair in _problems(options):
        yield key, partial(speed.seconds_per_ask, pair)


def _welding(options: argparse.Namespace) -> Jobs:
    for seed, example, helped in product(range(options.instances), welding.BEST_KNOWN, (0, 1)):
        measure = partial(welding.until_finished, example, bool(helped), seed)
        yield {"example": example, "helped": helped, "seed": seed}, measure


MEASUREMENTS = {
    "runs": (_runs, ["cost"]),
    "speed": (_speed, ["ten", "none", "first"]),
    "welding": (_welding, ["finished", "fine", "coarse", "seconds"]),
}


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser("python -m benchmarks.sources", description=__doc__)
    parser.add_argument("measurement", choices=[*MEASUREMENTS, "report"])
    parser.add_argument("--suite", choices=SUITES, default="held-out")
    parser.add_argument(
        "--methods", nargs="+", choices=[*methods.METHODS, *PEERS], default=list(methods.METHODS)
    )
    parser.add_argument("--kinds", nargs="+", choices=[*KINDS, "close"], default=KINDS)
    parser.add_argument("--instances", type=int, default=3, help="of each problem")
    parser.add_argument("--every", type=int, default=1, metavar="N", help="only each Nth problem")
    parser.add_argument("--results", type=Path, default=RESULTS / "sources")
    options = parser.parse_args(arguments)
    if options.measurement in MEASUREMENTS:
        jobs, values = MEASUREMENTS[options.measurement]
        record_missing(options.results / f"{options.measurement}.csv", jobs(options), values)
    print("\n".join(report.lines(options.results)))


if __name__ == "__main__":
    main()
