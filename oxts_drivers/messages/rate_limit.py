"""Lowers a topic's rate."""

from __future__ import annotations

import math


class RateLimit:
    """Goes by stamps, so a recording gives the same messages at any speed."""

    def __init__(self, rate: float) -> None:
        """Rate 0 lets everything pass."""
        self._period_ns = math.ceil(1e9 / rate) if rate else 0
        self._due_ns = 0

    def passes(self, stamp_ns: int) -> bool:
        period = self._period_ns
        if not period:
            return True
        # The slack keeps a stamp that is a hair early from costing a whole packet interval.
        overdue = stamp_ns - self._due_ns + min(period // 4, 1_000_000)
        if -2 * period <= overdue < 0:
            return False
        self._due_ns = (self._due_ns if 0 <= overdue < period else stamp_ns) + period
        return True
