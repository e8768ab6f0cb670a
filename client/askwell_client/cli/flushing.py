"""`askwell flush`: the results that wait in the outbox."""

import dataclasses

from .._text import counted
from .arguments import Arguments, Declare, Exit
from .connecting import connect
from .output import show


def declare_commands(declare: Declare) -> None:
    option = declare("flush", flush, session=False).add_argument
    option("--refused", action="store_true", help="also try those that the server refused")
    option("--moved-from", metavar="URL", help="also send those for this server's old address")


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
