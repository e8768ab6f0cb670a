"""One worker on the SDK. It notes in its journal each trial that it got and each that it told."""

import random
import sys
import time
from pathlib import Path
from typing import TextIO

from askwell_client import Client, Session, Unavailable

LONGEST_LIFE = 3600


def work(client: Client, journal: TextIO, pace: float) -> None:
    deadline = time.monotonic() + LONGEST_LIFE
    while time.monotonic() < deadline:
        try:
            for info in client.sessions():
                if info.status == "active":
                    _drain(client.session(info.name), journal, pace)
        except Unavailable:
            continue
        time.sleep(pace)


def _drain(session: Session, journal: TextIO, pace: float) -> None:
    while trial := session.ask():
        print("got", session.name, trial.id, file=journal, flush=True)
        time.sleep(random.uniform(0, 2 * pace))
        value = sum(x * x for x in trial.parameters.values())
        trial.tell(value)  # returns once the server or the outbox has it
        print("told", session.name, trial.id, repr(value), file=journal, flush=True)


if __name__ == "__main__":
    url, outbox, journal_path, pace = sys.argv[1:]
    with Client(url, outbox=outbox) as client, Path(journal_path).open("a") as journal:
        work(client, journal, float(pace))
