"""Mutation, crossover, repair and schedules, against their formulas."""

from collections import Counter
from itertools import permutations

import numpy as np
import pytest
from scipy import stats

from askwell.optimizers.domain import Box
from askwell.optimizers.evolution import crossover, draws, mutation, repair, scoring
from askwell.optimizers.evolution.adaptation import (
    RunningMeans,
    SuccessHistory,
    TerminalSuccessHistory,
)
from askwell.optimizers.evolution.population import Population
from askwell.optimizers.evolution.schedules import LinearReduction, Progress, SigmoidDeletion
from askwell.optimizers.evolution.tracker import MultinomialTracker, faithful_credit, safe_credit
from askwell.optimizers.evolution.trials import Outcome

pytestmark = pytest.mark.filterwarnings("error")


@pytest.fixture
def rng():
    return np.random.default_rng(0)


def outcome(before, after, **settings):
    before, after = 1j * np.array(before, dtype=float), 1j * np.array(after, dtype=float)
    settings = {name: np.array(column) for name, column in settings.items()}
    parents, points = np.arange(len(after)), np.zeros((len(after), 1))
    return Outcome(parents, settings, after, points, before, after <= before, after < before)


def test_donors_are_distinct_and_uniform_and_only_the_last_reaches_the_archive(rng):
    donors = draws.distinct_donors(np.full(9000, 1), [4, 4, 6], rng)
    counts = Counter(map(tuple, donors.T.tolist()))
    assert set(counts) == {
        (a, b, c) for a, b, c in permutations([0, 2, 3, 4, 5], 3) if max(a, b) < 4
    }
    assert stats.chisquare(list(counts.values())).pvalue > 0.01


FORMULAS = {
    "rand/1": lambda i, best, r, f: r[0] + f * (r[1] - r[2]),
    "best/1": lambda i, best, r, f: best + f * (r[0] - r[1]),
    "rand/2": lambda i, best, r, f: r[0] + f * (r[1] - r[2]) + f * (r[3] - r[4]),
    "best/2": lambda i, best, r, f: best + f * (r[0] - r[1]) + f * (r[2] - r[3]),
    "current-to-best/1": lambda i, best, r, f: i + f * (best - i) + f * (r[0] - r[1]),
    "current-to-best/2": lambda i, best, r, f: i + f * (best - i + r[0] - r[1] + r[2] - r[3]),
}


def axes_population():
    """Member k is the k-th unit vector, so a mutant shows each member's weight. 2 is the best."""
    population = Population(np.eye(6), {})
    population.scores = 1j * np.array([3, 2, 1, 4, 5, 6])
    return population


@pytest.mark.parametrize("pooled", [False, True])
@pytest.mark.parametrize("strategy", FORMULAS)
def test_a_strategy_gives_just_the_mutants_of_its_formula(strategy, pooled, rng):
    x, members, f = np.eye(6), np.zeros(1500, dtype=int), np.full(1500, 0.25)
    if pooled:
        pool = mutation.Strategies("current-to-rand/1", strategy, "current-to-best/2")
        mutants = pool.mutate(axes_population(), members, f, rng, chosen=members + 1)
    else:
        mutants = mutation.Strategies(strategy).mutate(axes_population(), members, f, rng)
    expected = {tuple(FORMULAS[strategy](x[0], x[2], r, 0.25)) for r in permutations(x[1:])}
    assert set(map(tuple, mutants)) == expected


def test_current_to_rand_moves_a_uniform_part_of_the_way(rng):
    strategy, members = mutation.Strategies("current-to-rand/1"), np.zeros(500, dtype=int)
    mutants = strategy.mutate(axes_population(), members, np.full(500, 2.0), rng)
    k = 1 - mutants[:, 0]
    assert stats.kstest(k, "uniform").pvalue > 0.01
    assert np.allclose(np.sort(mutants[:, 1:])[:, [0, 3, 4]], np.c_[0 * k - 2, k, 0 * k + 2])


