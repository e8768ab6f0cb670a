"""Workers of askwell 1.0, which would run a trial and then fail it in some newer sessions.

They take every name in a constraint for a metric that the solver must report, and cannot tell
curves, write an order, or do without a parameter. They send no version, so they are known by the
shape of their asks.
"""

import re

from askwell.errors import ConflictError
from askwell.problem.definition import Definition

_ASK = re.compile(rb'\{"count": \d+, "key": "[0-9a-f]{32}", "worker": ')
_NAMES = re.compile(r"`([^`]+)`|(?<![\w.])([^\W\d]\w*)\b(?!\s*\()")


def is_old_worker(user_agent: str, ask: bytes) -> bool:
    return user_agent.startswith("python-httpx/") and bool(_ASK.match(ask))


def refuse_if_too_new(definition: Definition) -> None:
    expected = set(definition.objective_names)
    for text in definition.outcome_constraints:
        expected |= {quoted or bare for quoted, bare in _NAMES.findall(text)}
    is_plain = not any(p.items or p.when for p in definition.parameters)
    if not is_plain or expected - definition.by_name.keys() != set(definition.required_metrics):
        raise ConflictError(
            f"the session {definition.name!r} uses features that this worker's askwell 1.0 lacks, "
            "so it would fail good runs. Upgrade the askwell client on the worker's machine"
        )
