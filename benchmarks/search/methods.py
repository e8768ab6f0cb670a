"""Methods by name. Each is imported on demand, so that the peers stay an optional install."""

from collections.abc import Callable
from functools import partial
from importlib import import_module

from benchmarks.search.run import Run

Method = Callable[[Run], None]

PEERS = {
    "ax": ("ax_client", "ax"),
    "bads": ("bads", "bads"),
    "cobyqa": ("baselines", "cobyqa"),
    "dycors": ("dycors", "dycors"),
    "lq-cma": ("lq_cma", "lq_cma"),
    "ngopt": ("ngopt", "ngopt"),
    "optuna-gp": ("optuna_samplers", "gp"),
    "optuna-tpe": ("optuna_samplers", "tpe"),
    "random": ("baselines", "random_search"),
    "scipy-de": ("baselines", "scipy_de"),
}


def find_method(name: str) -> Method:
    """A peer, or else the askwell algorithm of that name."""
    if name not in PEERS:
        return partial(import_module("benchmarks.search.askwell_solver").solve, algorithm=name)
    module, function = PEERS[name]
    method: Method = getattr(import_module(f"benchmarks.search.peers.{module}"), function)
    return method
