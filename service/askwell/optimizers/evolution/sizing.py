"""Population sizes and schedules that suit the budget, and the checks on those that users give."""

import math

from askwell.optimizers.evolution.options import DeletionOptions, EvolutionOptions
from askwell.optimizers.evolution.schedules import Constant, Schedule, SigmoidDeletion, nearest
from askwell.optimizers.protocol import UnsuitableTaskError

_SMALLEST_DEFAULT = 6  # fewer members collapse onto one point within a few generations


def affordable_population(budget: float) -> int:
    """About three generations for each member: the papers' sizes assume far larger budgets."""
    return max(_SMALLEST_DEFAULT, nearest(0.6 * math.sqrt(budget)))


def checked_size(option: str, size: int, minimum: int) -> int:
    if size < minimum:
        raise UnsuitableTaskError(
            f"{option} is {size}, but this algorithm's mutation needs {minimum} members: "
            f"give at least {minimum}, or leave {option} out"
        )
    return size


def checked_floor(floor: int, size: int, minimum: int) -> int:
    if floor > size:
        raise UnsuitableTaskError(
            f"min_population is {floor}, but the population starts at {size}: "
            f"lower min_population, or give a population of at least {floor}"
        )
    return checked_size("min_population", floor, minimum)


def deletion_schedule(
    options: EvolutionOptions, size: int, minimum: int, dimension: int, generations: int
) -> Schedule:
    if not isinstance(options, DeletionOptions) or options.deletion == "off":
        return Constant()
    floor = options.min_population or max(minimum, min(dimension + 1, size // 2))
    floor = checked_floor(floor, size, minimum)
    return SigmoidDeletion(generations, options.deletion, options.deletion_threshold, floor)


def learning_period(given: int | None, generations: int) -> int:
    return given or min(50, max(5, generations // 5))
