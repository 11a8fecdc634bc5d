"""Turns a device's time and a packet's arrival into a stamp. All times are in nanoseconds."""

from __future__ import annotations

from collections import deque

_SECOND = 1_000_000_000
_WINDOW = 10 * _SECOND  # 50 ppm between the clocks is 0.5 ms over this
_LARGEST_EXCESS = _SECOND // 2
_END_OF_ROS_TIME = 2**31 * _SECOND
_NEVER = 2**80  # the wrap of a clock that has none


class ClockAligner:
    """Shifts a device's clock onto the host's by the smallest delay of the last ten seconds.

    Stamps keep the device's intervals and never lie after their arrival.
    """

    def __init__(self, wrap_ns: int | None = None) -> None:
        """`wrap_ns` is the period of a device clock that wraps, such as a minute."""
        self._wrap = wrap_ns or _NEVER
        self._half_wrap = self._wrap // 2
        self._usual_excess = min(_LARGEST_EXCESS, self._half_wrap - 1)
        # Arrival, delay, and since when no packet has been quicker. The delays ascend.
        self._delays: deque[tuple[int, int, int]] = deque()
        self._device = self._arrival = self._stamp = self._wrapped = 0
        self._late_since: int | None = None

    def align(self, device_ns: int, arrival_ns: int) -> int:
        delays, half = self._delays, self._half_wrap
        # What was learnt holds only while the host's clock runs on, and a longer gap than half a
        # wrap would be taken for a shorter one.
        gap, self._arrival = arrival_ns - self._arrival, arrival_ns
        if not -_SECOND <= gap <= half:
            delays.clear()
            self._late_since = None
        delay = arrival_ns - device_ns - self._wrapped
        if delays and not 0 <= delay - delays[0][1] <= self._usual_excess:
            delay = self._unusual(delay, device_ns, arrival_ns)
        else:
            self._late_since = None
        since = arrival_ns
        while delays and delays[-1][1] >= delay:
            since = delays.pop()[2]
        delays.append((arrival_ns, delay, since))
        # Its successor must be the best of a whole second, by when a backlog has cleared.
        while arrival_ns - delays[0][0] > _WINDOW and arrival_ns - delays[1][2] > _SECOND:
            delays.popleft()
        stamp = arrival_ns - (delay - delays[0][1])
        # Packets that arrive together at the start would otherwise share a stamp.
        if 0 <= self._stamp - stamp < _LARGEST_EXCESS // 100 and self._step_to(device_ns) > 0:
            stamp = self._stamp + 1
        self._device, self._stamp = device_ns, stamp
        return stamp

    def _unusual(self, delay: int, device_ns: int, arrival_ns: int) -> int:
        """The delay of a packet that is the quickest yet, very late, or the first after a wrap."""
        least = self._delays[0][1]
        excess = self._shortest(delay - least)
        self._wrapped += delay - least - excess
        if excess <= _LARGEST_EXCESS:
            self._late_since = None
        elif self._clock_has_jumped(self._step_to(device_ns), arrival_ns):
            self._delays.clear()
            self._late_since = None
        return least + excess

    def _step_to(self, device_ns: int) -> int:
        return self._shortest(device_ns - self._device)

    def _shortest(self, difference: int) -> int:
        """The shortest way round the wrap."""
        return (difference + self._half_wrap) % self._wrap - self._half_wrap

    def _clock_has_jumped(self, step: int, arrival_ns: int) -> bool:
        """The packet is very late. A backlog clears, whereas a changed clock stays late."""
        if abs(step) > _SECOND:
            return True
        if self._late_since is None:
            self._late_since = arrival_ns
        return arrival_ns - self._late_since > _SECOND


class Stamper:
    """Applies `time_source` to one device's packets."""

    def __init__(self, time_source: str, wrap_ns: int | None = None) -> None:
        self.time_source = time_source
        self.clock_offset_ns: int | None = None  # arrival minus the device's UTC
        self._aligner = ClockAligner(wrap_ns)

    def uses_device_time(self, arrival_ns: int | None) -> bool:
        return arrival_ns is None or self.time_source == "device"

    def stamp(self, arrival_ns: int | None, utc_ns: int | None, ticks_ns: int | None) -> int | None:
        """`ticks_ns` is any steady clock of the device's. None if the time asked for is unknown."""
        if arrival_ns is not None and utc_ns is not None:
            self.clock_offset_ns = arrival_ns - utc_ns
        if arrival_ns is None or self.time_source == "device":
            return representable(utc_ns)
        if self.time_source == "host" or ticks_ns is None:
            return representable(arrival_ns)
        return representable(self._aligner.align(ticks_ns, arrival_ns))


def representable(time_ns: int | None) -> int | None:
    """The time, or None if a ROS stamp cannot hold it."""
    return time_ns if time_ns is not None and 0 < time_ns < _END_OF_ROS_TIME else None
