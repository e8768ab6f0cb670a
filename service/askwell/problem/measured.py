"""What a simulation should match, and how far it is from that."""

from functools import cached_property
from typing import Annotated, Any, Self

import numpy as np
from pydantic import BeforeValidator, Field, model_validator

from askwell import limits
from askwell.problem.curves import Curve
from askwell.problem.fields import Input, Label, Name, Number, checked_number
from askwell.problem.scales import Floats
from askwell_common.units import conversion

MISFIT = "misfit"
SHORTFALL = 1e-6
"""Of the measured range. A solver that prints 9.999999 has reached 10."""
LONGEST_LEAD_IN = 0.1


def _series(value: Any) -> Any:
    """Checked here, so that a bad file of 100,000 points gives one message, and at once."""
    numbers = value if isinstance(value, list) else [value]
    if len(numbers) > limits.CURVE_POINTS:
        raise ValueError(f"{len(numbers)} points are over {limits.CURVE_POINTS}; thin them out")
    for index, number in enumerate(numbers):
        try:
            checked_number(number)
        except ValueError as error:
            raise ValueError(f"point {index + 1}: {error}; leave that point out") from None
    return numbers


def _sigma(value: Any) -> Any:
    return _series(value) if isinstance(value, list) else checked_number(value)


Series = Annotated[list[float], BeforeValidator(_series)]


def _lead_in(simulated: Curve, span: float) -> float:
    """How late a curve may begin: by its own first step, since solvers rarely print time 0."""
    firsts = np.sort(simulated.x)[:2]
    return min(float(firsts[-1] - firsts[0]), LONGEST_LEAD_IN * span)


class Measured(Input):
    """A curve (`x` and `y`), or a single `value`."""

    name: Name
    x: Series | None = None
    y: Series | None = None
    value: Number | None = None
    sigma: Annotated[float | list[float], BeforeValidator(_sigma)] | None = Field(
        None, description="The measurement's standard deviation: one, or one for each point."
    )
    unit: Label | None = None
    x_unit: Label | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        given = self.x is not None, self.y is not None, self.value is not None
        if given not in ((True, True, False), (False, False, True)):
            raise ValueError(f"{self.name!r} needs either x and y, or a value")
        for field, numbers in (("x", self.x), ("sigma", self.sigma)):
            if isinstance(numbers, list) and len(numbers) != self.size:
                raise ValueError(
                    f"{self.name!r} has {self.size} point(s), but {len(numbers)} in {field}"
                )
        if not (self.sigmas >= 1 / limits.MAGNITUDE).all():
            raise ValueError(f"the sigma of {self.name!r} must be above 0")
        return self

    def __eq__(self, other: object) -> bool:
        """Pydantic's own would compare the cached arrays too."""
        fields = type(self).model_fields
        return type(other) is type(self) and all(vars(self)[f] == vars(other)[f] for f in fields)

    @property
    def is_curve(self) -> bool:
        return self.y is not None

    @property
    def size(self) -> int:
        return 1 if self.y is None else len(self.y)

    @cached_property
    def curve(self) -> Curve:
        """A single value is a curve of one point."""
        return Curve(
            np.array(self.x or [0.0]), np.array(self.y or [self.value or 0], dtype=np.float64)
        )

    @cached_property
    def sigmas(self) -> Floats:
        return np.broadcast_to(np.array(1.0 if self.sigma is None else self.sigma), self.size)

    def fault_in(self, simulated: Curve) -> str | None:
        """Why this simulated curve cannot be compared with the measured one, if it cannot."""
        for index in np.flatnonzero(~np.isfinite(simulated.x) | ~np.isfinite(simulated.y))[:1]:
            point = f"x = {simulated.x[index]:g}, y = {simulated.y[index]:g}"
            return f"the curve {self.name} is not finite at point {index + 1} ({point})"
        first, last = self.curve.x.min(), self.curve.x.max()
        slack = SHORTFALL * ((last - first) or abs(last))
        if (end := simulated.x.max()) < last - slack:
            return f"the curve {self.name} ends at {end:.7g}, before the measured one ({last:.7g})"
        if (begin := simulated.x.min()) > first + slack + _lead_in(simulated, last - first):
            return (
                f"the curve {self.name} begins at {begin:.7g}, after the measured one ({first:.7g})"
            )
        return None

    def at_measured_points(self, simulated: Curve | None) -> Floats:
        """Interpolated linearly. NaN throughout for a curve that is absent or faulty."""
        if simulated is None or self.fault_in(simulated):
            return np.full(self.size, np.nan)
        if np.array_equal(simulated.x, self.curve.x):  # which need not be in order
            return simulated.y
        rising = np.argsort(simulated.x, kind="stable")
        x, y = simulated.x[rising], simulated.y[rising]
        if len(x) > 1 and x[0] < x[1]:  # continued backwards by one step
            x, y = (np.concatenate([[2 * v[0] - v[1]], v]) for v in (x, y))
        return np.asarray(np.interp(self.curve.x, x, y))

    def in_own_units(self, simulated: Curve, theirs: "Measured | None") -> Curve:
        """A curve from another session, which measured it as `theirs`. May raise `UnitError`."""
        if theirs is None:
            return simulated
        across, up = conversion(theirs.x_unit, self.x_unit), conversion(theirs.unit, self.unit)
        x, y = (
            np.array([*map(convert, numbers.tolist())]) if convert.changes else numbers
            for convert, numbers in ((across, simulated.x), (up, simulated.y))
        )
        return Curve(x, y)

    def residuals(self, simulated: Floats | float) -> Floats:
        with np.errstate(over="ignore"):
            return np.asarray((simulated - self.curve.y) / self.sigmas)