def test_current_to_pbest_uses_the_elite_and_subtracts_from_the_archive(rng):
    x = np.eye(7)
    population = axes_population()
    population.points, members = x[:6], np.zeros(2000, dtype=int)
    mutants = mutation.current_to_pbest(population, x[6:], members, np.full(2000, 0.25), 2, rng)
    donors = [(r1, r2) for r1, r2 in permutations(range(1, 7), 2) if r1 < 6]
    expected = {tuple(x[0] + (x[p] - x[0] + x[a] - x[b]) / 4) for p in (2, 1) for a, b in donors}
    assert set(map(tuple, mutants)) == expected


@pytest.mark.parametrize("kind", ["bin", "exp"])
def test_crossover_takes_one_coordinate_at_least_and_all_at_most(kind, rng):
    none, everything = (crossover.CROSSOVERS[kind](np.full(200, cr), 5, rng) for cr in (0.0, 1.0))
    assert (none.sum(axis=1) == 1).all()
    assert none.any(axis=0).all()
    assert everything.all()


def test_binomial_crossover_takes_the_expected_share(rng):
    taken = crossover.binomial(np.full(4000, 0.3), 11, rng)
    assert taken.sum(axis=1).mean() == pytest.approx(1 + 10 * 0.3, rel=0.02)


def test_exponential_crossover_takes_one_cyclic_run_of_geometric_length(rng):
    taken = crossover.exponential(np.full(4000, 0.5), 8, rng)
    assert ((taken != np.roll(taken, 1, axis=1)).sum(axis=1) <= 2).all()
    assert taken.sum(axis=1).mean() == pytest.approx((1 - 0.5**8) / 0.5, rel=0.03)


@pytest.mark.parametrize(
    ("rule", "expected"),
    [("midpoint", [1, 7, 6, 6]), ("clip", [0, 7, 10, 10]), ("reflect", [3, 7, 9, 0])],
)
def test_repair_moves_only_the_coordinates_outside(rule, expected, rng):
    trial, box = np.array([[-3.0, 7, 11, 25]]), Box([0] * 4, [10] * 4)
    assert repair.into_box(rule, trial, np.full((1, 4), 2.0), box, rng).tolist() == [expected]


def test_resampling_is_uniform_over_the_range(rng):
    trials = np.tile([-3.0, 7], (5000, 1))
    repaired = repair.into_box("resample", trials, trials, Box([2, 2], [10, 10]), rng)
    assert stats.kstest(repaired[:, 0], "uniform", (2, 8)).pvalue > 0.01
    assert (repaired[:, 1] == 7).all()


@pytest.mark.parametrize(
    ("generations", "generation", "control"),
    [(10, 7, 7.5792), (10, 8, 7.4151), (20, 15, 15.7792), (20, 16, 15.4750), (40, 33, 32.6971)],
)
def test_the_sigmoid_has_its_check_values(generations, generation, control):
    schedule = SigmoidDeletion(generations, "below", 0.7, 3)
    assert schedule.control(generation) == pytest.approx(control, abs=5e-5)
    assert schedule.control(generations) == pytest.approx(generations / 2**0.5)
    assert (schedule.control(-(10**6)), schedule.control(10**6)) == (generations, 0)


@pytest.mark.parametrize(("generations", "first"), [(10, 8), (20, 16), (40, 33)])
def test_deletion_begins_at_the_published_generation(generations, first):
    schedule = SigmoidDeletion(generations, "below", 0.7, 3)
    sizes = [schedule.size_after(Progress(i, 0, 10, 0.0)) for i in range(1, first + 1)]
    assert sizes == [10] * (first - 1) + [9]


@pytest.mark.parametrize(("trigger", "sizes"), [("below", [9, 10, 10]), ("above", [10, 10, 9])])
def test_deletion_needs_its_trigger_and_stops_at_the_floor(trigger, sizes):
    schedule = SigmoidDeletion(10, trigger, 0.5, 3)
    assert [schedule.size_after(Progress(9, 0, 10, rate)) for rate in (0.4, 0.5, 0.6)] == sizes
    assert {schedule.size_after(Progress(9, 0, 3, rate)) for rate in (0.4, 0.6)} == {3}


