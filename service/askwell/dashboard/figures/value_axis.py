"""An axis on which results stay legible, though they span decades or hold a penalty of 1e30."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass
from typing import Literal

from askwell import limits
from askwell.dashboard.figures.common import Json, titled

Scale = Literal["auto", "linear", "log"]

LOG_RATIO = 100
# The gap that sets outliers apart, as a multiple of the others' span, and the share they may be.
PENALTIES = 1000, 0.6
STRAGGLERS = 4, 0.1
FEWEST_INLIERS = 4


@dataclass(frozen=True)
class ValueAxis:
    low: float
    high: float
    log: bool
    can_be_log: bool

    @classmethod
    def fitting(
        cls, values: Iterable[float], keep: Collection[float] = (), scale: Scale = "auto"
    ) -> "ValueAxis":
        """Outliers are left beyond its ends, unless they are among `keep`."""
        everything = sorted({*values, *keep}) or [0.0]
        inliers = _without(everything, *PENALTIES)
        low, high = min([inliers[0], *keep]), max([inliers[-1], *keep])
        log = low > 0 and (scale == "log" or (scale == "auto" and high / low > LOG_RATIO))
        can_be_log = low > 0
        if not log:
            inliers = _without(inliers, *STRAGGLERS)
            low, high = min([inliers[0], *keep]), max([inliers[-1], *keep])
        # A margin, so that an outlier is not taken for the last of the others.
        margin = 0.08 * (high - low)
        if everything[0] < low:
            low = low / 2 if log else low - margin
        if everything[-1] > high:
            high = high * 2 if log else high + margin
        return cls(low, high, log, can_be_log)

    def place(self, value: float) -> float:
        within = min(max(value, self.low), self.high)
        return min(max(within, -limits.MAGNITUDE), limits.MAGNITUDE)

    def holds(self, value: float) -> bool:
        return self.low <= value <= self.high

    def layout(self, title: str) -> Json:
        return titled(title, type="log" if self.log else "linear", uirevision=str(self.log))


def _without(ascending: list[float], gap: float, share: float) -> list[float]:
    below = ascending[: _count_inliers(ascending, gap, share)]
    mirrored = [-value for value in reversed(below)]
    return below[-_count_inliers(mirrored, gap, share) :]


def _count_inliers(ascending: list[float], gap: float, share: float) -> int:
    total = len(ascending)
    for count in range(max(total - max(int(share * total), 1), FEWEST_INLIERS), total):
        span = ascending[count - 1] - ascending[0]
        if gap * span < ascending[count] - ascending[count - 1]:
            return count
    return total
