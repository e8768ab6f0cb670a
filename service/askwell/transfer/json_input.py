"""JSON from outside: read generously, within limits."""

import json
import re
from contextlib import suppress
from functools import partial
from typing import Any

from askwell import limits
from askwell.errors import InvalidError, MalformedError
from askwell.problem.fields import listed, repeated

HALF_CHARACTER = re.compile("[\ud800-\udfff]")
STRING_OR_BARE_NUMBER = re.compile(
    r'"(?:[^"\\]|\\.?)*+"?'
    r"|(?<![\w.+-])([-+]?(?:(?:\d++\.?+\d*+|\.\d++)(?:e[-+]?\d++)?|nan|infinity|inf))(?![\w.])",
    re.ASCII | re.IGNORECASE | re.DOTALL,
)


def parse_json(data: bytes, nesting: int = limits.NESTING) -> Any:
    """Accepts UTF-8, -16 and -32, a byte-order mark, and numbers as programs print them."""
    too_deep = InvalidError(f"the JSON nests deeper than {nesting} levels; flatten it")
    try:
        document = _load(data.decode(json.detect_encoding(data), "surrogatepass"))
    except RecursionError:
        raise too_deep from None
    except UnicodeDecodeError as error:
        raise MalformedError(
            f"the body is not UTF-8 (at byte {error.start}); encode it so"
        ) from None
    except ValueError as error:
        raise MalformedError(f"the body is not valid JSON: {error}. Check its quoting") from None

    def cleaned(value: Any, depth: int) -> Any:
        if isinstance(value, str):
            return HALF_CHARACTER.sub("\ufffd", value)  # no database or answer could encode one
        if not isinstance(value, dict | list):
            return value
        if depth >= nesting:
            raise too_deep
        if isinstance(value, list):
            return [cleaned(item, depth + 1) for item in value]
        return {cleaned(key, depth): cleaned(item, depth + 1) for key, item in value.items()}

    return cleaned(document, 0)


def _load(text: str) -> Any:
    # Strictness would refuse the raw tabs and line ends of a log that a script pasted in.
    load = partial(json.loads, object_pairs_hook=_object, strict=False)
    try:
        return load(text)
    except json.JSONDecodeError as error:
        with suppress(json.JSONDecodeError):  # C prints nan, MATLAB Inf, bc .42 and Fortran 1.
            return load(STRING_OR_BARE_NUMBER.sub(_respelt, text))
        raise error


def _respelt(token: re.Match[str]) -> str:
    number = token[1]
    return token[0] if number is None or number.isdigit() else json.dumps(float(number))


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found = dict(pairs)
    if len(found) < len(pairs):
        twice = listed(repeated(key for key, _ in pairs))
        raise InvalidError(f"the field {twice} is given twice; keep one")
    return found
