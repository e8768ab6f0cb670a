"""The parameters that a deck's placeholders call for, as blocks of a session file."""

import json
import re
from collections.abc import Iterator

from askwell_common.accents import composed
from askwell_common.formulas import parse_formula

from .._errors import InvalidInput
from .._solver.placeholders import split_fallback, split_format
from .._solver.templates import CLOSING, OPENING, between_braces

_OF_AN_ORDER = re.compile(r"([^\W\d]\w*)(?:\[\d+\]|(?=\.))(?:\.\w+)*")
_RANGE = "low = 1                     # SET THIS\nhigh = 2                    # SET THIS"
_FIELDS = {
    "float": _RANGE,
    "int": f'type = "int"\n{_RANGE}',
    "choice": 'choices = ["a", "b"]        # SET THESE',
    "order": 'type = "order"\nitems = ["A", "B", "C"]     # SET THESE',
}


def kinds_in(text: str, source: object) -> dict[str, str]:
    """By name, as far as the placeholders show it."""
    kinds: dict[str, str] = {}
    items = {"trial_id"}  # what a block calls each item of its order is no parameter either
    for inside in between_braces(text):
        if block := OPENING.fullmatch(inside.strip()):
            items |= {block["alias"]}
            found = [(block["order"], "order") if block["order"] else (block["present"], "float")]
        else:
            found = [] if CLOSING.fullmatch(inside.strip()) else list(_named(inside, source))
        for name, kind in found:
            if name not in items and kinds.get(composed(name), "float") == "float":
                kinds[composed(name)] = kind
    return kinds


def parameter_block(name: str, kind: str) -> str:
    return f"[[parameters]]\nname = {json.dumps(name, ensure_ascii=False)}\n{_FIELDS[kind]}\n"


def _named(inside: str, source: object) -> Iterator[tuple[str, str]]:
    text, format_spec = split_format(inside)
    text = split_fallback(text)[0]
    if text.startswith("="):
        yield from ((name, "order") for name in _OF_AN_ORDER.findall(text))
        try:
            names = parse_formula(_OF_AN_ORDER.sub("1", text[1:])).names
        except ValueError as error:
            raise InvalidInput(f"{source}: {error}") from None
        yield from ((name, "float") for name in sorted(names, key=text.find))
    elif (order := _OF_AN_ORDER.fullmatch(text)) and re.search(
        r"\]|\.(position|direction|sign|number)$", text
    ):
        yield order[1], "order"
    elif re.match(r"[^\W\d]", text) and text.isprintable():
        yield text, {"d": "int", "s": "choice"}.get(format_spec[-1:], "float")
