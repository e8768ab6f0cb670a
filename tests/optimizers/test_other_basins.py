import numpy as np
import pytest

from askwell.optimizers.domain import Box
from askwell.optimizers.other_basins import gain_in_other_basins
from askwell.optimizers.protocol import Results, Task


def bowl(points):
    return ((points - 0.3) ** 2).sum(1)


def waves(points):
    return np.cos(14 * points).sum(1) + 0.1 * points.sum(1)


@pytest.mark.parametrize(
    ("function", "reach", "has_room"), [(bowl, 0.5, False), (waves, 0.75, True), (waves, 1, False)]
)
def test_there_is_room_only_among_hills_that_the_runs_do_not_cover(function, reach, has_room):
    grid = np.linspace(0, reach, 13 if reach == 1 else 8)
    points = np.vstack([np.stack(np.meshgrid(grid, grid), -1).reshape(-1, 2), [0.224, 0.224]])
    losses = function(points)
    results = Results(np.arange(len(points)), points, losses[:, None], points[:, :0])
    gain = gain_in_other_basins(Task(Box.unit(2), 200), results, int(losses.argmin()))
    assert (gain > 0.1) == has_room
