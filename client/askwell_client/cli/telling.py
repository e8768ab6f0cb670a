"""Commands that report on trials."""

import argparse
import contextlib
import itertools
import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

from askwell_common.accents import spelled_as

from .._client import DEFAULT_URL
from .._delivery.outbox import Entry, Outbox
from .._delivery.telling import check_has_result
from .._errors import AskwellError, InvalidInput
from .._http.address import public_url
from .._http.routes import session_path
from .._json import Json, plain, without_none
from .._results import result_body
from .._session_info import SessionInfo
from .arguments import (
    Arguments,
    Declare,
    json_or_text,
    number,
    numbers,
    pairs,
    parameter_values,
    positive,
)
from .connecting import connect, opened_session, session_name
from .output import show
from .predict import queued_notice
from .session_files import read_json

_MOST_RETRACTED = 100_000
_MANY: Json = {"action": "append", "default": [], "metavar": "NAME=VALUE"}


def declare_commands(declare: Declare) -> None:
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
    option("trials", type=_trial_range, nargs="+", metavar="TRIAL", help="numbers, or 3-7")
    option("--reason", required=True, help="for the event log")

    declare("heartbeat", heartbeat).add_argument("trial", type=positive, metavar="TRIAL")


def _declare_result_details(option: Callable[..., object]) -> None:
    option(
        "--curve",
        action="append",
        default=[],
        metavar="NAME=FILE[:X:Y]",
        help="a simulated curve, from two columns of a CSV or xlsx file",
    )
    option("--body", type=Path, metavar="FILE", help="JSON with any of a tell's fields")
    option("--failed", metavar="REASON", help="there is no result, and this is why")
    option("--std-error", **_MANY, help="a metric's standard error")
    option("--metadata", **_MANY, help="a note to keep with the trial")


def tell(arguments: Arguments) -> None:
    """Report a trial's result.

      askwell tell weld 7 0.42
      askwell tell weld 7 distortion=0.42 penetration=3.5
      askwell tell weld 7 --curve tc1=history.csv:time:TC1
      askwell tell weld 7 --failed "solver diverged"
      askwell tell weld 7 --failed "licence server down" --retry

    If the server is away, the result waits on this machine, and is sent later.
    """
    bare = [word for word in arguments.result if "=" not in word]
    if len(bare) > 1:
        raise InvalidInput(f"{len(bare)} values have no names: write each as NAME=VALUE")
    value = number(bare[0], "the value") if bare else None
    metrics = numbers(word for word in arguments.result if "=" in word)
    failed = arguments.failed or ("handed back" if arguments.retry else None)
    body = _result(arguments, value, metrics=metrics, failed=failed, retry=arguments.retry)
    check_has_result(arguments.trial, body)
    name, ran = session_name(arguments), pairs(arguments.ran)
    session_path(name)  # no server could take a result under a name that this refuses

    def completed(info: SessionInfo | None) -> Json:
        return body | without_none({"parameters": parameter_values(ran, info) or None})

    url = public_url(arguments.url or os.getenv("ASKWELL_URL") or DEFAULT_URL)
    draft = Entry(url, name, arguments.session_uid, arguments.trial, completed(None))
    # On disk before the session is looked up, which may hang, or meet a mangled address or token.
    saved = None if arguments.local else _saved(draft)
    with contextlib.ExitStack() as stack:
        try:
            client = stack.enter_context(connect(arguments))
        except InvalidInput as error:
            kept = f" ({draft} waits in {saved.parent} for `askwell flush`)" if saved else ""
            raise InvalidInput(f"{error}{kept}") from None
        session = client._unopened(name)
        api = session._api
        api.uid = arguments.session_uid
        with contextlib.suppress(AskwellError):  # the tell meets the same trouble, and names it
            api.refresh(patient=False, timeout=10)
        trial = session._teller.tell(arguments.trial, completed(api.info), api.uid, draft=saved)
        if trial:
            client._sender.catch_up()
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
        names = [parameter["name"] for parameter in info.parameters]
        given = {spelled_as(name, names): text for name, text in given.items()}
        point = parameter_values({n: text for n, text in given.items() if n in names}, info)
        metrics = {n: number(text, n) for n, text in given.items() if n not in names} or None
        body = _result(arguments, None, metrics=metrics, failed=arguments.failed)
        trial = session._add(point, body)
    is_queued = trial.state == "queued"
    show(arguments, trial.raw, str(trial), *([queued_notice(trial.id, info)] if is_queued else []))


def retract(arguments: Arguments) -> None:
    """Withdraw wrong results. Their trials can then be told again."""
    ids = list(dict.fromkeys(itertools.chain(*arguments.trials)))
    with opened_session(arguments) as session:
        for trial_id in ids if ids[1:] else []:
            session.trial(trial_id)  # a mistyped number should stop all of them
        trials = [session.retract(trial_id, arguments.reason) for trial_id in ids]
    document = {"trials": [trial.raw for trial in trials]} if ids[1:] else trials[0].raw
    show(arguments, document, *map(str, trials))


def heartbeat(arguments: Arguments) -> None:
    """Renew a running trial's lease."""
    with opened_session(arguments) as session:
        trial = session.heartbeat(arguments.trial)
    show(arguments, trial.raw, f"trial {trial.id} is {trial.state}")


def _result(arguments: Arguments, value: float | None, **fields: Any) -> Json:
    """The body of a tell. What the command line gives goes on top of `--body`."""
    metadata = {name: json_or_text(text) for name, text in pairs(arguments.metadata).items()}
    fields |= {"std_errors": numbers(arguments.std_error), "metadata": metadata or None}
    if arguments.curve:
        from .measured import curve_in_file

        sources = pairs(arguments.curve).items()
        fields["curves"] = {name: curve_in_file(name, source) for name, source in sources}
    body: Json = plain(read_json(arguments.body)) if arguments.body else {}
    for key, given in result_body(value, **fields).items():
        are_tables = isinstance(given, dict) and isinstance(body.get(key), dict)
        body[key] = body[key] | given if are_tables else given
    return body


def _saved(entry: Entry) -> Path | None:
    with contextlib.suppress(OSError):  # the tell meets the same trouble, and names it
        return Outbox(None).put(entry)
    return None


def _trial_range(text: str) -> range:
    first, dash, last = text.partition("-")
    ids = range(positive(first), positive(last if dash else first) + 1)
    if not 0 < len(ids) <= _MOST_RETRACTED:
        raise argparse.ArgumentTypeError(f"{text!r} is no range of trials such as 3-7")
    return ids
