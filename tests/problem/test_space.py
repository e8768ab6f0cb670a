from decimal import Decimal

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from askwell.problem import losses
from askwell.problem.definition import Definition
from askwell.problem.space import Space, point_key

seeded = settings(derandomize=True, max_examples=60, deadline=None, database=None)
UNITS = np.array([[0.0], [1e-17], [0.3], [0.5], [1 - 1e-16], [1.0]])


def define(parameters, constraints=None):
    return Definition(name="s", budget=1, parameters=parameters, parameter_constraints=constraints)


def many(count, **fields):
    return [{"name": f"x{i}", "low": 0, "high": 1, **fields} for i in range(count)]


@seeded
@given(st.floats(1e-30, 1e30), st.floats(1.0001, 1e20), st.booleans())
def test_a_range_reaches_both_ends_and_never_passes_them(low, factor, log):
    space = Space.of(define(many(1, low=low, high=low * factor, log=log)))
    values = [point["x0"] for point in space.decode(UNITS)]
    assert values == sorted(values)
    assert (values[0], values[-1]) == (low, low * factor)
    np.testing.assert_allclose(space.encode(space.decode(UNITS)), UNITS, atol=1e-5)


@seeded
@given(
    st.integers(1, 999), st.integers(1, 99), st.integers(1, 60), st.integers(-25, 9), st.booleans()
)
def test_steps_are_exact_decimals(first, stride, count, exponent, log):
    grid = [float(Decimal(first + k * stride).scaleb(exponent)) for k in range(count + 1)]
    step = float(Decimal(stride).scaleb(exponent))
    space = Space.of(define(many(1, low=grid[0], high=grid[-1], step=step, log=log)))

    (points,) = space.grid()

    assert [point["x0"] for point in space.decode(points)] == grid
    np.testing.assert_array_equal(space.snap(points), points)
    np.testing.assert_allclose(space.encode(space.decode(points)), points)


def test_choices_keep_their_types():
    choices = [True, 1, 2.5, "=1+1"]
    space = Space.of(define({"name": "c", "choices": choices}))
    assert [repr(point["c"]) for point in space.decode(next(space.grid()))] == list(
        map(repr, choices)
    )


def test_a_point_is_the_same_however_it_is_spelt():
    assert point_key({"a": 2, "b": -0.0}) == point_key({"b": 0, "a": 2.0})
    assert point_key({"a": 1}) != point_key({"a": True})


def total(count):
    return " + ".join(f"x{i}" for i in range(count))


@pytest.mark.parametrize(
    ("parameters", "constraint"),
    [
        (many(30), f"{total(30)} <= 1"),
        (many(10), f"{total(10)} >= 9.99"),
        (many(4), f"0.999999 <= {total(3)} <= 1.000001"),
        (many(2), "0.24999 <= x0**2 + x1**2 <= 0.25"),
        (many(6), " + ".join(f"(x{i} - 0.3)**2" for i in range(6)) + " <= 1e-6"),
        (many(8, step=0.05), f"0.99 <= {total(8)} <= 1.01"),
        (many(20, type="int", low=1, high=25), " < ".join(f"x{i}" for i in range(20))),
    ],
    ids=["simplex", "corner", "slab", "ring", "ball", "mixture", "ordered"],
)
@pytest.mark.slow
def test_a_tiny_region_is_sampled_and_repaired_into(parameters, constraint):
    definition = define(parameters, [constraint])
    space, rng = Space.of(definition), np.random.default_rng(1)

    sampled, repaired = space.sample(50, rng), space.repair(rng.random((50, space.dimension)), rng)

    assert len(np.unique(sampled, axis=0)) > 35
    for values in space.decode(np.vstack([sampled, repaired])):
        assert not losses.broken(definition.parameter_inequalities, values, {})


def test_repair_moves_only_what_it_must_and_only_to_the_boundary():
    space = Space.of(define(many(3), ["x0 + x1 <= 1"]))
    points = np.array([[0.2, 0.3, 0.9], [0.9, 0.5, 0.9]])
    repaired = space.repair(points, np.random.default_rng(1))
    np.testing.assert_allclose(repaired, [[0.2, 0.3, 0.9], [0.7, 0.3, 0.9]], atol=1e-4)
