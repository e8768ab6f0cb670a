"""Record what is still missing of a measurement, then print all that has been recorded."""

import argparse
from functools import partial
from pathlib import Path

from benchmarks.calibration import held_out, honesty, methods, nist, report, speed, tuning
from benchmarks.calibration.case import BUDGET, Case, Runs
from benchmarks.recording import RESULTS, Jobs, Row, record_missing

SUITES = {
    "tuning": tuning.FAMILIES,
    "several-fits": tuning.SEVERAL_FITS,
    "held-out": held_out.FAMILIES,
}
REPEATS = 200


def budget_for(dimension: int) -> int:
    """For the measurements of uncertainty: about twice what a fit needs."""
    return 5 * dimension + 5


def _runs(options: argparse.Namespace) -> Jobs:
    def needed(method: str, case: Case, instance: int) -> Row:
        return {"runs": methods.run(method, Runs(case), instance).needed or BUDGET + 1}

    sources = nist.read_folder(options.nist) if options.nist else SUITES[options.suite]
    suite = "nist" if options.nist else options.suite
    for instance in range(options.instances):
        for case in (source.case(instance) for source in sources):
            for method in options.methods:
                key = {"suite": suite, "method": method, "case": case.name, "instance": instance}
                yield key, partial(needed, method, case, instance)


def _certified(options: argparse.Namespace) -> Jobs:
    for dataset in nist.read_folder(options.nist):
        budget = 2 * budget_for(len(dataset.certified))
        yield {"case": dataset.name}, partial(honesty.against_certified, dataset, budget, 0)


def _coverage(options: argparse.Namespace) -> Jobs:
    for repeat in range(REPEATS):
        case = held_out.FAMILIES[repeat % len(held_out.FAMILIES)].case(0, repeat)
        measure = partial(honesty.coverage, case, budget_for(case.dimension), repeat)
        yield {"case": case.name, "repeat": repeat}, measure


def _speed(options: argparse.Namespace) -> Jobs:
    for instance in range(options.instances):
        yield {"instance": instance}, partial(speed.seconds_per_ask, instance)


MEASUREMENTS = {
    "runs": (_runs, ["runs"]),
    "certified": (_certified, ["fitted", "factor"]),
    "coverage": (_coverage, ["fitted", "parameters", "held", "determined", "determined_held"]),
    "speed": (_speed, ["curves", "scalar"]),
}


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser("python -m benchmarks.calibration", description=__doc__)
    parser.add_argument("measurement", choices=[*MEASUREMENTS, "report"])
    parser.add_argument("--suite", choices=SUITES, default="held-out")
    parser.add_argument("--nist", type=Path, help="a folder of NIST's .dat files, as the suite")
    parser.add_argument("--methods", nargs="+", choices=methods.METHODS, default=["auto"])
    parser.add_argument("--instances", type=int, default=5, help="of each family or set")
    parser.add_argument("--results", type=Path, default=RESULTS / "calibration")
    options = parser.parse_args(arguments)
    if options.measurement == "certified" and not options.nist:
        parser.error("certified needs --nist")
    if options.measurement in MEASUREMENTS:
        jobs, values = MEASUREMENTS[options.measurement]
        record_missing(options.results / f"{options.measurement}.csv", jobs(options), values)
    print("\n".join(report.lines(options.results)))


if __name__ == "__main__":
    main()
