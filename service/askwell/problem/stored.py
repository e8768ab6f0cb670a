"""Definitions as they are stored.

A stored definition was judged when it was sent. It is upgraded and trusted, never judged again:
a rule that came later must not lock anybody out of their results.

Version 1 had no `version`. Version 2 has only added fields, whose defaults mean what 1 did.
"""

import json
from functools import lru_cache
from typing import Any

from pydantic import BaseModel

from askwell.problem.definition import Definition, Objective, Stop
from askwell.problem.measured import Measured
from askwell.problem.parameters import Parameter
from askwell.problem.quantities import Quantity

VERSION = 2

_PARTS: dict[str, type[BaseModel]] = {
    "parameters": Parameter,
    "removed": Parameter,
    "objectives": Objective,
    "quantities": Quantity,
    "measured": Measured,
    "stop": Stop,
}


def write_definition(definition: Definition) -> str:
    removed = [parameter.model_dump() for parameter in definition.removed]
    return json.dumps({"version": VERSION, **definition.model_dump(), "removed": removed})


@lru_cache(maxsize=128)
def read_definition(text: str) -> Definition:
    return trusted_definition(json.loads(text))


def trusted_definition(document: dict[str, Any]) -> Definition:
    fields = {name: _trusted(_PARTS.get(name), value) for name, value in document.items()}
    return Definition.model_construct(**fields).remembering(fields.get("removed", ()))


def _trusted(model: type[BaseModel] | None, value: Any) -> Any:
    if model is None or value is None:
        return value
    if isinstance(value, list):
        return [model.model_construct(**item) for item in value]
    return model.model_construct(**value)
