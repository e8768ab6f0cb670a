"""The tuned constants of learning from sources, each with its reason.

Distances are shares of the parameters' ranges, and costs are in runs of the real level. The priors
of the relation are in `gp.remainder`.
"""

# Models

SOURCE_GAP, TARGET_GAP = 0.004, 0.002
"""Per axis. Closer results say no more about a related problem, and strain a model."""

LARGEST_SOURCE, LARGEST_TARGET = 90, 30
LARGEST_CURVE_SOURCE, LARGEST_CURVE_TARGET = 40, 16

OWN_MODEL_PER_AXIS = 4
"""With this many results, a level is better modelled alone than through a cheaper one."""

REFINED, REFINING_STEPS = 2, 3
"""Every source gets one step towards its shift, and this many of the best get more."""

CHALLENGERS = 2
"""Sessions besides those best that an ask looks at again. It bounds the time that ten take."""

# Trust

LEAST_ODDS, PROVEN_ODDS = 0.6, 20
"""That a source is related rather than not. It starts at even odds."""

FIRST_SHARE = 4
"""With fewer results, any source can be scaled and shifted to fit."""

CHECK_GAP = 0.06
"""Per axis. A run this far from the source's favourite shows whether that was any good."""

LAST_CHECK = 5
"""A source that is given up within this many runs may have led away from a better start."""

# Guided steps

STD_FACTOR = 1.4
"""Steps a little longer than the model asks for teach it the shift sooner."""

LARGEST_HOPE, SKEW = 0.2, 0.3
"""Of a forecast's doubt, in typical variations, the first may count as hope. The second's share of
the rest counts against the point: where a source has no results, it is not worth following."""

LEAST_GAIN = 2e-4
"""Of the metric's typical variation. Finer work needs a model of the real problem alone."""

LEAST_CURVE_GAIN = 0.02
"""Of the sum of squares."""

CURVE_CAUTION = 0.3
"""How much of the model's expected error counts towards the sum of squares."""

PATIENCE_PER_AXIS, LEAST_PATIENCE = 0.5, 2
"""Guided steps in a row that may bring nothing. Each teaches the shift along one direction."""

REST = 4
"""Plain steps before the sources are looked at again. It grows with each look that is in vain."""

SOURCE_FAILURE_FLOOR = 0.05
"""Where a source failed, the real problem may yet work."""

# Levels

FIRST_ALLOWANCE, ALLOWANCE_PER_AXIS = 0.6, 0.22
"""What the cheap levels may spend before a real run has vouched for them."""

ALLOWANCE_PER_ODDS, MOST_CHEAP_SHARE = 2.0, 0.5
"""Each factor e in a level's odds adds the first, up to the second's share of the budget."""

MOST_CHEAP_RUNS_PER_AXIS = 20
"""However cheap they are, a model can use no more. It counts four axes more than there are."""

EXPLORING_PER_RUN = 0.7
"""Once the real search has nothing near its best, what a level may spend to find another basin."""

SETTLED_GAIN, SETTLED_RUNS_PER_AXIS = 2e-3, 1.0
"""A level has settled when this many of its last runs gained less than this share of its total."""

RESERVE = 3
"""Real runs that are kept for the end."""
