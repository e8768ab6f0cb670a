"""Options that several variants share. Each variant sets its own defaults."""

from typing import Annotated

from pydantic import Field

from askwell.optimizers.evolution.repair import Repair
from askwell.optimizers.evolution.schedules import Deletion
from askwell.optimizers.protocol import Options

MAX_POPULATION = 10_000

RepairRule = Annotated[
    Repair,
    Field(
        description="Where a coordinate that leaves its range goes: halfway from the parent to "
        "the bound, onto the bound, to a random place, or to its mirror image."
    ),
]
ScaleFactor = Annotated[
    float, Field(gt=0, le=2, description="F, the weight of a difference between two members.")
]
CrossoverRate = Annotated[
    float, Field(ge=0, le=1, description="CR, the chance to take a coordinate from the mutant.")
]
BestFraction = Annotated[
    float,
    Field(gt=0, le=1, description="p, the best part of the population, towards which trials move."),
]
ArchiveRate = Annotated[
    float,
    Field(
        ge=0,
        le=10,
        description="The size of the archive of replaced parents, in populations; 0 for none.",
    ),
]
LearningPeriod = Annotated[
    int | None,
    Field(
        ge=1,
        le=1000,
        description="LP, the generations over which success is judged. By default a fifth of "
        "the run, from 5 to the published 50.",
    ),
]
DeletionTrigger = Annotated[
    Deletion,
    Field(
        description="Sigmoid deletion: late in the run, drop the worst member after a generation "
        "whose success rate is below the threshold (which gives the paper's tables) or above it "
        "(as the paper's text says)."
    ),
]


class EvolutionOptions(Options):
    population: int | None = Field(
        default=None,
        ge=3,
        le=MAX_POPULATION,
        description="N, the initial number of members. By default the published size, or fewer "
        "if the budget would then allow too few generations.",
    )
    repair: RepairRule = "midpoint"


class DeletionOptions(EvolutionOptions):
    """For variants whose members can be deleted, and that have no schedule of their own."""

    deletion: DeletionTrigger = "off"
    deletion_threshold: float = Field(
        default=0.7, ge=0, le=1, description="θ, the success rate that triggers a deletion."
    )
    min_population: int | None = Field(
        default=None,
        ge=3,
        le=MAX_POPULATION,
        description="The size at which deletion stops. By default the number of parameters "
        "plus one, or half the population if that is less.",
    )
