"""Lowers a topic's rate."""

from __future__ import annotations

import math


class RateLimit:
    """Goes by stamps, so a recording gives the same messages at any speed."""

    def __init__(self, rate: float) -> None:
        """Rate 0 lets everything pass."""
        self._period_ns = math.ceil(1e9 / rate) if rate else 0
        # The slack keeps a stamp that is a hair early from costing a whole packet interval.
        self._slack_ns = min(self._period_ns // 4, 1_000_000)
        self._make_due(0)

    def passes(self, stamp_ns: int) -> bool:
        if self._closed_ns <= stamp_ns < self._open_ns:
            return False
        if period := self._period_ns:
            is_on_time = 0 <= stamp_ns - self._open_ns < period
            self._make_due((self._open_ns + self._slack_ns if is_on_time else stamp_ns) + period)
        return True

    def _make_due(self, due_ns: int) -> None:
        """A stamp from much earlier passes too, since the clock has then gone back."""
        self._open_ns = due_ns - self._slack_ns
        self._closed_ns = self._open_ns - 2 * self._period_ns
