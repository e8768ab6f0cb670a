"""Four evaluations at a time on a Dask cluster. Needs `pip install distributed` and a server.

The workers here are local processes. docs/clusters.md puts them under Slurm or PBS.
"""

import time

import distributed

from askwell_client import Client, Float

WORKERS = 4


def simulate(x: float, y: float) -> float:
    time.sleep(0.5)
    return (x - 1) ** 2 + (y + 2) ** 2


def main() -> None:
    dask = distributed.Client(  # type: ignore[no-untyped-call]
        n_workers=WORKERS, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0"
    )
    with dask, Client() as client:
        parameters = [Float("x", -5, 5), Float("y", -5, 5)]
        session = client.create_session("dask-demo", parameters, budget=40, lease_seconds=300)
        executor = dask.get_executor()  # type: ignore[no-untyped-call]
        print(session.optimize(simulate, parallel=WORKERS, executor=executor))


if __name__ == "__main__":
    main()
