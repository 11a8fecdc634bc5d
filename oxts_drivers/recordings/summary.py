"""What can be said of one device's data."""

from __future__ import annotations

import heapq
import math
from collections import Counter
from dataclasses import dataclass, field
from enum import IntEnum
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from oxts_drivers.recordings.spans import Spans

_MOST_LISTED = 5
_BATCH = 4096
_BUCKETS_PER_E = 100  # steps within about 1 % of each other are counted together


class Gap(NamedTuple):
    at_s: float  # after the first packet
    length_s: float


@dataclass
class Summary:
    """None is unknown. Times are Unix nanoseconds."""

    format: str | None = None
    serial_number: str | None = None
    firmware: str | None = None
    packets: int = 0  # intact
    bytes: int = 0
    rejected: int = 0  # damaged packets or stretches
    skipped_bytes: int | None = None  # in those
    start_utc_ns: int | None = None  # by the device's clock
    end_utc_ns: int | None = None
    first_arrival_ns: int | None = None  # by the host's
    last_arrival_ns: int | None = None
    clock_offset_s: float | None = None  # the latest arrival minus the device's UTC
    duration_s: float | None = None
    rate_hz: float | None = None  # apart from gaps
    gaps: int = 0
    gap_seconds: float = 0.0
    longest_gaps: list[Gap] = field(default_factory=list)
    backward_steps: int = 0
    state: str | None = None  # the latest
    fix: str | None = None  # likewise
    fix_shares: dict[str, float] = field(default_factory=dict)  # from 0 to 1, largest first
    details: dict[str, object] = field(default_factory=dict)  # what only this kind of device has
    warnings: list[str] = field(default_factory=list)  # why its data may mislead

    def __post_init__(self) -> None:
        self.spans = Spans()  # by the device's clock; for seeking, and not shown


def words(enum: type[IntEnum], number: int | None) -> str:
    if number is None or number < 0:
        return "unknown"
    names = {int(member): member.name for member in enum}
    return names.get(number, str(number)).lower().replace("_", " ")


def shares(enum: type[IntEnum], counts: Counter[int | None]) -> dict[str, float]:
    named: Counter[str] = Counter()
    for number, count in counts.items():
        named[words(enum, number)] += count
    return {name: count / counts.total() for name, count in named.most_common() if count}


class Timeline:
    """Rate and gaps, in bounded memory. A gap is a step over `slack` times the median one."""

    def __init__(self, slack: float = 1.5, shortest_gap_ns: int = 0) -> None:
        self._slack, self._shortest_gap_ns = slack, shortest_gap_ns
        self._pending: list[int] = []
        self._first: int | None = None
        self._last = self.earliest = self.latest = 0
        self._backward = self._simultaneous = 0
        self.spans = Spans()
        self._counts: Counter[int] = Counter()
        self._sums: Counter[int] = Counter()
        self._longest: list[tuple[int, int]] = []  # step, and the time before it

    def add(self, time_ns: int) -> None:
        if 0 <= time_ns < 2**62:
            self._pending.append(time_ns)
            if len(self._pending) >= _BATCH:
                self._take_pending()

    def extend(self, times: NDArray[np.int64]) -> None:
        if not len(times):
            return
        if self._first is None:
            self._first = self._last = self.earliest = self.latest = int(times[0])
            self._simultaneous = -1
        self.earliest = min(self.earliest, int(times.min()))
        self.latest = max(self.latest, int(times.max()))
        steps = np.diff(times, prepend=self._last)
        self._last = int(times[-1])
        self.spans.add_steps(times, steps)
        # Nearly all steps are alike, so runs of equal ones are counted.
        starts = np.flatnonzero(np.concatenate([[True], steps[1:] != steps[:-1]]))
        lengths = np.diff(starts, append=len(steps))
        for start, step, count in np.column_stack([starts, steps[starts], lengths]).tolist():
            if step > 0:
                self._count(step, count, int(times[start]) - step)
            elif step < 0:
                self._backward += count
            else:
                self._simultaneous += count

    def describe(self, summary: Summary, is_utc: bool = True) -> None:
        self._take_pending()
        if self._first is None:
            return
        if is_utc:
            summary.start_utc_ns, summary.end_utc_ns = self.earliest, self.latest
            summary.spans = self.spans
        summary.duration_s = (self.latest - self.earliest) / 1e9
        summary.backward_steps = self._backward
        if not self._counts:
            return
        buckets = sorted(self._counts)
        counts = np.array([self._counts[bucket] for bucket in buckets])
        sums = np.array([self._sums[bucket] for bucket in buckets], float)
        steps = sums / counts
        limit = self._slack * steps[np.searchsorted(np.cumsum(counts), counts.sum() / 2)]
        usual = steps <= max(limit, self._shortest_gap_ns)
        summary.rate_hz = float(
            (counts[usual].sum() + self._simultaneous) / sums[usual].sum() * 1e9
        )
        summary.gaps = int(counts[~usual].sum())
        summary.gap_seconds = float(sums[~usual].sum()) / 1e9
        summary.longest_gaps = [
            Gap((before - self._first) / 1e9, step / 1e9)
            for step, before in sorted(self._longest, reverse=True)[: summary.gaps]
        ]

    def _count(self, step: int, count: int, before: int) -> None:
        bucket = round(math.log(step) * _BUCKETS_PER_E)
        self._counts[bucket] += count
        self._sums[bucket] += step * count
        for index in range(min(count, _MOST_LISTED)):
            keep = heapq.heappush if len(self._longest) < _MOST_LISTED else heapq.heappushpop
            keep(self._longest, (step, before + index * step))

    def _take_pending(self) -> None:
        pending, self._pending = self._pending, []
        self.extend(np.array(pending, np.int64))
