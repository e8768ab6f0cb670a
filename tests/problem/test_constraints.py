from math import isnan

import pytest

from askwell.problem.constraints import parse


def holds(text, **numbers):
    return all(inequality.excess(numbers) <= 0 for inequality in parse(text))


@pytest.mark.parametrize(
    ("text", "inside", "outside"),
    [
        ("2 * x + 1 <= 7", 3, 3.001),
        ("x < 3", 2.999, 3),
        ("-x ** 2 >= -4", 2, 3),
        ("1 <= x <= 2", 1.5, 2.5),
        ("1e2 > x / .5 > 0", 49, 0),
        ("max(x, 1, -x) + min(x, 0) <= sqrt(abs(-16))", 4, 5),
        ("log10(x) + log(exp(1)) >= 3 + sin(0) * cos(0) * tan(0)", 100, 99),
        ("x + 0.2 <= 0.3", 0.1, 0.1000001),
        ("1 - 0.8 - x >= 0", 0.2, 0.2000001),
        ("sqrt(x) <= 5", 0, -1),
        ("1 / x >= 1", 0.5, 0),
        ("x >= 1 and x <= 2", 1.5, 3),
        ("x <= -1 or sqrt(x) >= 2", -2, 1),
        ("not (1 <= x <= 2)", 0.5, 2),
    ],
)
def test_an_inequality_means_what_it_says(text, inside, outside):
    assert holds(text, x=inside)
    assert not holds(text, x=outside)


def test_any_name_can_be_used():
    numbers = {"lambda": 1, "wire feed": 2, "電流": 3, "max": 4, "_0": 5}
    assert holds("lambda + `wire feed` + 電流 + max + _0 >= 15", **numbers)


def test_a_tower_of_powers_is_undefined_rather_than_computed():
    assert isnan(parse("9 ** 9 ** 9 ** 9 <= x")[0].excess({"x": 1.0}))


@pytest.mark.parametrize(
    ("text", "named"),
    [
        ("x + y = 1", "compared with <=, >= or =="),
        ("x + y", "not an inequality"),
        ("x ^ 2 <= 1", r"write a power as \*\*"),
        ("2x <= 1", "cannot be read"),
        ("x =< 1", "cannot be read"),
        ("x <= 1 and", "cannot be read"),
        ("x // 2 <= 1", "use only"),
        ("(x <= 1) + 1 <= 2", "use only"),
        ("sqr(x) <= 1", "did you mean 'sqrt'"),
        ("sqrt(x, 2) <= 1", "one argument"),
        ("1 <= 2", "names no parameter"),
        ("x <= 1e999", "too large"),
        ("__import__('os').getpid() <= x", "no function"),
        ("x.real <= 1", "not allowed"),
        ("-" * 500 + "x <= 1", "nests more"),
        ("(" * 500 + "x" + ")" * 500 + " <= 1", "cannot be read"),
    ],
    ids=lambda text: text[:24],
)
def test_anything_else_is_refused_with_a_remedy(text, named):
    with pytest.raises(ValueError, match=named):
        parse(text)
