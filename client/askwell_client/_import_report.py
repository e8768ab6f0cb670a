"""The answer to an import."""

from dataclasses import dataclass, field

from ._json import Json


@dataclass(frozen=True, kw_only=True)
class ImportReport:
    """What an import did. Each of `problems` has a `row` and a `message`."""

    imported: int
    skipped: int
    problems: list[Json]
    notes: list[str]
    restored: bool
    raw: Json = field(repr=False)
