"""Orders, equalities, periodic ranges and conditional parameters, between values and the cube."""

from decimal import Decimal
from itertools import permutations

import numpy as np
import pytest

from askwell.problem import losses
from askwell.problem.definition import Definition
from askwell.problem.space import Space, context_of, key_of, point_key
from askwell.problem.start import start_of

MODE = {"name": "mode", "choices": ["steady", "pulsed"]}
SHAPE = {"name": "shape", "choices": ["square", "ramp"], "when": "mode == 'pulsed'"}
RISE = {"name": "rise", "type": "int", "low": 1, "high": 3, "when": "shape != 'square'"}


def define(parameters, *constraints, **fields):
    return Definition(
        name="s", budget=1, parameters=parameters, parameter_constraints=[*constraints], **fields
    )


def shares(names, **fields):
    return [{"name": name, "low": 0, "high": 1, **fields} for name in names]


def order(items, **fields):
    return {"name": "seams", "items": list(items), **fields}


def suggestions(definition, count=100):
    space, rng = Space.of(definition), np.random.default_rng(1)
    wild = rng.uniform(-0.3, 1.3, (count, space.dimension))
    return space.decode(np.vstack([space.sample(count, rng), space.repair(wild, rng)]))


def every_point(definition):
    space = Space.of(definition)
    return space.decode(np.vstack(list(space.grid())))


def test_an_order_lists_exactly_the_sequences_that_before_allows():
    definition = define(order("ABCD", before=[["C", "A"], ["A", "D"]]))
    allowed = [list(p) for p in permutations("ABCD") if p.index("C") < p.index("A") < p.index("D")]

    assert sorted(point["seams"] for point in every_point(definition)) == allowed
    assert {tuple(point["seams"]) for point in suggestions(definition)} == set(map(tuple, allowed))


def test_a_long_reversible_order_comes_back_from_the_cube():
    items = [f"seam {number}" for number in range(30)]
    definition = define([order(items, reversible=True, before=["seam 9", "seam 2"]), *shares("x")])
    space, points = Space.of(definition), suggestions(definition, 20)

    assert space.decode(space.encode(points)) == points
    assert not any(losses.why_not_allowed(definition, point) for point in points)
    assert {entry[0] for entry in points[0]["seams"]} == {"+", "-"}


@pytest.mark.parametrize(
    ("parameters", "constraints"),
    [
        (shares("abcdefgh"), ["a + b + c + d + e + f + g + h == 1"]),
        (shares("abcde", step=0.05), ["a + b + c + d + e == 1", "a <= 2 * b"]),
        (shares("abcd"), ["a + b + c + d == 1", "a <= 2 * b", "c + d >= 0.3"]),
        (shares("abcde"), ["2.3 * a + 4.1 * b + 7 * c == 3", "a + b + c + d + e == 1"]),
        (shares("abcd"), ["a + b + c + d == 1", "a == 3 * b", "2 * a == 6 * b"]),
        (shares("ab", step=0.1) + shares("c", step=0.25) + shares("d"), ["a + b + c + d == 1"]),
        (shares("abc", step=0.1) + shares("d", step=0.25), ["a + b + c + d == 1"]),
        (shares("ab", low=1e-4, high=0.02, log=True) + shares("c"), ["1 - c == a + b"]),
        ([{"name": "a", "choices": [0.5, 0.1]}, *shares("bc")], ["a + b + c == 1"]),
    ],
    ids=["8", "steps", "limits", "two", "ratio", "mixed", "uneven", "traces", "choice"],
)
def test_shares_sum_exactly_in_ten_digits(parameters, constraints):
    definition = define(parameters, *constraints)
    points = suggestions(definition, 60)

    assert len({point_key(point) for point in points}) > 40
    for point in points:
        decimals = [Decimal(repr(value)) for value in point.values()]
        assert sum(decimals) == 1, point
        assert max(len(number.normalize().as_tuple().digits) for number in decimals) <= 10
        assert losses.why_not_allowed(definition, point) is None, point


def test_a_mixture_loses_a_dimension_and_keeps_every_face_and_corner():
    definition = define(shares("abc"), "a + b + c == 1")
    points = suggestions(definition)

    assert Space.of(definition).dimension == 2
    space = Space.of(definition)
    corners = space.decode(space.snap(np.array([[1, 1e-7], [-1, 2], [1e-7, 0]])))
    assert [list(corner.values()) for corner in corners] == np.eye(3).tolist()
    for name in "abc":
        assert sum(point[name] == 0 for point in points) > 10
        assert np.mean([point[name] for point in points[:100]]) == pytest.approx(1 / 3, abs=0.07)


def test_whole_numbers_in_an_equality_are_all_found():
    definition = define(shares("abc", type="int", high=10), "2 * a + 3 * b + 5 * c == 20")
    right = {p for p in np.ndindex(11, 11, 11) if np.dot(p, [2, 3, 5]) == 20}

    assert {tuple(point.values()) for point in every_point(definition)} == right
    assert {tuple(point.values()) for point in suggestions(definition)} <= right


