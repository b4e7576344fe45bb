"""When a run ends, records and checkpoints."""

import math
from dataclasses import dataclass

from ringplug.declare.errors import ParameterError

MAX_RECORDS = 1_000_000
MAX_RESULT_BYTES = 4 * 2**30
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

    def __post_init__(self) -> None:
        if not math.isfinite(self.until):
            raise ParameterError(f"until must be finite (got {self.until}).")
        for name in ("every", "checkpoint_every", "checkpoint_seconds"):
            value = getattr(self, name)
            if value is not None and not 0 < value < math.inf:
                raise ParameterError(f"{name} must be positive and finite (got {value}).")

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

    def refuse_if_too_large(self, t: float, record_bytes: int) -> None:
        records = abs(self.until - t) / self.every + 1 if self.every else 2
        if records > MAX_RECORDS or records * record_bytes > MAX_RESULT_BYTES:
            raise ParameterError(
                f"This run would make {records:.3g} records, {records * record_bytes / 2**30:.3g} "
                f"GiB in all; the limits are {MAX_RECORDS:,} and {MAX_RESULT_BYTES // 2**30} GiB. "
                "Raise 'every', or name fewer columns in 'record'."
            )

    def _intervals(self, t: float, length: float) -> int:
        # The ulps keep a record's own time from counting as before it, far from t = 0.
        return math.floor((abs(t - self.origin) + 2 * math.ulp(t)) / length + _ROUND_OFF)
