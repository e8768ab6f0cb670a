"""Habits of well-known programs that would otherwise cost a user a wrong result."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import PurePath


@dataclass(frozen=True)
class Habits:
    fail_on: str | None = None  # it prints this, and may still exit with 0
    longest_number: int | None = None  # it drops further characters without a word
    waits_with: tuple[str, str] | None = None  # it only queues a job, unless given this option


_HABITS = {
    r"ccx([_\d].*)?": Habits(fail_on=r"\*ERROR", longest_number=20),
    "ngspice(_con)?": Habits(fail_on=r"doAnalyses:|simulation\(s\) aborted"),
    "sbatch": Habits(waits_with=("--wait|-W", "--wait")),
    "qsub": Habits(waits_with=(".*block=.*|-sync|-I", "-W block=true (PBS) or -sync y")),
    "bsub": Habits(waits_with=("-K|-I[ps]?", "-K")),
}


def habits_of(step: Sequence[str]) -> Habits:
    name = PurePath(step[0]).name.lower().removesuffix(".exe")
    return next((one for known, one in _HABITS.items() if re.fullmatch(known, name)), Habits())
