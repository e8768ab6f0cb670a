"""Values as people read them."""

import json
import math
import re
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from askwell_common.accents import composed
from askwell_common.orders import order_text

# Control characters, and the marks that reverse the direction of the text around them.
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069]")


def printable(text: str) -> str:
    """`text` on one line, with whatever would steer a terminal spelled out."""
    return _UNPRINTABLE.sub(lambda match: ascii(match[0])[1:-1], text)


def folded(name: str) -> str:
    return composed(name).casefold()


def closest(name: str, known: Iterable[str]) -> str | None:
    """What a mistyped name was probably meant to be."""
    import difflib

    by_folded = {folded(one): one for one in known}
    return next(
        (by_folded[one] for one in difflib.get_close_matches(folded(name), by_folded)), None
    )


def exact(value: Any) -> str:
    """Text as it is, an order on one line, and the rest as in JSON, so that no digit is lost."""
    if isinstance(value, list) and all(isinstance(item, str) for item in value):
        return order_text(value)
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)


def rounded(value: Any) -> str:
    return f"{value:.6g}" if isinstance(value, float) else exact(value)


def with_interval(mean: float, low: float, high: float, unit: str | None) -> str:
    """With the digits that the interval's width warrants, as in `147.2 MPa (146.1 to 148.4)`."""
    suffix = f" {unit}" if unit else ""
    if not 0 < high - low < math.inf:
        return rounded(mean) + suffix
    places = 1 - math.floor(math.log10(high - low))
    middle, least, most = (f"{round(number, places):.10g}" for number in (mean, low, high))
    return f"{middle}{suffix} ({least} to {most})"


def assignments(values: Mapping[str, Any], units: Mapping[str, str]) -> str:
    """For example `current = 183.5 A, passes = 2`."""
    pairs = (f"{name} = {rounded(value)} {units.get(name, '')}" for name, value in values.items())
    return printable(", ".join(pair.rstrip() for pair in pairs))


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'' if count == 1 else 's'}"


def duration(seconds: float) -> str:
    for unit, length in (("days", 86_400), ("h", 3600), ("min", 60)):
        if seconds >= 2 * length:
            return f"{seconds / length:.0f} {unit}"
    return f"{seconds:.2g} s" if seconds < 10 else f"{seconds:.0f} s"


def from_here(path: Path) -> Path:
    """Relative to the working directory, if it lies within that."""
    return path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path
