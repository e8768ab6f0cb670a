"""Keeping an answer until a session's results or its definition change."""

from collections.abc import Callable, Hashable
from functools import lru_cache, wraps
from typing import Concatenate, ParamSpec, TypeVar

from askwell.analysis.snapshot import Snapshot
from askwell.sessions.service import Service

P = ParamSpec("P")
T = TypeVar("T")


def cached_by_results(
    answer: Callable[Concatenate[Service, Snapshot, P], T],
) -> Callable[Concatenate[Service, Snapshot, P], T]:
    """The other arguments must be hashable. The snapshot itself is not kept, as it may be large."""

    @lru_cache(maxsize=32)
    def slot(key: Hashable) -> list[T]:
        return []

    @wraps(answer)
    def cached(service: Service, snapshot: Snapshot, /, *others: P.args, **named: P.kwargs) -> T:
        kept = slot((service, snapshot.results_version, others, tuple(named.items())))
        if not kept:
            kept.append(answer(service, snapshot, *others, **named))
        return kept[0]

    return cached
