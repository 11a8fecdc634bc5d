"""The RCP8's two clocks: a millisecond counter in the status, and the time packet."""

from __future__ import annotations

from datetime import datetime, timedelta, timezone
from typing import NamedTuple

from oxts_drivers.protocols.rcp8.framing import TIME, frame
from oxts_drivers.protocols.rcp8.status_table import TimeFields
from oxts_drivers.protocols.table import Layout

COUNTER_WRAP = 1 << 14  # ms
_LARGEST_JITTER = 500  # ms
_LAYOUT = Layout(TimeFields)
_EPOCH = datetime(1970, 1, 1, tzinfo=timezone.utc)
_HUNDREDTH, _HUNDREDTH_NS = timedelta(milliseconds=10), 10_000_000


class Time(NamedTuple):
    utc_ns: int
    status: int = 0  # meaning unknown


def decode_time(packet: bytes) -> Time:
    """Raises ValueError unless it holds a real date from this century."""
    if len(packet) != _LAYOUT.size + 1:
        raise ValueError(f"a time packet cannot have {len(packet)} bytes")
    fields = _LAYOUT.decode(packet)
    if not 2000 <= fields.year < 2100:
        raise ValueError(f"the year {fields.year} is not plausible")
    when = datetime(*fields[:6], fields.hundredths * 10_000, timezone.utc)
    return Time((when - _EPOCH) // _HUNDREDTH * _HUNDREDTH_NS, fields.status)


def encode_time(time: Time) -> bytes:
    when = _EPOCH + time.utc_ns // _HUNDREDTH_NS * _HUNDREDTH
    fields = TimeFields(*when.timetuple()[:6], when.microsecond // 10_000, time.status)
    return frame(TIME, _LAYOUT.encode(fields)[1:])


class MillisecondCounter:
    """Unwraps the counter, from 0 at its first value. A damaged value spoils only itself."""

    def __init__(self) -> None:
        self._count: int | None = None
        self._arrival_ns: int | None = None
        self._total = self._step = 0

    def unwrap(self, count: int, arrival_ns: int | None = None) -> int:
        """Without arrival times, a gap loses its whole multiples of 16.384 s."""
        step = 0 if self._count is None else (count - self._count) % COUNTER_WRAP
        elapsed = (arrival_ns - self._arrival_ns) / 1e6 if arrival_ns and self._arrival_ns else 0
        if elapsed > COUNTER_WRAP / 2:
            longer = step + round((elapsed - step) / COUNTER_WRAP) * COUNTER_WRAP
            # Otherwise it was no silence, but a restart or a step of the host's clock.
            step = longer if abs(elapsed - longer) < _LARGEST_JITTER else step
        elif 0 <= self._step + step - COUNTER_WRAP < COUNTER_WRAP // 8:
            step -= COUNTER_WRAP  # a whole turn in two packets: the one between was damaged
        elif arrival_ns and COUNTER_WRAP - step < _LARGEST_JITTER:
            step -= COUNTER_WRAP  # a datagram that was overtaken
        self._count, self._arrival_ns, self._step = count, arrival_ns, step
        self._total += step
        return self._total
