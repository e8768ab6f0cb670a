"""Numbers, durations and counts as people read them."""

from collections.abc import Sequence
from math import floor, log10

from askwell.problem.fields import Scalar, Value
from askwell.problem.parameters import Parameter
from askwell_common.orders import item_and_direction, order_text

MINUTE, HOUR, DAY = 60, 3600, 86400
DIGITS = 5


def exact(value: Value) -> str:
    """With every digit, for a value that is to be run."""
    if isinstance(value, list):
        return order_text(value)
    if isinstance(value, bool):
        return str(value).lower()
    return repr(value).removesuffix(".0") if isinstance(value, float) else str(value)


def rounded(value: Value, digits: int = DIGITS) -> str:
    if not isinstance(value, float):
        return exact(value)
    text = f"{value:.{digits}g}"
    return f"{value:.0f}" if "e" in text and 1 <= abs(value) < 1e9 else text


def digits_within(value: Value, spread: float | None) -> int:
    """As many as reach the second digit of the value's uncertainty."""
    if not isinstance(value, float) or not value or not spread:
        return DIGITS
    return min(max(floor(log10(abs(value))) - floor(log10(spread)) + 2, 3), 10)


def digits_beside(value: float, limit: float) -> int:
    """Enough to tell a value from its limit, unless they are equal."""
    enough = (d for d in range(DIGITS, 17) if rounded(float(value), d) != rounded(float(limit), d))
    return next(enough, DIGITS if value == limit else 17)


def quantity(value: Value, unit: str | None, digits: int = DIGITS) -> str:
    return f"{rounded(value, digits)} {unit}" if unit else rounded(value, digits)


def heading(name: str, unit: str | None) -> str:
    return f"{name} [{unit}]" if unit else name


def percent(share: float) -> str:
    """Never 0% or 100% for a share that is not."""
    if 0 < share < 0.01:
        return "under 1%"
    return "over 99%" if 0.99 < share < 1 else f"{share:.0%}"


def chance(share: float) -> str:
    """A model is never certain."""
    return percent(min(max(share, 0.001), 0.999))


def sentence(text: str) -> str:
    return text[:1].upper() + text[1:].removesuffix(".") + "."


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


def numbered(noun: str, numbers: Sequence[int]) -> str:
    """`trial 4`, `trials 1, 2 and 4`, or `trials 1 to 5`."""
    *others, last = numbers
    if len(others) > 1 and last - others[0] == len(others):
        return f"{noun}s {others[0]} to {last}"
    return f"{noun}s {', '.join(map(str, others))} and {last}" if others else f"{noun} {last}"


def shortened(text: str, length: int) -> str:
    """Cut in the middle, since long names often differ only at the end."""
    if len(text) <= length:
        return text
    tail = length // 3
    return f"{text[: length - tail - 1]}…{text[-tail:]}"


def steps_of(sequence: Sequence[str], order: Parameter | None) -> list[tuple[str, int]]:
    """Each item with its direction: 1, -1, or 0 if the order has none."""
    if order is None or not order.reversible:
        return [(entry, 0) for entry in sequence]
    return [item_and_direction(entry, order.items or ()) for entry in sequence]


def spelled(data: object) -> str:
    """Any JSON, on one line of moderate length."""
    if isinstance(data, dict):
        text = ", ".join(f"{k} = {spelled(v)}" for k, v in data.items() if v is not None)
    elif isinstance(data, list):
        text = "; ".join(map(spelled, data[:200]))
    else:
        text = rounded(data) if isinstance(data, Scalar) else ""
    return shortened(text, 400) or "none"
