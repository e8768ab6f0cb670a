"""The recorded results, as the tables of the README beside this file."""

from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from statistics import geometric_mean, mean, median

from benchmarks.recording import read_rows
from benchmarks.sources.methods import MISS

Row = dict[str, str]


def lines(folder: Path) -> Iterator[str]:
    yield from _runs(read_rows(folder / "runs.csv"))
    for (suite,), rows in _grouped(read_rows(folder / "speed.csv"), "suite").items():
        ten, none, first = (1000 * mean(_column(rows, name)) for name in ("ten", "none", "first"))
        yield (
            f"{suite}: {ten:.0f} ms an ask with ten sources, {none:.0f} ms with none "
            f"({ten / none:.1f} times); the first takes {first:.0f} ms"
        )
    for (example, helped), rows in _grouped(
        read_rows(folder / "welding.csv"), "example", "helped"
    ).items():
        fine, coarse, seconds = (_column(rows, name) for name in ("fine", "coarse", "seconds"))
        yield (
            f"welding, {example}, {'helped' if int(helped) else 'alone'}: a median of "
            f"{median(fine):g} fine and {median(coarse):g} coarse runs, {median(seconds):.1f} s "
            f"({min(seconds):.1f} to {max(seconds):.1f}); "
            f"{sum(_column(rows, 'finished')):g} of {len(rows)} finished"
        )


def _runs(rows: list[Row]) -> Iterator[str]:
    """Each method is compared on the problems that it was run on."""
    alone = {_problem(row): float(row["cost"]) for row in rows if row["method"] == "alone"}
    yield "| Suite | Other problem | Method | Problems | Cost | Ratio | Finished | Alone |"
    yield "|---|---|---|--:|--:|--:|--:|--:|"
    for labels, group in sorted(_grouped(rows, "suite", "kind", "method").items()):
        compared = [row for row in group if _problem(row) in alone]
        costs, own = _column(compared, "cost"), [alone[_problem(row)] for row in compared]
        if compared:
            cost = geometric_mean(costs)
            finished = [str(sum(value < MISS for value in values)) for values in (costs, own)]
            cells = [*labels, str(len(costs)), f"{cost:.1f}", f"{cost / geometric_mean(own):.2f}"]
            yield f"| {' | '.join(cells + finished)} |"


def _problem(row: Row) -> tuple[str, ...]:
    return row["suite"], row["family"], row["dimension"], row["instance"]


def _column(rows: list[Row], name: str) -> list[float]:
    return [float(row[name]) for row in rows]


def _grouped(rows: list[Row], *names: str) -> dict[tuple[str, ...], list[Row]]:
    groups = defaultdict(list)
    for row in rows:
        groups[tuple(row[name] for name in names)].append(row)
    return groups
