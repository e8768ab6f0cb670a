"""Ax's default generation strategy, which starts at the centre by itself."""

from ax.api.client import Client
from ax.api.configs import RangeParameterConfig

from benchmarks.search.problem import box, coordinates
from benchmarks.search.run import Run


def ax(run: Run) -> None:
    client = Client(random_seed=run.seed)
    cube = box(run.problem.dim, 0, 1)
    client.configure_experiment([RangeParameterConfig(p.name, (0, 1), "float") for p in cube])
    client.configure_optimization(objective="-value")
    for _ in range(run.budget):
        for index, point in client.get_next_trials(max_trials=1).items():
            client.complete_trial(index, {"value": run.evaluate_unit(coordinates(point))})
