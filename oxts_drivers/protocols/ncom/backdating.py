"""Gives a time to the packets that came before the minute was known."""

from __future__ import annotations

from collections.abc import Iterable

from oxts_drivers.protocols.gps_time import MILLISECOND
from oxts_drivers.protocols.minute_clock import is_continuous, step_ms
from oxts_drivers.protocols.ncom.events import Event, Navigation

MOST_HELD = 250  # the minute comes in every tenth packet


class Backdater:
    """Holds such packets until a later one has the full time. Events keep their order."""

    def __init__(self) -> None:
        self._held: list[Event] = []
        self._untimed = 0  # of those; triggers do not count

    def feed(self, events: Iterable[Event]) -> list[Event]:
        ready: list[Event] = []
        for event in events:
            if not isinstance(event, Navigation):
                (self._held if self._held else ready).append(event)
            elif event.gps_time_ns is None and event.measurement.millisecond is not None:
                self._held.append(event)
                self._untimed += 1
                while self._untimed > MOST_HELD:
                    ready.append(self._held.pop(0))
                    self._untimed -= isinstance(ready[-1], Navigation)
            else:
                if self._held:
                    ready += self._release(event.gps_time_ns)
                ready.append(event)
        return ready

    def flush(self) -> list[Event]:
        return self._release(None)

    def _release(self, later_ns: int | None) -> list[Event]:
        held, self._held, self._untimed = self._held, [], 0
        for index, event in reversed(list(enumerate(held))):
            if later_ns is None:
                break
            if isinstance(event, Navigation) and event.measurement.millisecond is not None:
                step = step_ms(event.measurement.millisecond, later_ns // MILLISECOND)
                later_ns = later_ns - step * MILLISECOND if is_continuous(step) else None
                held[index] = event._replace(gps_time_ns=later_ns)
        return held
