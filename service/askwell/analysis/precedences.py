"""Which precedences and directions of an order matter, by the model of a metric."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
from pydantic import BaseModel, Field

from askwell.analysis.model_data import ModelData
from askwell.analysis.snapshot import Snapshot
from askwell.optimizers.domain import Bools, Floats, Order
from askwell.problem.losses import bad_side
from askwell.problem.parameters import Parameter
from askwell.problem.space import Space
from askwell.sessions.service import Service

SEQUENCES = 3000
MOST_LISTED = 10
FEWEST_RUNS = 2
"""Each way round. With fewer, the runs say nothing of that choice."""


class Precedence(BaseModel):
    """`first` before `then`, or else `first` in one `direction`."""

    parameter: str
    first: str
    then: str | None = None
    direction: str | None = Field(None, description="+ or -")
    gain: float = Field(description="Over the other way round, in the metric's unit.")
    doubt: float = Field(description="Roughly, how far the gain may be off.")


Choice = tuple[list[Callable[..., Precedence]], Bools]
"""The two ways of a pair or of a direction, and which points go each way, (2, n)."""


class Precedences(BaseModel):
    metric: str
    precedences: list[Precedence] = Field(description="The largest gains first.")


def precedences(service: Service, snapshot: Snapshot, metric: str | None = None) -> Precedences:
    """A metric that is no objective gains by being lower."""
    return ModelData.of(service, snapshot, metric).consult(service, _precedences)


def _precedences(data: ModelData) -> Precedences:
    space = Space.of(data.definition)
    if not space.orders:
        return Precedences(metric=data.metric, precedences=[])
    runs, sample = space.encode(data.settings), space.sample(SEQUENCES, np.random.default_rng(0))
    belief = data.model.belief(sample)
    losses = (bad_side(data.definition, data.metric) or 1) * belief.mean
    ways, drawn = zip(*_choices(space, sample), strict=True)
    # All in one fit, since pairs that share an item go together.
    signs = np.array(drawn, dtype=np.float64).transpose(2, 0, 1) @ [0.5, -0.5]
    effects = np.linalg.lstsq(signs - signs.mean(axis=0), losses - losses.mean())[0]
    typical_doubt, found = float(np.median(belief.std)), []
    for both, effect, (_, seen) in zip(ways, effects.tolist(), _choices(space, runs), strict=True):
        if (counts := seen.sum(axis=1)).min() >= FEWEST_RUNS and effect:
            doubt = 2 * typical_doubt * float(np.sqrt((1 / counts).sum()))
            found.append(both[effect > 0](gain=abs(effect), doubt=doubt))
    found.sort(key=lambda precedence: -precedence.gain)
    return Precedences(metric=data.metric, precedences=found[:MOST_LISTED])


def _choices(space: Space, points: Floats) -> Iterator[Choice]:
    ordered = [parameter for parameter in space.placed if parameter.items]
    for parameter, order in zip(ordered, space.orders, strict=True):
        yield from _choices_in(space, parameter, order, points)


def _choices_in(
    space: Space, parameter: Parameter, order: Order, points: Floats
) -> Iterator[Choice]:
    items, way = parameter.items or [], partial(Precedence, parameter=parameter.name)
    present, keys = ~space.absent(points)[:, order.keys[0]], points[:, order.keys].T
    ways: list[Callable[..., Precedence]]
    for i, j in zip(*np.triu_indices(len(items), 1), strict=True):
        ways = [partial(way, first=items[a], then=items[b]) for a, b in ((i, j), (j, i))]
        yield ways, present & np.array([keys[i] < keys[j], keys[i] > keys[j]])
    for item, turns in zip(items, points[:, order.directions].T, strict=False):
        ways = [partial(way, first=item, direction=sign) for sign in "+-"]
        yield ways, present & np.array([turns < 0.5, turns >= 0.5])
