"""The `askwell` command. Its interface is the command line; these modules are not public."""

import contextlib
import io
import logging
import os
import sys
from collections.abc import Sequence

from .._errors import AskwellError, SessionPaused
from .._text import printable
from .arguments import Exit
from .parser import parse


def main(argv: Sequence[str] | None = None) -> int:
    _prepare_process()
    arguments = parse(sys.argv[1:] if argv is None else argv)
    try:
        code: Exit | None = arguments.command(arguments)
        sys.stdout.flush()
        return code or Exit.OK
    except SessionPaused as error:
        return _fail(str(error), Exit.PAUSED)
    except AskwellError as error:
        return _fail(str(error), Exit.ERROR)
    except BrokenPipeError:
        # The reader, such as `head`, has seen enough. Python would complain again on leaving.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return Exit.ERROR
    except OSError as error:
        return _fail(f"{error.filename}: {error.strerror}" if error.filename else str(error))
    except KeyboardInterrupt:
        return _fail("interrupted", Exit.INTERRUPTED)


def _fail(message: str, code: Exit = Exit.ERROR) -> Exit:
    print(f"askwell: {printable(message)}", file=sys.stderr)
    return code


class _Notices(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        clear_progress_bar = "\r\x1b[K" if sys.stderr.isatty() and os.name != "nt" else ""
        with contextlib.suppress(OSError):  # the terminal may be gone
            print(f"{clear_progress_bar}askwell: {printable(record.getMessage())}", file=sys.stderr)


def _prepare_process() -> None:
    # Wherever rich and click are installed, httpx loads them for a command line of its own, which
    # doubles our start-up time. It does without when that module cannot be imported.
    modules: dict[str, object] = vars(sys)["modules"]
    modules.setdefault("httpx._main", None)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # a Windows code page lacks most signs
    logger = logging.getLogger("askwell_client")
    logger.handlers = [_Notices()]
    logger.setLevel(logging.INFO)
