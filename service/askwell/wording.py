"""Numbers, durations and counts as people read them."""

from askwell.problem.definition import Objective
from askwell.problem.fields import Value

MINUTE, HOUR, DAY = 60, 3600, 86400


def exact(value: Value) -> str:
    """With every digit, for a value that is to be run."""
    if isinstance(value, bool):
        return str(value).lower()
    return repr(value).removesuffix(".0") if isinstance(value, float) else str(value)


def rounded(value: Value, digits: int = 5) -> str:
    if not isinstance(value, float):
        return exact(value)
    return f"{value:.0f}" if 10**digits <= abs(value) < 1e9 else f"{value:.{digits}g}"


def quantity(value: Value, unit: str | None, digits: int = 5) -> str:
    return f"{rounded(value, digits)} {unit}" if unit else rounded(value, digits)


def heading(name: str, unit: str | None) -> str:
    return f"{name} [{unit}]" if unit else name


def heading_of(objective: Objective) -> str:
    return heading(shortened(objective.name, 30), objective.unit)


def duration(seconds: float) -> str:
    seconds = max(seconds, 0)
    if seconds < MINUTE:
        return f"{seconds:.0f} s"
    if seconds < HOUR:
        return f"{seconds // MINUTE:.0f} min"
    if seconds < 2 * DAY:
        return f"{seconds // HOUR:.0f} h {seconds % HOUR // MINUTE:.0f} min".removesuffix(" 0 min")
    return f"{seconds // DAY:.0f} days"


def age(seconds: float) -> str:
    """No finer than a page is renewed while nothing happens."""
    return "under a minute" if seconds < MINUTE else duration(seconds)


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}" + ("" if count == 1 else "s")


def shortened(text: str, length: int) -> str:
    """Cut in the middle, since long names often differ only at the end."""
    if len(text) <= length:
        return text
    tail = length // 3
    return f"{text[: length - tail - 1]}…{text[-tail:]}"


def spelled(data: object) -> str:
    """Any JSON, on one line of moderate length."""
    if isinstance(data, dict):
        text = ", ".join(f"{k} = {spelled(v)}" for k, v in data.items() if v is not None)
    elif isinstance(data, list):
        text = "; ".join(map(spelled, data))
    else:
        text = rounded(data) if isinstance(data, Value) else ""
    return shortened(text, 400) or "none"
