"""Print how one method fares against every other that is recorded on a suite.

    python -m benchmarks.search.report bbob auto --instances 11 12 13

n        cases that both methods ran
wins     share of them with a lower regret than theirs; within 1% is a tie, worth half
ratio    geometric mean of our regret over theirs, each ratio clipped to [0.01, 100]
50v100   wins of our 50th evaluation against their 100th: at 0.5, half the runs are saved
cpu      our CPU time over theirs; only indicative, as it was not measured side by side

Regrets below 1e-6 are equal. "best-of-peers" is whichever peer did best on each case.
Suites of fixed problems also get medians over the seeds: of the best feasible value or, with
several objectives, of the hypervolume gap.
"""

import argparse
import math
from collections.abc import Mapping, Sequence
from pathlib import Path

from benchmarks.search import scoring
from benchmarks.search.methods import PEERS
from benchmarks.search.record import add_case_options
from benchmarks.search.results import RESULTS, Results, load
from benchmarks.search.suites import SUITES
from benchmarks.search.suites.suite import Case, Suite

Table = dict[str, dict[str, float]]


def comparison(name: str, methods: Mapping[str, Results], early: int, late: int) -> Table:
    ours = methods[name]
    others = {
        other: results
        for other, results in methods.items()
        if other != name and results.keys() & ours.keys()
    }
    if peers := [results for other, results in others.items() if other in PEERS]:
        others["best-of-peers"] = scoring.best_of(peers)
    return {
        other: scoring.head_to_head(ours, theirs, early, late) for other, theirs in others.items()
    }


def medians(
    suite: Suite, case: Case, methods: Mapping[str, Results], counts: Sequence[int]
) -> Table:
    problem = suite.build(case)
    kind, offset = ("best", problem.optimum) if len(problem.objectives) == 1 else ("gap", 0.0)
    table: Table = {}
    for name, results in methods.items():
        table[name] = {"n": sum(recorded.function == case.function for recorded in results)}
        for count in counts:
            median = scoring.median_regret(results, case.function, count)
            table[name][f"{kind}@{count}"] = offset + median
    return table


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
    parser.add_argument(
        "--at", nargs=2, type=int, metavar=("EARLY", "LATE"), help="half the budget and all of it"
    )
    parser.add_argument(
        "--results", nargs="+", type=Path, default=[], help="more folders, which take precedence"
    )
    return parser


def main() -> None:
    parser = _parser()
    args = parser.parse_args()
    suite, folders = SUITES[args.suite], [RESULTS, *args.results]
    early, late = args.at or (suite.budget // 2, suite.budget)
    recorded = load(args.suite, folders)
    if args.suite == "parallel" and (sequential := load("bbob", folders).get(args.method)):
        recorded["itself, one at a time"] = sequential
    methods = {name: _selected(results, args) for name, results in recorded.items()}
    if not methods.get(args.method):
        available = ", ".join(name for name, results in methods.items() if results)
        parser.error(f"no results of {args.method} on these cases; recorded: {available or 'none'}")
    print(markdown(f"{args.method} against", comparison(args.method, methods, early, late)))
    if not suite.scalable:
        for case in suite.cases(args.functions, instances=[1]):
            table = medians(suite, case, methods, (early, late))
            print(markdown(f"{case.function}, median", table, digits=5))


if __name__ == "__main__":
    main()
