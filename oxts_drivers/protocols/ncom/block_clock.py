"""`MinuteClock` and `Backdater` for many packets at once. Times are GPS milliseconds."""

from __future__ import annotations

import numpy as np

from oxts_drivers.protocols import minute_clock
from oxts_drivers.protocols.gps_time import MILLISECOND, SECOND
from oxts_drivers.protocols.minute_clock import is_continuous, step_ms
from oxts_drivers.protocols.ncom.backdating import MOST_HELD
from oxts_drivers.protocols.ncom.block_fields import UNKNOWN, Array, hold, spans
from oxts_drivers.protocols.ncom.decoder import PREAMBLE_HOLDS_MS

_NEVER = -(2**62)  # an unknown time, which no sum of steps makes positive


class BlockClock:
    def __init__(self) -> None:
        self._time = _NEVER
        self._millisecond = 0
        self._arrival_ns: int | None = None
        self._seed: int | None = None

    def advance(
        self, millisecond: Array, arrival_ns: Array | None, said: Array, seeds: dict[int, int]
    ) -> Array:
        """`said` is each packet's own minute, and `seeds` the one given just before a packet.

        Either may be UNKNOWN. A seed after the last packet is kept for the next call.
        """
        count = len(millisecond)
        if self._seed is not None:
            seeds = {0: self._seed, **seeds}
        self._seed = seeds.get(count)
        if not count:
            return millisecond
        step = np.diff(millisecond, prepend=self._millisecond)
        jumps = np.flatnonzero(abs(step) >= 30000)
        step[jumps] = (step[jumps] + 30000) % 60000 - 30000
        is_anchor = (said != UNKNOWN) | ~self._bridges(step, arrival_ns)
        minute = said.copy() if seeds else said
        for index, seed in seeds.items():
            if index < count and said[index] == UNKNOWN:
                is_anchor[index] = True
                minute[index] = seed if int(millisecond[index]) in PREAMBLE_HOLDS_MS else UNKNOWN

        anchors, elapsed = np.flatnonzero(is_anchor), np.cumsum(step)
        known = minute[anchors] * 60000 + millisecond[anchors]
        starts = np.where(minute[anchors] == UNKNOWN, _NEVER, known) - elapsed[anchors]
        time: Array = elapsed + hold(self._time, starts, spans(anchors, count))
        self._time, self._millisecond = int(time[-1]), int(millisecond[-1])
        self._arrival_ns = None if arrival_ns is None else int(arrival_ns[-1])
        return np.maximum(time, UNKNOWN, out=time)

    def _bridges(self, step: Array, arrival_ns: Array | None) -> Array:
        continuous = (step >= minute_clock.SMALLEST_STEP_MS) & (
            step <= minute_clock.LARGEST_STEP_MS
        )
        if arrival_ns is None:
            return continuous
        silence = np.diff(arrival_ns, prepend=self._arrival_ns or 0)
        borne_out = (step > 0) & (abs(step * MILLISECOND - silence) < SECOND)
        bridged: Array = (silence < minute_clock.LONGEST_BRIDGED_SILENCE) & (continuous | borne_out)
        if self._arrival_ns is None:
            bridged[0] = continuous[0]
        return bridged


def backdate(time: Array, millisecond: Array) -> int:
    """Fills in `time` where it can. Returns how many packets at the end must wait for more."""
    waits = (time == UNKNOWN) & (millisecond != UNKNOWN)
    if not waits.any():
        return 0
    edges = np.flatnonzero(np.diff(waits, prepend=False, append=False)).tolist()
    for first, end in zip(edges[::2], edges[1::2], strict=True):
        if end == len(time):
            return int(min(end - first, MOST_HELD))
        later = int(time[end])
        for index in reversed(range(max(first, end - MOST_HELD), end)):
            step = step_ms(int(millisecond[index]), later)
            if later == UNKNOWN or not is_continuous(step):
                break
            time[index] = later = later - step
    return 0
