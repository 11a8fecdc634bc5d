"""Decodes one unit's bytes and stamps the events."""

from __future__ import annotations

from oxts_drivers.geometry.clock import Stamper, representable
from oxts_drivers.protocols.gps_time import MILLISECOND, MINUTE
from oxts_drivers.protocols.minute_clock import step_ms
from oxts_drivers.protocols.ncom import Backdater, Decoder, Event, Navigation, Trigger


class StampedDecoder:
    def __init__(self, time_source: str) -> None:
        self.decoder = Decoder()
        self.stamper = Stamper(time_source, wrap_ns=MINUTE)
        self._wants_device_time = time_source == "device"
        self._backdater = Backdater()
        self._arrival_ns: int | None = None
        self._reference: tuple[int, Navigation] | None = None

    def feed(
        self, data: bytes, arrival_ns: int | None, datagram: bool
    ) -> list[tuple[int | None, Event]]:
        self._arrival_ns = arrival_ns
        feed = self.decoder.feed_datagram if datagram else self.decoder.feed
        return self._stamped(feed(data, arrival_ns))

    def flush(self) -> list[tuple[int | None, Event]]:
        return self._stamped(self.decoder.flush(self._arrival_ns), is_last=True)

    def _stamped(
        self, events: list[Event], is_last: bool = False
    ) -> list[tuple[int | None, Event]]:
        arrival_ns = self._arrival_ns
        stamped: list[tuple[int | None, Event]] = []
        # Only stamps in the device's own time have to wait for the minute.
        if arrival_ns is None or self._wants_device_time:
            events = self._backdater.feed(events)
        for event in events + self._backdater.flush() if is_last else events:
            if isinstance(event, Navigation):
                millisecond = event.measurement.millisecond
                ticks_ns = None if millisecond is None else millisecond * MILLISECOND
                stamp_ns = self.stamper.stamp(arrival_ns, event.utc_ns, ticks_ns)
                if stamp_ns is not None and millisecond is not None:
                    self._reference = stamp_ns, event
            else:
                stamp_ns = representable(self._trigger_stamp(event))
            stamped.append((stamp_ns, event))
        return stamped

    def _trigger_stamp(self, trigger: Trigger) -> int | None:
        """A repeat comes up to a second after its event, so even `host` goes by the event."""
        if self.stamper.uses_device_time(self._arrival_ns):
            return trigger.utc_ns
        if self._reference is None:
            return self._arrival_ns
        stamp_ns, reference = self._reference
        if reference.gps_time_ns is not None:
            return stamp_ns + trigger.gps_time_ns - reference.gps_time_ns
        whole, fine = divmod(trigger.gps_time_ns, MILLISECOND)
        return (
            stamp_ns + step_ms(reference.measurement.millisecond or 0, whole) * MILLISECOND + fine
        )
