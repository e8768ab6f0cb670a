"""The welding example's own session and deck, with the solver called in this process."""

import re
import tomllib
from pathlib import Path
from typing import Any

from benchmarks.search.problem import Choice, Limit, Metrics, Point, Problem, Range
from benchmarks.search.suites.suite import Suite
from examples.welding import deck, weld

EXAMPLE = Path(deck.__file__).parent
SESSION = tomllib.loads((EXAMPLE / "session.toml").read_text(encoding="utf-8"))
TEMPLATE = (EXAMPLE / "weld.deck").read_text(encoding="utf-8")

# The best of SLSQP runs for each gas, with the settings freed from their steps.
BEST_KNOWN_DISTORTION = 0.749
GAP = 0.25  # a third of the best; sampling the box for it would take minutes


def simulate(point: Point) -> Metrics:
    text = re.sub(r"\{\{(\w+)\}\}", lambda placeholder: str(point[placeholder[1]]), TEMPLATE)
    return weld.simulate(deck.parse_deck(text))


def _parameter(fields: dict[str, Any]) -> Range | Choice:
    if "choices" in fields:
        return Choice(fields["name"], tuple(fields["choices"]))
    return Range(fields["name"], fields["low"], fields["high"], step=fields["step"])


def _limit(inequality: str) -> Limit:
    metric, relation, bound = inequality.split()
    return Limit(metric, "<=" if relation == "<=" else ">=", float(bound))


PROBLEM = Problem(
    parameters=[_parameter(fields) for fields in SESSION["parameters"]],
    simulate=simulate,
    optimum=BEST_KNOWN_DISTORTION,
    stated_gap=GAP,
    objectives=[objective["name"] for objective in SESSION["objectives"]],
    limits=[_limit(inequality) for inequality in SESSION["outcome_constraints"]],
)
SUITE = Suite.of_fixed_problems({"welding": PROBLEM}, SESSION["budget"])
