"""Lines to copy into a shell or a script. Every name in them is quoted for where it stands."""

import json
import shlex
from urllib.parse import quote

from askwell.problem.definition import Definition


def curl_lines(definition: Definition, needs_token: bool) -> str:
    session = f'"$ASKWELL_URL"/v1/sessions/{quote(definition.name, safe="")}'
    curl = 'curl -sS -H "Authorization: Bearer $ASKWELL_TOKEN"' if needs_token else "curl -sS"
    curves = {
        name: {"x": [min(curve.x or ()), max(curve.x or ())], "y": [1.5, 2.5]}
        for name, curve in definition.measured_curves.items()
    }
    told = {"metrics": dict.fromkeys(definition.required_metrics, 1.5), "curves": curves}
    body = json.dumps({field: part for field, part in told.items() if part}, ensure_ascii=False)
    return "\n".join(
        [
            "# Ask for the next point. The answer holds the trial's id and parameters.",
            f"{curl} -X POST {session}/ask",
            "",
            "# Run it. Then tell the result, with that id and your own numbers.",
            f'{curl} {session}/trials/"$TRIAL"/tell \\',
            f"  -d {shlex.quote(body)}",
        ]
    )


def python_lines(definition: Definition) -> str:
    told = {"metrics": definition.required_metrics, "curves": list(definition.measured_curves)}
    arguments = ", ".join(
        f"{field}={{{', '.join(f'{name!r}: result[{name!r}]' for name in names)}}}"
        for field, names in told.items()
        if names or (field == "metrics" and not told["curves"])
    )
    note = '; a curve is {"x": [...], "y": [...]}' if told["curves"] else ""
    return "\n".join(
        [
            "from askwell_client import Client",
            "",
            "with Client() as client:  # reads ASKWELL_URL and ASKWELL_TOKEN",
            f"    for trial in client.session({definition.name!r}):",
            f"        result = simulate(trial.parameters)  # your solver{note}",
            f"        trial.tell({arguments})",
        ]
    )


def command_line(definition: Definition) -> str:
    return f"askwell run {shlex.quote(definition.name)} --template deck.inp -- ./solver deck.inp"


def curve_readers(definition: Definition) -> str:
    """For a session file. TOML reads a string as JSON writes it."""
    names = (json.dumps(name, ensure_ascii=False) for name in definition.measured_curves)
    readers = (f'{name} = {{file = "results.csv", x = "time", y = {name}}}' for name in names)
    return "\n".join(["[solver.curves]", *readers])