def test_linear_reduction_follows_the_evaluations():
    schedule = LinearReduction(initial=180, floor=4, budget=1000)
    sizes = [schedule.size_after(Progress(0, spent, 180, 0)) for spent in (0, 500, 1000, 9000)]
    assert sizes == [180, 92, 4, 4]


def test_f_is_cauchy_redrawn_while_not_positive_and_capped(rng):
    means = RunningMeans(0.1)
    means.mean_f = 0.1
    redrawn = 0.1 + 0.1 * rng.standard_cauchy(5000)
    expected = np.minimum(redrawn[redrawn > 0], 1)
    assert stats.ks_2samp(means.draw(4000, rng)["F"], expected).pvalue > 0.01


def test_jades_means_follow_strict_successes_only():
    means = RunningMeans(0.1)
    means.learn(outcome([5, 5], [5, 6], F=[0.9, 0.9], CR=[0.9, 0.9]))
    assert means.describe() == {"F": 0.5, "CR": 0.5}
    means.learn(outcome([5, 5, 5], [4, 1, 5], F=[0.2, 0.8, 0.1], CR=[0.2, 0.4, 1]))
    assert means.describe() == pytest.approx({"F": 0.45 + 0.068, "CR": 0.45 + 0.03})


@pytest.mark.parametrize(
    ("kind", "cr"), [(SuccessHistory, 0.35), (TerminalSuccessHistory, 13 / 35)]
)
def test_a_memory_cell_takes_means_weighted_by_improvement(kind, cr):
    history = kind(2)
    history.learn(outcome([5], [5], F=[0.9], CR=[0.9]))
    history.learn(outcome([5, 5], [4, 2], F=[0.2, 0.6], CR=[0.2, 0.4]))
    assert history.memory_f == pytest.approx([0.56, 0.5])
    assert history.memory_cr == pytest.approx([cr, 0.5])


def test_a_terminal_cell_keeps_cr_at_zero(rng):
    history = TerminalSuccessHistory(1)
    for cr in (0.0, 0.8):
        history.learn(outcome([5], [4], F=[0.5], CR=[cr]))
    assert not history.draw(50, rng)["CR"].any()


def test_infinite_gains_share_the_credit_equally():
    assert scoring.shares(np.array([np.inf, 3, np.inf])).tolist() == [0.5, 0, 0.5]
    assert scoring.shares(np.array([1.7e308, 1.7e308])).tolist() == [0.5, 0.5]


def test_safe_credit_ignores_shifts_and_scales():
    before, after = np.array([5, 5, 5]), np.array([4, 2, 9])
    for shift, scale in [(0, 1), (-100, 1e-9)]:
        credit = safe_credit(outcome((before + shift) * scale, (after + shift) * scale))
        assert credit == pytest.approx([0.25, 0.75, 0])


def test_faithful_credit_weighs_a_gain_by_nearness_to_the_best():
    assert faithful_credit(outcome([5, 5, 5], [4, 2, 9]), 2).tolist() == [0.5, 3, 0]
    assert faithful_credit(outcome([5, 5], [0, 4]), 0).tolist() == [5, 0]
    assert faithful_credit(outcome([-1, -1], [-2, -4]), -4).tolist() == [0.5, 3]


def test_the_tracker_scores_and_forgets():
    tracker = MultinomialTracker(3, forgetting_factor=0.5)
    assert tracker.probabilities == pytest.approx([1 / 3] * 3)
    tracker.update(np.array([0, 1, 2]), np.zeros(3))
    assert tracker.counts.tolist() == [100, 100, 100]
    tracker.update(np.array([0, 0, 1]), np.array([40.0, 20, 30]))
    assert tracker.counts.tolist() == [250, 150, 50]
