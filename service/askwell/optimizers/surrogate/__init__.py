"""Searches guided by Gaussian processes."""

from askwell.optimizers.protocol import Optimizer
from askwell.optimizers.surrogate.auto import Auto
from askwell.optimizers.surrogate.gp import GlobalSearch
from askwell.optimizers.surrogate.screened import ScreenedJade

ALGORITHMS: tuple[type[Optimizer], ...] = (Auto, GlobalSearch, ScreenedJade)
