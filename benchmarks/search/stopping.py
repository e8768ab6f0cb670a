"""What `stop.gain` saves and gives up, with a gain of 1% of the gap. It needs `auto` recorded.

    python -m benchmarks.search.stopping

Each recorded run is repeated until the estimate, looked at after every fifth run, says to stop.
What is given up is what the recorded run went on to gain.
"""

import numpy as np
from threadpoolctl import threadpool_limits

from askwell.optimizers.remaining_gain import remaining_gain
from benchmarks.recording import Recording, read_rows
from benchmarks.search.askwell_solver import Solver
from benchmarks.search.results import RESULTS, load
from benchmarks.search.run import Run
from benchmarks.search.suites import SUITES
from benchmarks.search.suites.suite import Case

GAIN = 0.01
EVERY = 5


def run_until_stopped(suite: str, case: Case) -> tuple[int, float]:
    """The runs spent, and the regret then."""
    run = Run(SUITES[suite].build(case), SUITES[suite].budget, SUITES[suite].seed(case))
    solver, gain = Solver(run, "auto"), GAIN * run.problem.gap
    for count in range(1, run.budget + 1):
        ticket, point = solver.ask()
        solver.tell(ticket, run.evaluate(point))
        if count % EVERY == 0 and remaining_gain(solver.optimizer.task, solver.results()) < gain:
            break
    return count, run.regret(count)


def main() -> None:
    path = RESULTS / "stopping.csv"
    recording = Recording(path, ["suite", *Case._fields], ["saved", "given_up"])
    for suite in ("engineering", "physical", "basins"):
        recorded = load(suite)["auto"]
        for case in SUITES[suite].cases(SUITES[suite].held_out):
            if not recording.has(key := {"suite": suite, **case._asdict()}):
                with threadpool_limits(1):
                    spent, regret = run_until_stopped(suite, case)
                whole = recorded[case]
                given_up = max(regret - whole.regrets[whole.budget], 0) / (GAIN * whole.gap)
                recording.add(key | {"saved": 1 - spent / whole.budget, "given_up": given_up})
    rows = read_rows(path)
    for suite in [*dict.fromkeys(row["suite"] for row in rows), "all"]:
        chosen = [row for row in rows if suite in (row["suite"], "all")]
        safe = sum(float(row["given_up"]) < 2 for row in chosen)
        saved = np.mean([float(row["saved"]) for row in chosen])
        print(f"{suite}: under twice the gain in {safe} of {len(chosen)}, saving {saved:.0%}")


if __name__ == "__main__":
    main()
