"""Print how one method fares against every other that is recorded on a suite.

    python -m benchmarks.search.report bbob auto --held-out

good, finished       share of the cases with 90% and 99% of the gap closed within the budget
runs                 geometric mean of the runs until 99%; a miss counts as the budget plus one
near                 share of runs within 0.1% of each range of an earlier one
90%, 99%, 99.99%     our runs needed over theirs, on the cases that both ran
fewer, tied, more    cases in which we need fewer, as many or more runs until 99%

--medians adds, for each function, the median share of the gap that is left. Suites of fixed
problems always get medians: of the best feasible value, or of the hypervolume that is missing.
"""

import argparse
import math
from collections.abc import Mapping, Sequence
from pathlib import Path

from benchmarks.search import scoring
from benchmarks.search.record import add_case_options, chosen_functions
from benchmarks.search.results import RESULTS, Results, load
from benchmarks.search.suites import SUITES
from benchmarks.search.suites.suite import Case, Suite

Table = dict[str, dict[str, float]]


def comparison(name: str, methods: Mapping[str, Results]) -> Table:
    ours = methods[name]
    return {
        other: scoring.head_to_head(ours, theirs)
        for other, theirs in methods.items()
        if other != name and theirs.keys() & ours.keys()
    }


def medians(suite: Suite, case: Case, methods: Mapping[str, Results]) -> Table:
    offset = 0.0
    if not suite.scalable and len((problem := suite.build(case)).objectives) == 1:
        offset = problem.optimum
    return {
        name: {
            f"after {count}": offset
            + scoring.median_regret(results, case.function, count, relative=suite.scalable)
            for count in (suite.budget // 2, suite.budget)
        }
        for name, results in methods.items()
    }


def markdown(title: str, table: Table, digits: int = 3) -> str:
    def cell(value: float) -> str:
        return "-" if math.isnan(value) else f"{value:.{digits}g}"

    def line(label: str, cells: Sequence[str]) -> str:
        return f"| {label:24} |" + "".join(f" {text:>9} |" for text in cells)

    columns = list(next(iter(table.values()), {}))
    header = [line(title, columns), line("-" * 24, ["-" * 8 + ":"] * len(columns))]
    body = [line(name, [cell(value) for value in row.values()]) for name, row in table.items()]
    return "\n".join(header + body) + "\n"


def _selected(results: Results, args: argparse.Namespace) -> Results:
    filters = (args.functions, args.dims, args.instances)
    return {
        case: result
        for case, result in results.items()
        if all(not wanted or part in wanted for part, wanted in zip(case, filters, strict=True))
    }


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("suite", choices=SUITES)
    parser.add_argument("method", help="as recorded, such as auto or auto@50")
    add_case_options(parser)
    parser.add_argument("--medians", action="store_true", help="for each function")
    parser.add_argument(
        "--results", nargs="+", type=Path, default=[], help="more folders, which take precedence"
    )
    return parser


def main() -> None:
    parser = _parser()
    args = parser.parse_args()
    suite, folders = SUITES[args.suite], [RESULTS, *args.results]
    args.functions = chosen_functions(suite, args)
    recorded = load(args.suite, folders)
    if suite.beside and (plain := load(suite.beside, folders).get(args.method)):
        recorded[f"itself on {suite.beside}"] = plain
    selected = {name: _selected(results, args) for name, results in recorded.items()}
    methods = {name: results for name, results in selected.items() if results}
    if not methods.get(args.method):
        available = ", ".join(methods)
        parser.error(f"no results of {args.method} on these cases; recorded: {available or 'none'}")
    print(markdown(args.suite, {name: scoring.summary(r) for name, r in methods.items()}))
    print(markdown(f"{args.method} against", comparison(args.method, methods)))
    if args.medians or not suite.scalable:
        for case in {case.function: case for case in methods[args.method]}.values():
            print(markdown(f"{case.function}, median", medians(suite, case, methods), digits=5))


if __name__ == "__main__":
    main()
