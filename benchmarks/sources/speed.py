"""What an ask costs with ten sources, and with none, on the same results."""

import json
import time

import numpy as np

from askwell.optimizers import registry
from benchmarks.sources import methods
from benchmarks.sources.methods import AnyPair

ASKS = 50
KINDS = ["related", *(f"unrelated {number}" for number in range(9))]


def seconds_per_ask(pair: AnyPair) -> dict[str, object]:
    """Mean CPU time over a session, with loading and saving, and that of its first ask."""
    ten, none = _session(pair, KINDS), _session(pair, [])
    return {"ten": np.mean(ten), "none": np.mean(none), "first": ten[0]}


def _session(pair: AnyPair, kinds: list[str]) -> list[float]:
    search = methods.auto(pair, ASKS, [methods.source(pair, kind) for kind in kinds])
    task, state, seconds = search.task, json.dumps(registry.save(search)), []
    points = np.empty((0, pair.dimension))
    for _ in range(ASKS):
        residuals = pair.real(points) if pair.outputs and len(points) else None
        begun = time.process_time()
        search = registry.restore("auto", task, {}, json.loads(state))
        if residuals is not None:
            search.recall(residuals)
        asked = search.ask(1, points[:0])
        search.tell(methods.answer(asked, pair.real(asked.points)))
        state = json.dumps(registry.save(search))
        seconds.append(time.process_time() - begun)
        points = np.concatenate([points, asked.points])
    return seconds
