"""A session file's definition as the server would describe it, for checks that need no server.

Only what the solver's set-up relies on is checked here. The rest is the server's to judge.
"""

import math

from askwell_common.formulas import parse_condition
from askwell_common.formulas.tree import names_in

from .._errors import InvalidInput
from .._json import Json, known_fields
from .._session_info import SessionInfo
from .._solver.quantities import Quantities
from .arguments import as_list

_LISTS = ("parameters", "objectives", "quantities", "measured")


def described(definition: Json, file: object) -> SessionInfo:
    try:
        return _described(definition)
    except InvalidInput as error:
        raise InvalidInput(f"{file}: {error}") from None


def _described(definition: Json) -> SessionInfo:
    raw = definition | {key: _blocks(definition, key) for key in _LISTS}
    raw["parameters"] = [_parameter(block) for block in raw["parameters"]]
    raw["objectives"] = raw["objectives"] or [{"name": "misfit" if raw["measured"] else "value"}]
    raw["outcome_constraints"] = as_list(raw.get("outcome_constraints"))
    if not isinstance(raw["name"], str) or not isinstance(raw["budget"], int):
        raise InvalidInput("name takes text in quotes, and budget a whole number")
    parts = [part for key in _LISTS for part in raw[key]]
    known = [part["name"] for part in parts]
    judged = [objective["name"] for objective in raw["objectives"]]
    for constraint in raw["outcome_constraints"]:
        try:
            judged += sorted(names_in(parse_condition(str(constraint), known)))
        except ValueError as error:
            raise InvalidInput(f"outcome_constraints: {error}") from None
    judged += [one["name"] for one in raw["measured"] if "value" in one]
    untold = [one["name"] for one in raw["parameters"]] + (["misfit"] if raw["measured"] else [])
    raw["required_metrics"] = [n for n in Quantities(raw).inputs_of(judged) if n not in untold]
    raw["required_curves"] = [one["name"] for one in raw["measured"] if "value" not in one]
    raw["units"] = {part["name"]: str(part["unit"]) for part in parts if part.get("unit")}
    state = {"uid": "", "status": "active", "algorithm": "", "spent": 0, "counts": {}}
    return SessionInfo(**known_fields(SessionInfo, raw | state))


def _blocks(definition: Json, key: str) -> list[Json]:
    blocks = []
    for position, block in enumerate(as_list(definition.get(key)), start=1):
        if isinstance(block, dict) and key == "objectives":
            block = {"name": "value"} | block
        if not (isinstance(block, dict) and isinstance(block.get("name"), str)):
            raise InvalidInput(f"{key}: number {position} has no name; write a [[{key}]] block")
        blocks.append(block)
    return blocks


def _parameter(block: Json) -> Json:
    where = f"parameters: {block['name']}"
    if block.get("choices") is not None:
        return block | {"type": "choice", "choices": as_list(block["choices"])}
    if block.get("items"):
        return block | {"type": "order", "items": [*map(str, as_list(block["items"]))]}
    if block.get("levels"):
        return block | {"type": "fidelity", "levels": as_list(block["levels"])}
    for key in ("low", "high", "step", "start"):
        if key in ("low", "high") and key not in block:
            raise InvalidInput(f"{where} lacks {key}: give low and high, choices, items or levels")
        if block.get(key) is not None and type(block[key]) not in (int, float):
            raise InvalidInput(f"{where}: {key} is {block[key]!r}; write a number, without quotes")
    if not block["low"] <= block["high"] or not math.isfinite(block["high"] - block["low"]):
        raise InvalidInput(f"{where}: low and high must be finite, and low not above high")
    if block.get("log") and block["low"] <= 0:
        raise InvalidInput(f"{where}: a log range needs low above 0")
    return {"type": "float"} | block
