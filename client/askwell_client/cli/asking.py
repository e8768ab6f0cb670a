"""`askwell ask`: the next point, for a person or a script."""

import sys
import time

from .._batch import Batch
from .._errors import InvalidInput
from .._json import Json
from .._running.asking import Asker
from .._running.polling import Poller
from .._session_info import SessionInfo
from .._trial import Trial
from . import shell
from .arguments import Arguments, Declare, Exit, positive
from .connecting import opened_session
from .output import note, show, value_list

_EXITS = {"ok": Exit.OK, "wait": Exit.WAIT, "paused": Exit.PAUSED}


def declare_commands(declare: Declare) -> None:
    option = declare("ask", ask, patience=15).add_argument
    option("--count", type=positive, default=1, metavar="N", help="up to N trials")
    option("--wait", action="store_true", help="wait for other workers, and for the server")
    option("--shell", action="store_true", help="print assignments for a shell's eval")
    option("--prefix", default="", help="put this before the shell variables' names")
    option("--key", help="asking again with the same key returns the same trials")
    option("--worker", help="the name shown beside the trial (default: host:pid)")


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
        _print_for_shell(batch, api.info, arguments.prefix)
    else:
        lines = [[f"trial {t.id}", *value_list(t.parameters | t.metrics, api.info)] for t in batch]
        show(arguments, batch.raw, *(line for trial in lines for line in trial))
    if not batch and not arguments.json:
        note(f"{batch.status}: {batch.message}" if batch.message else batch.status)
    return _EXITS.get(batch.status, Exit.DONE)


def _wait_for_trials(asker: Asker, arguments: Arguments) -> Batch[Trial]:
    poller = Poller(asker, key=arguments.key)
    # A key of the user's own returns its trials whatever has become of them.
    while not (
        poller.poll(arguments.count) or poller.finished or (arguments.key and poller.answer)
    ):
        time.sleep(poller.delay)
    assert poller.answer is not None
    return poller.answer


def _print_for_shell(batch: Batch[Trial], info: SessionInfo | None, prefix: str) -> None:
    uid = batch.raw["session_uid"]
    values: Json = {"ASKWELL_STATUS": batch.status, "ASKWELL_SESSION_UID": uid, "ASKWELL_TRIAL": ""}
    for trial in batch:
        # An absent parameter must not keep its value from the loop's last pass.
        blanks = {p["name"]: "" for p in info.parameters if p.get("when")} if info else {}
        point = blanks | trial.parameters
        variables = shell.variable_names(point, prefix)
        values["ASKWELL_TRIAL"] = trial.id
        values |= {variables[name]: value for name, value in point.items()}
    # As bytes, because a carriage return from Windows would become part of each value.
    sys.stdout.buffer.write(shell.assignments(values).encode())
