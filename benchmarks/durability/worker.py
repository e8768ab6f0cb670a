"""One worker on the SDK. It notes in its journal each trial that it got and each that it told."""

import random
import time
from contextlib import suppress
from pathlib import Path
from typing import TextIO

from askwell_client import Client, Float, Session, Unavailable

ALGORITHMS = ("jade-sigmoid", "auto", "multide", "lshade")
LONGEST_LIFE = 3600


def work(url: str, folder: Path, number: int, budget: int, pace: float, lease: float) -> None:
    """Works on the open sessions, and begins another when they have nothing to hand out."""
    deadline = time.monotonic() + LONGEST_LIFE
    with (
        Client(url, outbox=folder / "outbox") as client,
        (folder / f"journal-{number}").open("a") as journal,
    ):
        while time.monotonic() < deadline:
            with suppress(Unavailable):
                known = client.sessions()
                active = [client.session(info.name) for info in known if info.status == "active"]
                if not sum(_drain(session, journal, pace) for session in active):
                    _begin_session(client, len(known), budget, lease)


def _begin_session(client: Client, number: int, budget: int, lease: float) -> None:
    client.create_session(
        f"s{number}",
        [Float(name, -5, 5) for name in "xyz"],
        budget,
        algorithm=ALGORITHMS[number % len(ALGORITHMS)],
        seed=number,
        lease_seconds=lease,
        max_failures=0,
    )


def _drain(session: Session, journal: TextIO, pace: float) -> int:
    told = 0
    while trial := session.ask():
        print("got", session.name, trial.id, file=journal, flush=True)
        time.sleep(random.uniform(0, 2 * pace))
        value = sum(x * x for x in trial.parameters.values())
        trial.tell(value)  # returns once the server or the outbox has it
        print("told", session.name, trial.id, repr(value), file=journal, flush=True)
        told += 1
    return told
