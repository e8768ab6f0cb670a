"""Four evaluations at a time on a Dask cluster. Needs `pip install distributed` and a server.

For Slurm or PBS, replace LocalCluster as docs/clusters.md shows.
"""

import time

from distributed import LocalCluster

from askwell_client import Client, Float

WORKERS = 4


def simulate(x: float, y: float) -> float:
    time.sleep(0.5)
    return (x - 1) ** 2 + (y + 2) ** 2


def main() -> None:
    cluster = LocalCluster(n_workers=WORKERS, threads_per_worker=1, host="127.0.0.1")
    with cluster, cluster.get_client() as dask, Client() as client:
        parameters = [Float("x", -5, 5), Float("y", -5, 5)]
        session = client.create_session("dask-demo", parameters, budget=40, lease_seconds=300)
        print(session.optimize(simulate, parallel=WORKERS, executor=dask.get_executor()))


if __name__ == "__main__":
    main()
