"""A trial as assignments for a POSIX shell's `eval`."""

import re
import shlex
from collections.abc import Iterable, Mapping
from typing import Any

from .._errors import InvalidInput
from .._text import exact

# Assigning to these changes how the shell, or the programs that it starts, behave.
_SPECIAL = re.compile(
    r"(ASKWELL|BASH|LD|DYLD|LC|ZSH)(_.*)?|(PYTHON|PERL|HIST|PROMPT|BASH)[A-Z0-9_]*|PS[0-4]|_"
    r"|[A-Z_]*PATH|IFS|ENV|HOME|PWD|OLDPWD|SHELL|SHELLOPTS|TMPDIR|LANG|USER|E?UID|PPID|GROUPS"
    r"|S?RANDOM|SECONDS|LINENO|OPTIND|TMOUT|(http|https|all)_proxy|(HTTP|HTTPS|ALL)_PROXY"
    r"|[cf]?d?path|status"
)


def variable_names(parameters: Iterable[str], prefix: str) -> dict[str, str]:
    """The shell variable of each parameter. Signs that a variable cannot hold become `_`."""
    variables: dict[str, str] = {}
    for name in parameters:
        variable = re.sub(r"\W", "_", prefix + name, flags=re.ASCII)
        if variable in variables.values():
            raise InvalidInput(f"two parameters would both become ${variable}: use --json instead")
        if variable[0].isdigit() or _SPECIAL.fullmatch(variable):
            raise InvalidInput(f"{name!r} cannot safely be a shell variable: add --prefix p_")
        variables[name] = variable
    return variables


def assignments(values: Mapping[str, Any]) -> str:
    return "".join(f"{name}={shlex.quote(exact(value))}\n" for name, value in values.items())
