"""JSON from outside: read generously, within limits."""

import json
import re
from typing import Any

from askwell import limits
from askwell.problem.fields import listed, repeated
from askwell.sessions.errors import InvalidError, MalformedError

HALF_CHARACTER = re.compile("[\ud800-\udfff]")


def parse_json(data: bytes, nesting: int = limits.NESTING) -> Any:
    """Accepts UTF-8, -16 and -32, a byte-order mark, and bare NaN and Infinity."""
    too_deep = InvalidError(f"the JSON nests deeper than {nesting} levels; flatten it")
    try:
        # Strictness would refuse the raw tabs and line ends of a log that a script pasted in.
        document = json.loads(data, object_pairs_hook=_object, strict=False)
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


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found = dict(pairs)
    if len(found) < len(pairs):
        twice = listed(repeated(key for key, _ in pairs))
        raise InvalidError(f"the field {twice} is given twice; keep one")
    return found
