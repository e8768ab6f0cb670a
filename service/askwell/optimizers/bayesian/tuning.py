"""The tuned constants of the model-based searches, each with its reason.

Distances are shares of the parameters' ranges. The priors of the models are in `gp.priors`.
"""

# The first runs

POINTS_PER_AXIS, NOISY_POINTS_PER_AXIS, EXTRA_POINTS = 0.67, 2.5, 1.9
"""Fewer than a gradient needs: a model's steps find the rest while they descend."""

FIRST_STEP, STEP_FROM_START, NOISY_FIRST_STEP = 0.12, 0.04, 0.22
"""Per axis. Extremes are where simulations fail; a start that beats the centre is likely to be
close; and amid noise only results that lie far apart show a trend."""

LONE_SUCCESS_REACH = 0.15
"""If just one run has worked, a second is likeliest to work close to it."""

UNTRIED_EVERY = 3
"""Often enough to reach a new choice soon, without a long list of them taking every run."""

# The models

LARGEST_MODEL = 120
"""Bounds the time of an ask, whatever the length of the run."""

NEIGHBOURS_PER_AXIS, FEWEST_NEIGHBOURS = 8, 6
"""What a local model sees: enough for curvature, and few enough to zoom in."""

REFIT_AFTER = 0.06
"""New results, as a share of the old. Fewer enter a model at once, but hardly move its fit."""

RESTART_FIT_EVERY = 7
"""Fits continue from the last one, and this often also start afresh, to escape a bad habit."""

# The trust region

REGION_SHAPE = 0.8
"""How far the region follows the model's frame: 0 would be a ball, and 1 the frame itself."""

REGION_NEIGHBOURS_PER_AXIS, REGION_SHARE_OF_GAP = 1.3, 0.95
"""The radius is this share of the distance to that many nearest neighbours, and two more."""

LARGEST_REGION, SMALLEST_REGION = 0.16, 0.05
"""Radii, as shares of the box's diagonal. The lower limit holds only where small steps are futile:
amid noise, and where the fine coordinates may have to follow a jump of a coarse one."""

# Steps

LOCAL_PENDING_GAP, GLOBAL_PENDING_GAP = 1e-4, 0.03
CROWD = 0.01
"""Runs that are out together would otherwise find out the same."""

LEAST_EXTRA_GAIN = 0.01
"""What a run right next to a pending one must promise, relative to what that one does."""

LAST_STRETCH = 0.85
"""From this share of the budget on, there would be no runs left to follow up a discovery."""

LOCAL_STD_FACTOR = 1.15
NOISY_STD_FACTOR, LAST_NOISY_STD_FACTOR = 2.3, 0.7
"""Runs around the optimum locate it best, but only a point that was run can be recommended."""

NEAR_REPEAT, NEAR_REPEAT_PRICE = 0.001, 30
"""A run this close to another is the same design to a user, so it must promise this many times
the tolerance."""

SETTLED, BASIN_RADIUS = 3e-3, 0.12
"""Once a local step promises less than the first's share of the gain so far, the best
basin is known. Global steps then keep the second away from it, per axis."""

SURROUNDINGS, BOUND_AVERSION = 0.1, 1.5
"""For global steps: the standard deviation, per axis, of what a run shows, and a power on
the share of it that lies inside the box."""

GLOBAL_GAP = 0.01
"""Per axis. Finer detail is for local steps."""

GLOBAL_STD_FACTOR = 1.4
"""Fitted hyperparameters make a model surer than it should be."""

FIRST_REACH, REACH_AFTER_MISS = 0.4, 1.1
"""Global steps start near the best result, and look farther with each that finds nothing."""

FRONT_GAP = 1e-4
"""With several objectives there are no local steps, so global ones see all detail."""

TRUST_IN_GLOBAL = 0.5
"""A global model promises more than it keeps, as it is asked about places it has not seen."""

TRUST_AFTER_MISS = 0.9
"""For each step of either kind since the last that kept its promise."""

BAD_MISS = 4
"""Further misses for a global result that is worse than the first few. A single bowl is high
everywhere far from its bottom, while other basins show as fair results."""

TRUST_IN_LAST_STRETCH = 1e-4

# Failures, limits, trade-offs and noise

FAILURE_AVERSION, AVERSION_GROWTH, RECENT = 4, 3, 4
"""While there are failures among the last few results: a power on the chance of success, and its
factor for each of them. Otherwise the untested promise of a failing region draws most runs."""

CAUTION = 1.0
"""In standard deviations."""

HOPELESS = 0.01
"""A chance of meeting the limits that is not worth a run."""

WIDE_EVERY = 3
"""With several objectives: how often a step favours the ends of the front."""

KNOWN_FRONT, SCOUT_EVERY = 10, 5
"""Once the front has this many points, a run goes far from all others this often. A model of runs
that all lie on one front is sure that there is no other, and there are always gaps to fill."""

REPEAT_EVERY = 15
MOST_RUNS_AT_A_POINT = 3
"""A few repeats tell noise from ripples. More would teach less than new points do."""

# Long budgets

SHORTEST_REST = 600
"""With fewer evaluations left, a population has no time to converge."""

EVOLVED_PER_MODELLED = 9
"""Model steps go on polishing the best point beside the evolution."""

FOUNDER_GAP = 0.05
"""Per axis. The very best results lie in one spot, where a population would have nothing to mix."""

# The remaining gain

GAIN_WINDOW = 5
"""With one more for each parameter: how many of the latest runs show the pace of progress."""

NEAR_STEPS, FAR_STEPS, FAR_STEPS_AMONG_HILLS = 10, 4, 15
"""How often the promise of one local or global step counts. The global model expects other basins
whatever it has seen, so it counts for less until a hill has shown."""