def test_an_equality_may_leave_one_point_and_go_through_a_quantity():
    total = {"name": "total", "formula": "a + b"}
    definition = define(shares("ab"), "total == 1", "a - b == 0.2", quantities=total)
    assert every_point(definition) == [{"a": 0.6, "b": 0.4}]


def test_a_run_off_an_equality_is_not_taken_for_one_on_it():
    definition = define(shares("abc"), "a + b + c == 1")
    runs = [dict.fromkeys("abc", share) for share in (0.333, 0.5)]
    assert context_of(definition, runs).tolist() == [[0], [0.5]]


def test_a_start_shares_out_the_rest():
    definition = define(shares("a", start=0.7) + shares("bcd"), "a + b + c + d == 1")
    assert start_of(definition) == {"a": 0.7, "b": 0.1, "c": 0.1, "d": 0.1}


def test_an_angle_goes_round():
    definition = define({"name": "angle", "low": -180, "high": 180, "periodic": True, "start": 180})
    space = Space.of(definition)
    units = np.array([[-0.25], [-1e-20], [1 - 1e-13], [1.0], [1.25]])

    assert [p["angle"] for p in space.decode(space.snap(units))] == [90, -180, -180, -180, -90]
    assert key_of(definition, {"angle": 370.1}) == key_of(definition, {"angle": 10.1})
    assert start_of(definition) == {"angle": -180}
    stepped = define({"name": "angle", "low": 0, "high": 360, "step": 90, "periodic": True})
    assert [point["angle"] for point in every_point(stepped)] == [0, 90, 180, 270]


def test_a_parameter_exists_only_where_those_in_its_condition_do():
    points = every_point(define([RISE, SHAPE, MODE], "rise <= 2"))
    assert sorted(tuple(map(str, point.values())) for point in points) == [
        ("1", "ramp", "pulsed"),
        ("2", "ramp", "pulsed"),
        ("square", "pulsed"),
        ("steady",),
    ]


def test_an_absent_value_makes_no_difference():
    definition = define([MODE, SHAPE, RISE], "not rise > 2")
    steady, stale = {"mode": "steady"}, {"mode": "steady", "shape": "ramp", "rise": 1}

    assert key_of(definition, steady) == key_of(definition, stale)
    np.testing.assert_array_equal(*Space.of(definition).encode([steady, stale]))
    assert losses.why_not_allowed(definition, steady) is None
    assert "shape" in losses.why_not_allowed(definition, {"mode": "pulsed"})


@pytest.mark.parametrize("step", [None, 0.1])
def test_a_whole_mixture_may_depend_on_a_choice(step):
    parts = shares("abc", step=step, when="mode == 'pulsed'")
    definition = define([MODE, *parts], "3 * a + 4 * b + 5 * c == 3.3")
    points = suggestions(definition, 30)
    assert {len(point) for point in points} == {1, 4}
    assert not any(losses.why_not_allowed(definition, point) for point in points)


@pytest.mark.parametrize(
    ("parameters", "constraints", "message"),
    [
        (order("ABC", before=[["A", "B"], ["B", "C"], ["C", "A"]]), [], "'A' before 'B' before"),
        (order("AB", before=[["A", "Z"]]), [], "'Z', no item"),
        ([order(range(30), name=name) for name in "abc"], [], "60 items in all"),
        (order("ABA"), [], "twice"),
        (order(range(31)), [], "at most 30"),
        (order(["+A", "B"], reversible=True), [], "sign"),
        (order("AB", start=["B", "A"], before=[["A", "B"]]), [], "start breaks"),
        (order("AB", start=["B"]), [], "'A' is missing"),
        (order("AB"), ["seams <= 1"], "limit an order by its before"),
        (shares("a", reversible=True), [], "only the type 'order'"),
        (shares("a", low=1, high=2, log=True, periodic=True), [], "no log"),
        (shares("ab"), ["a * b == 0.2"], "only a linear equality"),
        (shares("ab"), ["a + bb == 1"], "did you mean 'b'"),
        (shares("ab"), ["a + b == 1 or a <= 0.1"], "give a band"),
        (shares("ab", periodic=True), ["a + b == 1"], "periodic"),
        ([MODE, *shares("a"), *shares("b", when="mode == 'pulsed'")], ["a + b == 1"], "same when"),
        ([MODE, *shares("a", when="mode == 'pulse'")], [], "not a choice"),
        ([MODE, *shares("a", when="mod == 'pulsed'")], [], "did you mean 'mode'"),
        (shares("a", when="b > 0.5") + shares("b", when="a > 0.5"), [], "'a' needs 'b'"),
    ],
)
def test_what_cannot_be_searched_is_refused_with_its_cause(parameters, constraints, message):
    with pytest.raises(ValueError, match=message):
        define(parameters, *constraints)
