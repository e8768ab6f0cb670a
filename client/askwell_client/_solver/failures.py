"""Why a step failed, in the solver's own words."""

import collections
import itertools
import re
import signal
from collections.abc import Iterator, Sequence
from pathlib import Path

from .processes import STDERR_LOG, STDOUT_LOG
from .reading.reading import quoted
from .reading.text import Line, lines_of, matching_lines

# Ended by a person or a scheduler: the signal itself, a shell's report of it, or Windows' own.
INTERRUPTED = {code for n in (signal.SIGINT, signal.SIGTERM) for code in (-n, 128 + n)}
INTERRUPTED |= {0xC000013A}

# Not `error = 1e-6`, `Error: 0.3`, `0 errors` or `error estimate`, which sound runs print.
_ERROR = re.compile(
    r"[*%] ?ERROR|\b(FATAL|ERROR)\b(?!\s*[=:]?\s*[-+]?\.?\d|\s*(=|NORM|EST|TOL))"
    r"|(?i:^\W*[\w.]*(error|exception)\s*(:(?!\s*[-+]?\.?\d\S*\s*$)|(in|on|at|while|termination)\b)"
    r"|: (fatal )?error:|\bfatal( error|:)|segmentation fault|\baborted\b|\bdiverged\b"
    r"|no such file|could not find|cannot open|time ?step too small)"
)
_CONTINUATION_LINES = 2


class Output:
    """What has been printed in a trial's folder since this was made."""

    def __init__(self, folder: Path) -> None:
        logs = [folder / STDOUT_LOG, folder / STDERR_LOG]
        self._offsets = {log: log.stat().st_size if log.exists() else 0 for log in logs}

    def first_match(self, patterns: Sequence[re.Pattern[str]]) -> str | None:
        """The line, with the more deeply indented ones that carry its message on."""
        for log, offset in self._logs():
            firsts = (next(matching_lines(log, one, offset), None) for one in patterns)
            if line := min(filter(None, firsts), default=None):
                return _continued(line, lines_of(log, line[0] + 1, offset))
        return None

    def first_error(self) -> str | None:
        return self.first_match([_ERROR])

    def last_line(self) -> str | None:
        for log, offset in reversed(list(self._logs())):
            texts = (text for _, text in lines_of(log, 1, offset))
            if last := collections.deque(filter(str.strip, texts), maxlen=1):
                return quoted(last[0])
        return None

    def _logs(self) -> Iterator[tuple[Path, int]]:
        return ((log, offset) for log, offset in self._offsets.items() if log.is_file())


def exit_words(code: int) -> str:
    return f"signal {-code}" if code < 0 else f"exit code {code}"


def _continued(line: Line, below: Iterator[Line]) -> str:
    texts = (text for _, text in itertools.islice(below, _CONTINUATION_LINES))
    more = itertools.takewhile(lambda text: _indent(text) > _indent(line[1]), texts)
    return quoted(" ".join([line[1], *more]))


def _indent(line: str) -> int:
    return len(line) - len(line.lstrip()) if line.strip() else 0
