import numpy as np

from askwell.optimizers.agreement import Agreement, agreement
from tests.support.learning import Learner, relative, source_of, stranger, valley

POINTS = np.random.default_rng(5).random((12, 3))


def judged(learner):
    return agreement(learner.task, learner.results)


def test_a_relative_agrees_and_a_stranger_or_an_opposite_does_not():
    sources = [source_of(f) for f in (stranger, relative, lambda x: -relative(x))]
    unrelated, related, opposite = judged(Learner(valley, sources=sources).add(POINTS))
    assert (related.checked, related.trusted) == (12, True)
    assert related.share > 0.98
    assert unrelated.share < 0.5
    assert not unrelated.trusted
    assert opposite == Agreement(12, 0, trusted=False)


def test_three_results_are_too_few_for_a_share():
    learner = Learner(valley, sources=[source_of(relative)]).add(POINTS[:3])
    assert judged(learner) == [Agreement(3, None, trusted=True)]


def test_a_few_results_give_a_lower_share_than_many():
    few, many = (
        judged(Learner(valley, sources=[source_of(relative)]).add(POINTS[:count]))[0].share
        for count in (4, 12)
    )
    assert few < 0.95 < many


def test_levels_follow_the_sessions_and_one_without_runs_is_unchecked():
    costs, sources = (0.01, 0.1, 1), [source_of(stranger)]
    learner = Learner(relative, relative, valley, costs=costs, sources=sources)
    learner.add(source_of(relative).points, level=0).add(POINTS, level=2)
    session, cheapest, middle = judged(learner)
    assert (session.trusted, cheapest.trusted) == (False, True)
    assert middle == Agreement(0, None, trusted=False)


def test_a_source_that_shares_only_a_limit_is_judged_on_it():
    source = source_of(lambda x: np.column_stack([np.nan * x[:, 0], relative(x)]))
    learner = Learner(
        lambda x: np.column_stack([stranger(x), valley(x)]), sources=[source], constraints=1
    )
    assert judged(learner.add(POINTS))[0].share > 0.98
