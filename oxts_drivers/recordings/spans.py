"""The stretches of time in which a device sends."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

LONG_GAP_NS = 60 * 10**9
_LARGEST_DISORDER_NS = 900_000_000
_MOST = 10_000


class Spans:
    """Each is a start and an end. A long gap lies between two."""

    def __init__(self) -> None:
        self.each: list[list[int]] = []
        self.is_sure = True  # otherwise time goes back, or is not known throughout

    def add(self, time_ns: int | None) -> None:
        if not (time_ns and self.is_sure):
            self.is_sure = False
        elif not self.each or (step := time_ns - self.each[-1][1]) > LONG_GAP_NS:
            self.each.append([time_ns, time_ns])
            self.is_sure = len(self.each) < _MOST
        elif step > 0:
            self.each[-1][1] = time_ns
        elif step < -_LARGEST_DISORDER_NS:
            self.is_sure = False

    def add_all(self, times_ns: list[int]) -> None:
        ends = min(times_ns), max(times_ns)
        for time_ns in ends if ends[1] - ends[0] < _LARGEST_DISORDER_NS else times_ns:
            self.add(time_ns)

    def add_steps(self, times_ns: NDArray[np.int64], steps_ns: NDArray[np.int64]) -> None:
        """The same, given how much later each is than the one before."""
        if steps_ns.min() < -_LARGEST_DISORDER_NS or times_ns.min() <= 0:
            self.is_sure = False
        for run in np.split(times_ns, np.flatnonzero(steps_ns[1:] > LONG_GAP_NS) + 1):
            self._add_run(int(run[0]), int(run.max()))

    def extend(self, later: Spans) -> None:
        self.is_sure &= later.is_sure and bool(later.each)
        for start, end in later.each:
            self._add_run(start, end)

    def _add_run(self, start_ns: int, end_ns: int) -> None:
        self.add(start_ns)
        if self.is_sure:
            self.each[-1][1] = max(end_ns, self.each[-1][1])
