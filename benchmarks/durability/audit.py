"""Hold the workers' journals against what the database kept."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from askwell_client import Client, FlushReport, Session


@dataclass
class Audit:
    results: int = 0
    finished_sessions: int = 0
    faults: list[str] = field(default_factory=list)


def audit(client: Client, folder: Path, flushed: FlushReport, server_logs: Sequence[str]) -> Audit:
    lines = [
        line.split() for path in folder.glob("journal-*") for line in path.read_text().splitlines()
    ]
    got = Counter((name, int(number)) for kind, name, number, *_ in lines if kind == "got")
    told = {(line[1], int(line[2])): float(line[3]) for line in lines if line[0] == "told"}
    found = Audit(results=len(told))
    found.faults += [f"{trial} was handed out {n} times" for trial, n in got.items() if n > 1]
    found.faults += flushed.waiting + flushed.refused
    found.faults += [f"{path.name} was refused" for path in folder.glob("outbox/refused/*")]
    found.faults += [
        log[log.index("Traceback") :][:9000] for log in server_logs if "Traceback" in log
    ]

    stored: dict[tuple[str, int], float] = {}
    for info in client.sessions():
        session = client.session(info.name)
        stored |= {(info.name, t.id): t.metrics["value"] for t in session.trials(state="completed")}
        found.finished_sessions += info.status == "done"
        found.faults += _session_faults(session, info.spent, info.budget)
    found.faults += [
        f"{trial} was lost" for trial, value in told.items() if stored.get(trial) != value
    ]
    return found


def _session_faults(session: Session, spent: int, budget: int) -> Iterator[str]:
    # Only a result that arrives after its lease ran out may pass the budget.
    late = sum(event["action"] == "told late" for event in session.events())
    if spent - late > budget:
        yield f"{session.name} spent {spent} of {budget}, with {late} late results"
    points = [tuple(t.parameters.values()) for t in session.trials() if not t.raw["retry_of"]]
    if len(set(points)) < len(points):
        yield f"{session.name} suggested a point twice"
