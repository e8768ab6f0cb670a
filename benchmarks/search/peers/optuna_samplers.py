"""Optuna's samplers, which take every kind of problem here."""

import optuna

from benchmarks.search.problem import Choice, Metrics, Point, Range
from benchmarks.search.run import Run


def gp(run: Run) -> None:
    _study(run, optuna.samplers.GPSampler(seed=run.seed))


def tpe(run: Run) -> None:
    _study(run, optuna.samplers.TPESampler(seed=run.seed))


def _study(run: Run, sampler: optuna.samplers.BaseSampler) -> None:
    problem = run.problem
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    study = optuna.create_study(sampler=sampler, directions=["minimize"] * len(problem.objectives))
    study.enqueue_trial(dict(problem.centre))

    def ask() -> tuple[optuna.Trial, Point]:
        trial = study.ask()
        return trial, {p.name: _suggest(trial, p) for p in problem.parameters}

    def tell(trial: optuna.Trial, metrics: Metrics) -> None:
        for limit in problem.limits:
            trial.set_constraint(str(limit), limit.excess(metrics))
        study.tell(trial, [metrics[name] for name in problem.objectives])

    run.drive(ask, tell)


def _suggest(trial: optuna.Trial, parameter: Range | Choice) -> object:
    if isinstance(parameter, Choice):
        return trial.suggest_categorical(parameter.name, parameter.choices)
    if parameter.integer:
        return trial.suggest_int(parameter.name, int(parameter.low), int(parameter.high))
    return trial.suggest_float(parameter.name, parameter.low, parameter.high, step=parameter.step)
