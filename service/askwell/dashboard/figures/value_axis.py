"""An axis on which results stay legible, though they span decades or hold a penalty of 1e30."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass
from typing import Literal

from askwell.dashboard.figures.common import Json, bounded, titled

Scale = Literal["auto", "linear", "log"]

LOG_RATIO = 100
GAP = 4
"""What sets outliers apart, as a multiple of the span of the others."""
OUTLYING_SHARE = 0.1
FEWEST_INLIERS = 4


@dataclass(frozen=True)
class ValueAxis:
    low: float
    high: float
    log: bool
    can_be_log: bool

    @classmethod
    def fitting(
        cls,
        values: Iterable[float],
        keep: Collection[float] = (),
        scale: Scale = "auto",
        penalties: Collection[float] = (),
    ) -> "ValueAxis":
        """Penalties lie beyond its ends, and on a linear scale outliers too, but for `keep`."""
        everything = sorted({*values, *keep}) or [0.0]
        real = [value for value in everything if value not in penalties] or everything
        inliers = _without_outliers(real)
        low, high = min([inliers[0], *keep]), max([inliers[-1], *keep])
        can_be_log = low > 0
        log = can_be_log and (scale == "log" or (scale == "auto" and high / low > LOG_RATIO))
        if log:
            low, high = min(low, *(value for value in real if value > 0)), max(high, real[-1])
        # A margin, so that an outlier is not taken for the last of the others.
        margin = 0.08 * (high - low)
        if everything[0] < low:
            low = low / 2 if log else low - margin
        if everything[-1] > high:
            high = high * 2 if log else high + margin
        return cls(low, high, log, can_be_log)

    def place(self, value: float) -> float:
        return bounded(min(max(value, self.low), self.high))

    def holds(self, value: float) -> bool:
        return self.low <= value <= self.high

    def layout(self, title: str) -> Json:
        return titled(title, type="log" if self.log else "linear", uirevision=str(self.log))


def _without_outliers(ascending: list[float]) -> list[float]:
    below = ascending[: _count_inliers(ascending)]
    return below[-_count_inliers([-value for value in reversed(below)]) :]


def _count_inliers(ascending: list[float]) -> int:
    total = len(ascending)
    for count in range(max(total - max(int(OUTLYING_SHARE * total), 1), FEWEST_INLIERS), total):
        span = ascending[count - 1] - ascending[0]
        if GAP * span < ascending[count] - ascending[count - 1]:
            return count
    return total
