"""BoTorch's multi-task model, as its tutorials use it. It needs torch and botorch."""

import warnings

import numpy as np

from benchmarks.sources import methods
from benchmarks.sources.methods import AnyPair

MOST_RUNS = 30
"""Each takes seconds. A search that is not finished by then counts as if the next run had been."""


def botorch(pair: AnyPair, kind: str) -> float:
    """It begins as `learn_from` does: with the source's best point, and the centre."""
    import torch
    from botorch.acquisition import LogExpectedImprovement
    from botorch.fit import fit_gpytorch_mll
    from botorch.models import MultiTaskGP
    from botorch.optim import optimize_acqf
    from gpytorch.mlls import ExactMarginalLogLikelihood

    torch.manual_seed(pair.instance)
    torch.set_num_threads(1)
    earlier, size = methods.source(pair, kind), pair.dimension
    box = torch.tensor([[0.0] * size, [1.0] * size], dtype=torch.float64)
    points = earlier.points[[earlier.objectives.argmin()]]
    while not pair.is_finished(pair.real(points[-1:])):
        if len(points) == MOST_RUNS:
            return MOST_RUNS + 1
        point = np.full((1, size), 0.5)
        if len(points) > 1:
            tasks = np.repeat([0, 1], [len(earlier.points), len(points)])
            inputs = np.column_stack([np.concatenate([earlier.points, points]), tasks])
            gains = -np.concatenate([earlier.objectives[:, 0], pair.real(points)])
            with warnings.catch_warnings(action="ignore"):
                told = torch.tensor(inputs), torch.tensor(gains[:, None])
                model = MultiTaskGP(*told, task_feature=-1, output_tasks=[1])
                fit_gpytorch_mll(ExactMarginalLogLikelihood(model.likelihood, model))
                worth = LogExpectedImprovement(model, best_f=gains[tasks == 1].max())
                found, _ = optimize_acqf(worth, box, q=1, num_restarts=5, raw_samples=256)
            point = found.detach().numpy()
        points = np.concatenate([points, point])
    return len(points)
