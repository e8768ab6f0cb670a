"""Searches guided by Gaussian processes."""

from askwell.optimizers.bayesian.auto import Auto
from askwell.optimizers.bayesian.global_search import GlobalSearch
from askwell.optimizers.bayesian.screened import ScreenedJade
from askwell.optimizers.protocol import Optimizer

ALGORITHMS: tuple[type[Optimizer], ...] = (Auto, GlobalSearch, ScreenedJade)
