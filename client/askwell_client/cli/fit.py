"""`askwell fit`: the parameters that match the measurements, and how well each is known."""

import itertools
import textwrap

from .._json import Json, without_none
from .._text import rounded
from .arguments import Arguments, Declare
from .connecting import opened_session
from .output import show, table

_STRONG_CORRELATION = 0.9
_WIDTH = 88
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
        *_scatter(answer),
        *_correlations(answer),
        *(f"Warning: {warning}" for warning in answer.get("warnings") or []),
        *textwrap.wrap(answer.get("assumptions") or "", _WIDTH),
    ]


def _digits(value: float | None, count: int) -> float | None:
    return None if value is None else float(f"{value:.{count}g}")


def _remark(parameter: Json) -> str:
    if parameter.get("at_bound"):
        return "stopped by a bound"
    return "not determined by the data" if parameter["determined"] is False else ""


def _scatter(answer: Json) -> list[str]:
    known = without_none(answer.get("scatter") or {})
    listed = ", ".join(f"{name} {value:.3g}" for name, value in known.items())
    return [f"Scatter about the fit: {listed}"] if known else []


def _correlations(answer: Json) -> list[str]:
    correlation = answer.get("correlation") or {}
    strong = [
        f"{one} and {other} ({value:+.2f})"
        for one, other in itertools.combinations(correlation, 2)
        if (value := correlation[one].get(other)) and abs(value) >= _STRONG_CORRELATION
    ]
    return [f"Strongly correlated: {', '.join(strong)}"] if strong else []
