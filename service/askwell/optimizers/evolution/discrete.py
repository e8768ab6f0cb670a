"""Integers, steps and choices, for which the papers have no rule. Floats are left alone."""

import numpy as np

from askwell.optimizers.domain import Domain, Floats
from askwell.optimizers.evolution.draws import uniform_indices
from askwell.optimizers.evolution.population import Population

_JUMP_RATE = 0.2  # the share of trials in which one discrete coordinate is offered a jump


def vary(
    trials: Floats,
    parents: Floats,
    population: Population,
    domain: Domain,
    rng: np.random.Generator,
) -> Floats:
    trials = _inherit_choices(trials, parents, population, domain, rng)
    return _jump(domain.snap(trials), parents, domain, rng)


def _inherit_choices(
    trials: Floats,
    parents: Floats,
    population: Population,
    domain: Domain,
    rng: np.random.Generator,
) -> Floats:
    """A difference of choices means nothing, so a mutated choice is copied from a good member."""
    ranks = uniform_indices(len(population), 2 * len(trials), rng).reshape(2, -1).min(axis=0)
    donors = population.points[population.ranking[ranks]]
    return np.where(domain.unordered & (trials != parents), donors, trials)


def _jump(trials: Floats, parents: Floats, domain: Domain, rng: np.random.Generator) -> Floats:
    """Move some coordinates that stayed at their parent's level.

    Once all members share a level their differences vanish, and nothing else would ever leave it.
    """
    discrete = np.flatnonzero(domain.levels > 1)
    rows = np.flatnonzero(rng.random(len(trials)) < _JUMP_RATE)
    columns = discrete[uniform_indices(len(discrete), len(rows), rng)]
    stayed = trials[rows, columns] == parents[rows, columns]
    rows, columns = rows[stayed], columns[stayed]

    lower, width = domain.lower[columns], (domain.upper - domain.lower)[columns]
    levels, position = domain.levels[columns], (trials[rows, columns] - lower) / width
    other_choice = (position + (1 + uniform_indices(levels - 1, len(rows), rng)) / levels) % 1
    # Log-uniform between one level and half the range, and away from a bound that is in the way.
    step = (levels / 2) ** rng.random(len(rows)) / levels * rng.choice([-1, 1], len(rows))
    other_level = np.where(abs(position + step - 0.5) < 0.5, position + step, position - step)
    moved = np.where(domain.unordered[columns], other_choice, other_level)
    trials[rows, columns] = lower + moved * width
    return domain.snap(trials)
