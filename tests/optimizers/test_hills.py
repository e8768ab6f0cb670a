import numpy as np
import pytest

from askwell.optimizers.domain import Box
from askwell.optimizers.hills import has_hill
from askwell.optimizers.protocol import Results, Task
from tests.support.optimizing import bowl


def waves(points):
    return np.cos(14 * points).sum(1) + 0.1 * points.sum(1)


@pytest.mark.parametrize(
    ("function", "reach", "expected"), [(bowl, 1, False), (waves, 0.75, True), (waves, 0.4, False)]
)
def test_a_hill_shows_once_runs_lie_beyond_it(function, reach, expected):
    grid = np.linspace(0, reach, 8)
    points = np.vstack([np.stack(np.meshgrid(grid, grid), -1).reshape(-1, 2), [0.224, 0.224]])
    results = Results(np.arange(len(points)), points, function(points)[:, None], points[:, :0])
    assert has_hill(Task(Box.unit(2), 200), results) == expected
