"""BoTorch's multi-task and multi-fidelity models, with their default priors. It maximises."""

import warnings

import numpy as np
import torch
from botorch.acquisition import (
    FixedFeatureAcquisitionFunction,
    InverseCostWeightedUtility,
    LogExpectedImprovement,
    PosteriorMean,
    qMultiFidelityLowerBoundMaxValueEntropy,
)
from botorch.acquisition.utils import project_to_target_fidelity
from botorch.fit import fit_gpytorch_mll
from botorch.models import AffineFidelityCostModel, MultiTaskGP, SingleTaskMultiFidelityGP
from botorch.optim import optimize_acqf, optimize_acqf_mixed
from gpytorch.mlls import ExactMarginalLogLikelihood

from askwell.optimizers.domain import Floats
from benchmarks.sources.methods import BUDGET, COSTS, MISS, AnyPair, source

EFFORT = {"q": 1, "num_restarts": 5, "raw_samples": 256}
FIT_STEPS = 100
"""Without a limit, one fit takes six seconds or more."""
MOST_ASKS = 100
"""With levels. Each takes seconds, so a search that is cut short is given what it had spent."""


def multi_task(pair: AnyPair, kind: str) -> float:
    """The source's best and the centre, then expected improvement on a model of both problems."""
    _prepare(pair)
    earlier = source(pair, kind)
    points = np.vstack([earlier.points[earlier.objectives.argmin()], np.full(pair.dimension, 0.5)])
    if pair.is_finished(pair.real(points[:1])):
        return 1
    while len(points) < BUDGET:
        values = pair.real(points)
        inputs = torch.cat([_labelled(earlier.points, 0), _labelled(points, 1)])
        # Each in its own scale, which the model would otherwise have to learn.
        own = _standard(values)
        outputs = torch.cat([_standard(earlier.objectives[:, 0]), own])
        model = MultiTaskGP(inputs, outputs, task_feature=-1, output_tasks=[1])
        _fit(model)
        worth = LogExpectedImprovement(model, own.max())
        point = optimize_acqf(worth, _cube(pair.dimension), **EFFORT)[0].numpy()
        points = np.vstack([points, point])
        if pair.is_finished(pair.real(point)):
            return len(points)
    return MISS


def multi_fidelity(pair: AnyPair, kind: str) -> float:
    """Information on the best real value for its cost, from 4d cheap runs and two real ones.

    It seldom runs its favourite at the real level. So it is finished, for the price of one more
    run, as soon as that favourite would be: a user could not know when.
    """
    rng, size = _prepare(pair), pair.dimension
    landscapes, first = (pair.other(kind), pair.real), rng.random((4 * size, size))
    first[0] = 0.5
    inputs = torch.cat([_labelled(first, 0), _labelled(first[:2], 1)])
    values = np.concatenate([landscapes[0](first), landscapes[1](first[:2])])
    cost = AffineFidelityCostModel({size: COSTS[1] - COSTS[0]}, fixed_cost=COSTS[0])
    for _ in range(MOST_ASKS):
        model = SingleTaskMultiFidelityGP(inputs, _standard(values), data_fidelities=[size])
        _fit(model)
        real_mean = FixedFeatureAcquisitionFunction(PosteriorMean(model), size + 1, [size], [1])
        favourite = optimize_acqf(real_mean, _cube(size), **EFFORT)[0].numpy()
        if pair.is_finished(pair.real(favourite)):
            break
        worth = qMultiFidelityLowerBoundMaxValueEntropy(
            model,
            _labelled(rng.random((1000, size)), 1),
            cost_aware_utility=InverseCostWeightedUtility(cost),
            project=lambda x: project_to_target_fidelity(x, {size: 1.0}, d=size + 1),
        )
        levels = [{size: 0.0}, {size: 1.0}]
        row = optimize_acqf_mixed(worth, _cube(size + 1), fixed_features_list=levels, **EFFORT)[0]
        inputs = torch.cat([inputs, row])
        values = np.append(values, landscapes[int(row[0, -1])](row[:, :-1].numpy()))
    return min(float(cost(inputs).sum()) + 1, MISS)


def _prepare(pair: AnyPair) -> np.random.Generator:
    warnings.simplefilter("ignore")
    torch.set_num_threads(1)
    torch.manual_seed(pair.instance)
    return np.random.default_rng(pair.instance)


def _fit(model: MultiTaskGP | SingleTaskMultiFidelityGP) -> None:
    likelihood = ExactMarginalLogLikelihood(model.likelihood, model)
    fit_gpytorch_mll(likelihood, optimizer_kwargs={"options": {"maxiter": FIT_STEPS}})


def _labelled(points: Floats, label: int) -> torch.Tensor:
    return torch.tensor(np.column_stack([points, np.full(len(points), label)]))


def _standard(losses: Floats) -> torch.Tensor:
    return torch.tensor((losses.mean() - losses[:, None]) / losses.std())


def _cube(size: int) -> torch.Tensor:
    return torch.tensor([[0.0] * size, [1.0] * size], dtype=torch.float64)
