"""A CSV of measurements that an interrupted benchmark can carry on from."""

import csv
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path

from threadpoolctl import threadpool_limits

Row = dict[str, object]
Jobs = Iterator[tuple[Row, Callable[[], Row]]]

RESULTS = Path(__file__).parent / "results"


def read_rows(path: Path) -> list[dict[str, str]]:
    """The file's complete rows. A last line that an interruption cut short is left out."""
    return list(csv.DictReader(_complete_lines(path).decode().splitlines()))


def _complete_lines(path: Path) -> bytes:
    content = path.read_bytes() if path.exists() else b""
    return content[: content.rfind(b"\n") + 1]


class Recording:
    """Rows identified by their `keys` columns, each on disk as soon as it is added.

    recording = Recording(path, keys=["method", "seed"], values=["regret"])
    if not recording.has(case):
        recording.add(case | {"regret": measure(**case)})
    """

    def __init__(self, path: Path, keys: Sequence[str], values: Sequence[str]) -> None:
        self.path = path
        self._keys = list(keys)
        self._columns = [*keys, *values]
        rows = read_rows(path)
        if rows and list(rows[0]) != self._columns:
            raise ValueError(
                f"{path} has the columns {list(rows[0])}, not {self._columns}: "
                "remove it or record to another file"
            )
        self._recorded = {self._key(row) for row in rows}

    def has(self, row: Mapping[str, object]) -> bool:
        return self._key(row) in self._recorded

    def add(self, row: Mapping[str, object]) -> None:
        """Append a row. Floats keep six significant digits; absent values stay blank."""
        self.path.parent.mkdir(parents=True, exist_ok=True)
        intact_size = len(_complete_lines(self.path))
        with self.path.open("a", newline="", encoding="utf-8") as file:
            file.truncate(intact_size)
            writer = csv.DictWriter(file, self._columns, lineterminator="\n")
            if not intact_size:
                writer.writeheader()
            writer.writerow({column: _cell(value) for column, value in row.items()})
        self._recorded.add(self._key(row))

    def _key(self, row: Mapping[str, object]) -> tuple[str, ...]:
        return tuple(_cell(row[column]) for column in self._keys)


def _cell(value: object) -> str:
    return f"{value:.6g}" if isinstance(value, float) else str(value)


def record_missing(path: Path, jobs: Jobs, values: list[str]) -> None:
    """Measure each job whose key has no row yet, with one BLAS thread."""
    recording = None
    with threadpool_limits(1):
        for key, measure in jobs:
            recording = recording or Recording(path, list(key), values)
            if not recording.has(key):
                recording.add(key | measure())
