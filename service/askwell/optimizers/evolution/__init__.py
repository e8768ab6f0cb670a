"""The differential evolution family: one engine, small parts, and a short file for each paper."""

from askwell.optimizers.evolution.variants.code import Code
from askwell.optimizers.evolution.variants.ctbade import Ctbade
from askwell.optimizers.evolution.variants.de import De
from askwell.optimizers.evolution.variants.degl import Degl
from askwell.optimizers.evolution.variants.epsde import Epsde
from askwell.optimizers.evolution.variants.jade import Jade
from askwell.optimizers.evolution.variants.jade_sigmoid import SigmoidJade
from askwell.optimizers.evolution.variants.jde import Jde
from askwell.optimizers.evolution.variants.lshade import LShade
from askwell.optimizers.evolution.variants.multide import MultiDe
from askwell.optimizers.evolution.variants.ode import Ode
from askwell.optimizers.evolution.variants.sade import Sade
from askwell.optimizers.evolution.variants.shade import Shade
from askwell.optimizers.protocol import Optimizer

ALGORITHMS: tuple[type[Optimizer], ...] = (
    SigmoidJade,
    Jade,
    MultiDe,
    Ctbade,
    De,
    Jde,
    Degl,
    Ode,
    Sade,
    Code,
    Epsde,
    Shade,
    LShade,
)
