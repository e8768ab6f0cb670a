"""Recorded rows as Markdown."""

import math
from collections.abc import Iterable, Sequence

from benchmarks.papers.study import Row


def grouped(rows: Iterable[Row], *keys: str) -> dict[tuple[str, ...], list[Row]]:
    groups: dict[tuple[str, ...], list[Row]] = {}
    for row in rows:
        groups.setdefault(tuple(row[key] for key in keys), []).append(row)
    return groups


def markdown_table(header: Sequence[str], body: Iterable[Sequence[str]]) -> str:
    lines = [header, ["---"] * len(header), *body]
    return "\n".join(f"| {' | '.join(cells)} |" for cells in lines)


def beside(measured: float, published: float, digits: int = 3) -> str:
    """A dash stands for a figure that is missing, which is given as NaN."""
    return " / ".join("–" if math.isnan(v) else f"{v:.{digits}g}" for v in (measured, published))
