"""What a table says about how each run ended. Only a word for success means success."""

import re
from collections.abc import Iterable

from askwell.storage.records import TrialState
from askwell_common.tables.sheets import Cell, word_of
from askwell_common.tables.spelling import loosely

_SUCCESS = re.compile(
    r"completed?|success(ful)?|succeeded|ok(ay)?|done|finished|converged|pass(ed)?|solved|valid"
    r"|good|normal|erfolgreich|fertig|terminé|réussi|成功|完了"
)
_FAILURE = re.compile(
    r"fail(ed|ure)?|diverged|crashed|error|(not|non|un)converged|fehler|fehlgeschlagen|échec|失敗"
)
_HEADING = re.compile(
    r"(trial|run|job|solver|sim|simulation|exit|result|convergence)?(state|status)"
    r"|statut|zustand|状態|ステータス"
)
_FLAG_OF_SUCCESS = re.compile(r"(is)?(converged|success|successful|succeeded|completed|valid)\??")
_FLAG_OF_FAILURE = re.compile(r"(is)?(failed|diverged|crashed)\??|(exit|return)code")
_FLAGS = {
    **dict.fromkeys(("true", "yes", "y", "1", "1.0", "wahr", "vrai"), True),
    **dict.fromkeys(("false", "no", "n", "0", "0.0", "falsch", "faux"), False),
}


MENTION_OF_FAILURE = re.compile(r"\b(failed|diverged|crashed|aborted|not converged)\b", re.I)
_WRAPPING = re.compile(r"^trial(state|status)\.|\s?[:(].*", re.S)  # `FAILED: no mesh`


def tells_state(heading: str, cells: Iterable[Cell]) -> bool:
    if loosely(heading) in ("result", "outcome", "ergebnis"):
        return any(map(means_failure, cells))
    return any(
        p.fullmatch(loosely(heading)) for p in (_HEADING, _FLAG_OF_SUCCESS, _FLAG_OF_FAILURE)
    )


def means_failure(cell: Cell | None) -> bool:
    return isinstance(cell, str) and bool(_FAILURE.fullmatch(loosely(word_of(cell))))


def state_of(heading: str, cell: Cell) -> TrialState | None:
    """Completed or failed. Anything else, such as `PRUNED` or `running`, is no result."""
    name, word = loosely(heading), _WRAPPING.sub("", word_of(cell))
    if _SUCCESS.fullmatch(loosely(word)):
        return TrialState.COMPLETED
    if means_failure(word) or (name.endswith("code") and re.fullmatch(r"-?[1-9]\d*", word)):
        return TrialState.FAILED
    is_flag = _FLAG_OF_SUCCESS.fullmatch(name) or _FLAG_OF_FAILURE.fullmatch(name)
    if word in _FLAGS and is_flag:  # a status of 0 may mean either
        succeeded = _FLAGS[word] == bool(_FLAG_OF_SUCCESS.fullmatch(name))
        return TrialState.COMPLETED if succeeded else TrialState.FAILED
    return None
