"""Gives a time to the target and lane packets that came before the minute was known."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterable

from oxts_drivers.protocols.gps_time import MILLISECOND
from oxts_drivers.protocols.minute_clock import is_continuous, step_ms
from oxts_drivers.protocols.rcom.events import Event, Lane, Target

_MOST_HELD = 2500  # over 2 s of four targets, the lane and five wrapped units at 100 Hz


class Backdater:
    """Holds such packets until a later one has the full time. Events keep their order."""

    def __init__(self) -> None:
        self._held: deque[Event] = deque()

    def feed(self, events: Iterable[Event]) -> list[Event]:
        ready: list[Event] = []
        for event in events:
            if not isinstance(event, Target | Lane) or event.measurement.millisecond is None:
                (self._held or ready).append(event)
            elif event.gps_time_ns is None:
                self._held.append(event)
            else:
                if self._held:
                    self._date_back_from(event.gps_time_ns)
                    ready += self.flush()
                ready.append(event)
            if len(self._held) > _MOST_HELD:
                ready.append(self._held.popleft())
        return ready

    def flush(self) -> list[Event]:
        held, self._held = self._held, deque()
        return list(held)

    def _date_back_from(self, time_ns: int) -> None:
        for index, event in reversed(list(enumerate(self._held))):
            if isinstance(event, Target | Lane) and event.measurement.millisecond is not None:
                step = step_ms(event.measurement.millisecond, time_ns // MILLISECOND)
                if not is_continuous(step):
                    return
                time_ns -= step * MILLISECOND
                self._held[index] = event._replace(gps_time_ns=time_ns)
