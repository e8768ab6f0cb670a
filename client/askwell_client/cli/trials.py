"""Commands that ask for trials and report on them."""

import contextlib
import dataclasses
import sys
import time
from collections.abc import Callable
from typing import Any

from .._batch import Batch
from .._errors import AskwellError, InvalidInput
from .._json import Json
from .._running.asking import Asker
from .._running.polling import Poller
from .._session_info import SessionInfo
from .._solver.metrics import parse_number
from .._text import counted, exact
from .._trial import Trial
from . import shell
from .arguments import (
    Arguments,
    Declare,
    Exit,
    connect,
    json_or_text,
    number,
    numbers,
    opened_session,
    pairs,
    positive,
)
from .output import note, show, value_list

_EXITS = {"ok": Exit.OK, "wait": Exit.WAIT, "paused": Exit.PAUSED}
_MANY: Json = {"action": "append", "default": [], "metavar": "NAME=VALUE"}


def declare_commands(declare: Declare) -> None:
    option = declare("ask", ask, patience=15).add_argument
    option("--count", type=positive, default=1, metavar="N", help="up to N trials")
    option("--wait", action="store_true", help="wait for other workers, and for the server")
    option("--shell", action="store_true", help="print assignments for a shell's eval")
    option("--prefix", default="", help="put this before the shell variables' names")
    option("--key", help="asking again with the same key returns the same trials")
    option("--worker", help="the name shown beside the trial (default: host:pid)")

    option = declare("tell", tell, patience=5).add_argument
    option("trial", type=positive, metavar="TRIAL")
    option("result", nargs="*", metavar="VALUE | NAME=VALUE", help="the objective, or metrics")
    _declare_result_details(option)
    option("--retry", action="store_true", help="not the point's fault: offer it again")
    option("--ran", **_MANY, help="a parameter as it was really run")
    option("--session-uid", metavar="UID", help="from the ask: refuse a later session of this name")

    option = declare("add", add).add_argument
    option("values", nargs="+", metavar="NAME=VALUE", help="every parameter, and any metrics")
    _declare_result_details(option)

    option = declare("retract", retract).add_argument
    option("trial", type=positive, metavar="TRIAL")
    option("--reason", required=True, help="for the event log")

    declare("heartbeat", heartbeat).add_argument("trial", type=positive, metavar="TRIAL")

    option = declare("flush", flush, session=False).add_argument
    option("--refused", action="store_true", help="also try those that the server refused")
    option("--moved-from", metavar="URL", help="also send those for this server's old address")


def _declare_result_details(option: Callable[..., object]) -> None:
    option("--failed", metavar="REASON", help="there is no result, and this is why")
    option("--std-error", **_MANY, help="a metric's standard error")
    option("--metadata", **_MANY, help="a note to keep with the trial")


def ask(arguments: Arguments) -> Exit:
    """Get the next point to evaluate.

    The exit code is 0 with a trial, 3 if the rest of the budget is out with other workers,
    4 if the session is done, 5 if it is paused, and 1 on an error.

      while trial=$(askwell ask weld --shell --wait); do
          eval "$trial"
          askwell tell weld "$ASKWELL_TRIAL" "$(simulate "$current" "$speed")"
      done
    """
    if arguments.shell and (arguments.count > 1 or arguments.json):
        raise InvalidInput("--shell prints one trial: leave out --count and --json")
    with opened_session(arguments) as session:
        api = session._api
        if arguments.shell and api.info:  # a clash should show before any budget is spent
            shell.variable_names((p["name"] for p in api.info.parameters), arguments.prefix)
        if arguments.wait:
            batch = _wait_for_trials(session._asker, arguments)
        else:
            batch = session.ask_batch(arguments.count, key=arguments.key)
    if arguments.shell:
        _print_for_shell(batch, arguments.prefix)
    else:
        lines = [[f"trial {t.id}", *value_list(t.parameters, api.info)] for t in batch]
        show(arguments, batch.raw, *(line for trial in lines for line in trial))
    if not batch and not arguments.json:
        note(f"{batch.status}: {batch.message}" if batch.message else batch.status)
    return _EXITS.get(batch.status, Exit.DONE)


