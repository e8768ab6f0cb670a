"""What each of the server's processes sets up first. Nothing here may import numpy."""

import logging
import multiprocessing
import os
import threading
from multiprocessing.process import BaseProcess

CONNECTIONS = "ASKWELL_CONNECTIONS_OF_A_PROCESS"
"""The variable in which `serve` gives each server process its share."""
BLAS_SETTINGS = (
    "OPENBLAS_NUM_THREADS",
    "OMP_NUM_THREADS",
    "MKL_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
)


def prepare() -> None:
    # The matrices are small, so threads would only fight; and their number changes rounding.
    os.environ.update(dict.fromkeys(BLAS_SETTINGS, "1"))
    logging.basicConfig(
        level=logging.WARNING,
        format="%(asctime)s %(levelname)-7s %(message)s",
        datefmt="%Y-%m-%d %H:%M:%S",
    )
    logging.getLogger("askwell").setLevel(logging.INFO)
    if parent := multiprocessing.parent_process():
        threading.Thread(target=_leave_with, args=[parent], daemon=True).start()


def _leave_with(parent: BaseProcess) -> None:
    """A killed server must leave no process that holds its port or its memory."""
    parent.join()
    os._exit(1)
