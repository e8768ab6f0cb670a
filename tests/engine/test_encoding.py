"""What an optimiser is told of a session's results and sources."""

import numpy as np
import pytest

from askwell.engine.encoding import encode_results
from askwell.engine.sources import encode_source, pack_source
from askwell.problem.curves import from_lists, pack
from askwell.problem.definition import Definition
from askwell.problem.stored import write_definition
from askwell.storage.records import Trial, TrialState
from tests.support.api import PLANE


def define(parameters=PLANE, **fields):
    return Definition(name="s", budget=9, parameters=parameters, **fields)


def result(point, state=TrialState.COMPLETED, **metrics):
    return Trial(number=1, state=state, origin="", parameters=point, metrics=metrics)


def test_a_point_on_a_limit_is_allowed_to_the_search_as_it_is_to_best():
    trials = [result({"x": 0.1, "y": y}, value=1) for y in (0.2, 0.21)]
    results, _ = encode_results(define(parameter_constraints="x + y <= 0.3"), trials)
    assert results.allowed.tolist() == [True, False]


def test_a_failed_run_gives_its_margin_but_not_its_objective():
    failed = result({"x": 0, "y": 0}, TrialState.FAILED, value=0, margin=-2)
    results, _ = encode_results(define(outcome_constraints="margin >= 0"), [failed])
    assert results.failed.tolist() == [True]
    assert results.constraints[0] == pytest.approx([2])


def test_results_at_another_value_of_a_held_parameter_go_only_to_searches_that_can_use_them():
    definition = define([PLANE[0], {"name": "y", "low": 2, "high": 2}])
    trials = [result({"x": 0, "y": y}, value=1) for y in (2, 5)]
    assert encode_results(definition, trials)[0].context.tolist() == [[0], [3]]
    assert encode_results(definition, trials, everything=False)[1] == trials[:1]


def test_a_source_matches_by_name_and_converts_units():
    theirs = define(
        [{"name": "x", "low": 0, "high": 1, "unit": "cm"}, {"name": "z", "low": 0, "high": 4}],
        objectives={"name": "sag", "unit": "m"},
    )
    ours = define(
        [{"name": "x", "low": 0, "high": 20, "unit": "mm"}, PLANE[1]],
        objectives={"name": "sag", "unit": "mm", "goal": "maximize"},
    )
    copy = pack_source("old", write_definition(theirs), [result({"x": 0.5, "z": 1}, sag=0.002)], {})

    source = encode_source(ours, copy)

    np.testing.assert_allclose(source.points, [[0.25, np.nan]])
    assert (source.extras.tolist(), source.objectives.tolist()) == ([[0.25]], [[-2]])


def test_a_sources_curves_are_compared_with_todays_measurements():
    theirs, ours = (define(measured={"name": "tc", "x": [0, 1], "y": [y, y]}) for y in (0, 3))
    curves = {1: pack(from_lists({"tc": {"x": [0, 2], "y": [4, 4]}}))}
    copy = pack_source("old", write_definition(theirs), [result({"x": 0, "y": 0})], curves)
    source = encode_source(ours, copy)
    assert source.residuals.tolist() == [[1, 1]]
    assert source.objectives[0] == pytest.approx([1])