def tell(arguments: Arguments) -> None:
    """Report a trial's result.

      askwell tell weld 7 0.42
      askwell tell weld 7 distortion=0.42 penetration=3.5
      askwell tell weld 7 --failed "solver diverged"
      askwell tell weld 7 --failed "licence server down" --retry

    If the server is away, the result waits on this machine, and is sent later.
    """
    bare = [word for word in arguments.result if "=" not in word]
    if len(bare) > 1:
        raise InvalidInput(f"{len(bare)} values have no names: write each as NAME=VALUE")
    value = number(bare[0], "the value") if bare else None
    metrics = numbers(word for word in arguments.result if "=" in word)
    with connect(arguments) as client:
        session = client._unopened(arguments.session)
        api = session._api
        api.uid = arguments.session_uid
        # Even if the session is missing, the result should reach the disk before that is said.
        with contextlib.suppress(AskwellError):
            api.refresh(patient=False, timeout=10)
            client._sender.catch_up()
        trial = session.tell(
            arguments.trial,
            value,
            metrics=metrics,
            failed=arguments.failed or ("handed back" if arguments.retry else None),
            retry=arguments.retry,
            parameters=_parameter_values(pairs(arguments.ran), api.info) or None,
            **_result_details(arguments),
        )
    if trial:
        show(arguments, trial.raw, str(trial))
    else:
        show(arguments, {"id": arguments.trial, "state": "undelivered"})


def add(arguments: Arguments) -> None:
    """Record a run of your own, or queue a point to be run next.

    With a result, the run is recorded. Without one, the next ask hands the point out.

      askwell add weld current=180 speed=5 distortion=0.42
      askwell add weld current=180 speed=5
    """
    given = pairs(arguments.values)
    with opened_session(arguments) as session:
        info = session.info()
        names = {parameter["name"] for parameter in info.parameters}
        trial = session.add(
            _parameter_values({n: text for n, text in given.items() if n in names}, info),
            metrics={n: number(text, n) for n, text in given.items() if n not in names} or None,
            failed=arguments.failed,
            **_result_details(arguments),
        )
    show(arguments, trial.raw, str(trial))


def retract(arguments: Arguments) -> None:
    """Withdraw a wrong result. The trial can then be told again."""
    with opened_session(arguments) as session:
        trial = session.retract(arguments.trial, arguments.reason)
    show(arguments, trial.raw, str(trial))


def heartbeat(arguments: Arguments) -> None:
    """Renew a running trial's lease."""
    with opened_session(arguments) as session:
        trial = session.heartbeat(arguments.trial)
    show(arguments, trial.raw, f"trial {trial.id} is {trial.state}")


def flush(arguments: Arguments) -> Exit:
    """Deliver the results that wait on this machine.

    The exit code is 1 if one for this server is left or was refused.
    """
    with connect(arguments) as client:
        report = client.flush(refused=arguments.refused, moved_from=arguments.moved_from)
        outbox = client._sender.outbox
    lines = [f"Delivered {counted(report.delivered, 'result')} from {outbox.folder}."]
    lines += report.waiting + report.refused
    lines += [f"{entry}: flush with that --url" for entry in report.elsewhere]
    if refused := outbox.refused():
        lines.append(
            f"{outbox.refused_folder} holds {counted(len(refused), 'refused result')}; "
            "--refused sends them again."
        )
    show(arguments, dataclasses.asdict(report), *lines)
    return Exit.ERROR if report.waiting or report.refused else Exit.OK


def _wait_for_trials(asker: Asker, arguments: Arguments) -> Batch[Trial]:
    poller = Poller(asker, key=arguments.key)
    # A key of the user's own returns its trials whatever has become of them.
    while not (
        poller.poll(arguments.count) or poller.finished or (arguments.key and poller.answer)
    ):
        time.sleep(poller.delay)
    assert poller.answer is not None
    return poller.answer


def _print_for_shell(batch: Batch[Trial], prefix: str) -> None:
    uid = batch.raw["session_uid"]
    values: Json = {"ASKWELL_STATUS": batch.status, "ASKWELL_SESSION_UID": uid, "ASKWELL_TRIAL": ""}
    for trial in batch:
        variables = shell.variable_names(trial.parameters, prefix)
        values["ASKWELL_TRIAL"] = trial.id
        values |= {variables[name]: value for name, value in trial.parameters.items()}
    # As bytes, because a carriage return from Windows would become part of each value.
    sys.stdout.buffer.write(shell.assignments(values).encode())


def _result_details(arguments: Arguments) -> Json:
    metadata = {name: json_or_text(text) for name, text in pairs(arguments.metadata).items()}
    return {"std_errors": numbers(arguments.std_error), "metadata": metadata or None}


def _parameter_values(given: dict[str, str], info: SessionInfo | None) -> Json:
    """Only the definition can say whether `1` is a number or a choice's label."""
    choices = {p["name"]: p.get("choices") or [] for p in info.parameters} if info else {}
    return {name: _parameter_value(text, choices.get(name, [])) for name, text in given.items()}


def _parameter_value(text: str, choices: list[Any]) -> Any:
    for choice in choices:
        if exact(choice) == text:
            return choice
    value = parse_number(text)
    return text if value is None else value
