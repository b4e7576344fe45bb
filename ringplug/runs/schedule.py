"""When a run ends, records and checkpoints."""

import math
from dataclasses import dataclass
from numbers import Integral

from ringplug.declare.errors import ParameterError

_ROUND_OFF = 1e-9  # of an interval


@dataclass(frozen=True)
class Schedule:
    """Records fall on ``origin + k * every`` and on ``until``."""

    origin: float
    until: float
    every: float | None
    columns: tuple[str, ...] | None  # None is all that there are at each record
    checkpoint_every: float | None
    checkpoint_seconds: float
    records_per_snapshot: int = 1

    def __post_init__(self) -> None:
        if not math.isfinite(self.until):
            raise ParameterError(f"until must be finite (got {self.until}).")
        for name in ("every", "checkpoint_every", "checkpoint_seconds"):
            value = getattr(self, name)
            if value is not None and not 0 < value < math.inf:
                raise ParameterError(f"{name} must be positive and finite (got {value}).")
        count = self.records_per_snapshot
        if isinstance(count, bool) or not isinstance(count, Integral) or count < 1:
            raise ParameterError(
                f"records_per_snapshot must be a whole number from 1 up (got {count!r})."
            )

    @property
    def direction(self) -> float:
        return math.copysign(1.0, self.until - self.origin)

    def next_record(self, t: float) -> float:
        if self.every is None:
            return self.until
        interval = self.direction * self.every
        following = self.origin + interval * (self._intervals(t, self.every) + 1)
        return following if (self.until - following) / interval > _ROUND_OFF else self.until

    def checkpoint_due(self, last: float, t: float) -> bool:
        every = self.checkpoint_every
        return every is not None and self._intervals(t, every) > self._intervals(last, every)

    def records_after(self, t: float) -> float:
        """Return about how many records are still to come."""
        left = abs(self.until - t)
        return max(left / self.every, 1) if self.every and left else float(left > 0)

    def _intervals(self, t: float, length: float) -> int:
        # The ulps keep a record's own time from counting as before it, far from t = 0.
        return math.floor((abs(t - self.origin) + 2 * math.ulp(t)) / length + _ROUND_OFF)
