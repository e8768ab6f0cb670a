"""`askwell fit`: the parameters that match the measurements, and how well each is known."""

import itertools

from .._json import Json
from .._text import rounded
from .arguments import Arguments, Declare, as_list
from .connecting import opened_session
from .output import show, table

_STRONG_CORRELATION = 0.9
_DIGITS = {"std": 2, "low": 5, "high": 5}


def declare_commands(declare: Declare) -> None:
    declare("fit", fit)


def fit(arguments: Arguments) -> None:
    """Show the best fit to a session's measured data, with its uncertainty."""
    with opened_session(arguments) as session:
        answer = session.fit()
    show(arguments, answer, *fit_lines(answer))


def fit_lines(answer: Json) -> list[str]:
    if answer.get("misfit") is None:
        return ["No result yet."]
    rows: list[list[object]] = [["parameter", "value", "std", "95% from", "to", "unit", ""]]
    for name, one in answer["parameters"].items():
        spread = [_digits(one.get(key), count) for key, count in _DIGITS.items()]
        rows.append([name, one["value"], *spread, one.get("unit"), _remark(one)])
    trial = f"Trial {answer['trial']} fits best" if answer.get("trial") else "The best fit"
    return [
        f"{trial}: misfit = {rounded(answer['misfit'])}",
        *table(rows, indent="  "),
        *_correlations(answer),
        *(f"Warning: {warning}" for warning in answer.get("warnings") or []),
        *as_list(answer.get("assumptions")),
    ]


def _digits(value: float | None, count: int) -> float | None:
    return None if value is None else float(f"{value:.{count}g}")


def _remark(parameter: Json) -> str:
    if parameter.get("at_bound"):
        return "stopped by a bound"
    return "" if parameter["determined"] else "not determined by the data"


def _correlations(answer: Json) -> list[str]:
    correlation = answer.get("correlation") or {}
    strong = [
        f"{one} and {other} ({value:+.2f})"
        for one, other in itertools.combinations(correlation, 2)
        if (value := correlation[one].get(other)) and abs(value) >= _STRONG_CORRELATION
    ]
    return [f"Strongly correlated: {', '.join(strong)}"] if strong else []
