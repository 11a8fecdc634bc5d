"""Plays recorded times at a chosen speed."""

from __future__ import annotations

import time

from oxts_drivers.links.waker import Waker

# A longer pause, or a step back, is jumped over: sitting it out would look like a hang.
_LONGEST_PAUSE_NS, _LARGEST_STEP_BACK_NS = 5_000_000_000, 2_000_000_000


class Pacer:
    def __init__(self, speed: float, stop: Waker) -> None:
        """Speed 0 never waits."""
        self._speed = speed
        self._stop = stop
        self._latest_ns: int | None = None
        self._due = 0.0

    def wait_for(self, recorded_ns: int) -> None:
        if not self._speed:
            return
        step = None if self._latest_ns is None else recorded_ns - self._latest_ns
        if step is None or not -_LARGEST_STEP_BACK_NS <= step <= _LONGEST_PAUSE_NS:
            self._latest_ns, self._due = recorded_ns, time.monotonic()
        elif step > 0:
            self._latest_ns = recorded_ns
            self._due += step / 1e9 / self._speed
            if (remaining := self._due - time.monotonic()) > 0:
                self._stop.wait(remaining)
