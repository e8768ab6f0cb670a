"""Run methods on a suite and record their regrets. Cases already recorded are skipped.

python -m benchmarks.search.record bbob auto cobyqa --dims 5 --instances 11
"""

import argparse
import logging
import warnings
from collections.abc import Sequence
from pathlib import Path

from threadpoolctl import threadpool_limits
from tqdm import tqdm

from benchmarks.search.methods import PEERS, find_method
from benchmarks.search.results import RESULTS, ResultFile
from benchmarks.search.run import Run
from benchmarks.search.suites import SUITES
from benchmarks.search.suites.suite import Case, Suite


def record(
    suite_name: str,
    method_name: str,
    cases: Sequence[Case],
    budget: int | None = None,
    folder: Path = RESULTS,
) -> None:
    """A budget other than the suite's own is recorded apart, as `method@budget`."""
    suite = SUITES[suite_name]
    budget = budget or suite.budget
    label = method_name if budget == suite.budget else f"{method_name}@{budget}"
    file = ResultFile(folder, suite_name, label)
    method = find_method(method_name)
    remaining = [case for case in cases if not file.has(case)]
    progress = tqdm(
        remaining, f"{label} on {suite_name}", total=len(cases), initial=len(cases) - len(remaining)
    )
    with threadpool_limits(1):
        for case in progress:
            run = Run(suite.build(case), budget, suite.seed(case))
            run.perform(method)
            file.add(case, run)


def add_case_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--functions", nargs="+", default=[], help="names, or BBOB's numbers")
    parser.add_argument("--dims", nargs="+", type=int, default=[])
    parser.add_argument("--instances", "--seeds", nargs="+", type=int, default=[])
    parser.add_argument("--held-out", action="store_true", help="only functions kept from tuning")


def chosen_functions(suite: Suite, args: argparse.Namespace) -> Sequence[str]:
    return list(suite.held_out if args.held_out else args.functions)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("suite", choices=SUITES)
    parser.add_argument("methods", nargs="+", help=f"askwell's algorithms, or {', '.join(PEERS)}")
    add_case_options(parser)
    parser.add_argument("--budget", type=int, help="evaluations in a run")
    parser.add_argument("--out", type=Path, default=RESULTS, help="the folder of results")
    args = parser.parse_args()
    try:
        suite = SUITES[args.suite]
        cases = suite.cases(chosen_functions(suite, args), args.dims, args.instances)
    except ValueError as error:
        parser.error(str(error))
    for method in args.methods:
        with warnings.catch_warnings():
            # The peers' chatter would bury the progress bar; askwell's own warnings matter.
            logging.disable(logging.WARNING if method in PEERS else logging.NOTSET)
            warnings.simplefilter("ignore" if method in PEERS else "default")
            record(args.suite, method, cases, args.budget, args.out)


if __name__ == "__main__":
    main()
