"""Decodes one RT-Range's bytes, and the NCOM wrapped in them, and stamps the events."""

from __future__ import annotations

from typing import NamedTuple

from oxts_drivers.geometry.clock import Stamper, representable
from oxts_drivers.messages.ins.stamping import StampedDecoder
from oxts_drivers.messages.pipeline import Counts, Stamped
from oxts_drivers.protocols import ncom, rcom
from oxts_drivers.protocols.gps_time import MILLISECOND, MINUTE, SECOND
from oxts_drivers.protocols.minute_clock import step_ms

_MOST_UNITS = 16


class UnitNavigation(NamedTuple):
    unit: str
    navigation: ncom.Navigation


Event = rcom.Target | rcom.Lane | rcom.Trigger | rcom.Polygon | rcom.SensorPoints | UnitNavigation


class _Reference(NamedTuple):
    """The latest target or lane packet with a stamp."""

    stamp_ns: int
    arrival_ns: int | None
    millisecond: int
    gps_time_ns: int | None


class StampedRcom:
    def __init__(self, time_source: str) -> None:
        self.decoder = rcom.Decoder()
        self.stamper = Stamper(time_source, wrap_ns=MINUTE)
        self.units: dict[str, StampedDecoder] = {}
        self.surplus = 0  # wrapped packets from units beyond the most that are followed
        self._backdater = rcom.Backdater()
        self._arrival_ns: int | None = None
        self._reference: _Reference | None = None

    def feed(self, data: bytes, arrival_ns: int | None, datagram: bool) -> list[Stamped[Event]]:
        self._arrival_ns = arrival_ns
        feed = self.decoder.feed_datagram if datagram else self.decoder.feed
        return self._stamp_all(self._timed(feed(data, arrival_ns)))

    def flush(self) -> list[Stamped[Event]]:
        events = self._timed(self.decoder.flush(self._arrival_ns)) + self._backdater.flush()
        stamped = self._stamp_all(events)
        for name, unit in self.units.items():
            stamped += self._from_unit(name, unit.flush())
        return stamped

    def counts(self) -> Counts:
        wrapped = [unit.decoder for unit in self.units.values()]
        rejected = self.decoder.framer.rejected + self.decoder.malformed
        return Counts(
            self.decoder.packets,
            rejected + sum(each.framer.rejected for each in wrapped),
            self.decoder.lost + sum(each.losses.lost for each in wrapped),
        )

    def _timed(self, events: list[rcom.Event]) -> list[rcom.Event]:
        if self.stamper.uses_device_time(self._arrival_ns):
            return self._backdater.feed(events)
        return events

    def _stamp_all(self, events: list[rcom.Event]) -> list[Stamped[Event]]:
        stamped: list[Stamped[Event]] = []
        for event in events:
            if isinstance(event, rcom.Target | rcom.Lane):
                stamped.append((self._measurement_stamp(event), event))
            elif isinstance(event, rcom.WrappedNcom):
                stamped += self._unwrap(event)
            elif isinstance(event, rcom.Trigger):
                stamped.append((self._trigger_stamp(event), event))
            elif self.stamper.uses_device_time(self._arrival_ns):
                stamped.append((self._reference.stamp_ns if self._reference else None, event))
            else:
                stamped.append((representable(self._arrival_ns), event))
        return stamped

    def _measurement_stamp(self, event: rcom.Target | rcom.Lane) -> int | None:
        millisecond = event.measurement.millisecond
        if millisecond is None:
            return self.stamper.stamp(self._arrival_ns, None, None)
        stamp_ns = self.stamper.stamp(self._arrival_ns, event.utc_ns, millisecond * MILLISECOND)
        # One instant keeps one stamp, even if the alignment moves between its packets.
        if (reference := self._aligned_reference()) and reference.millisecond == millisecond:
            return reference.stamp_ns
        if stamp_ns is not None:
            self._reference = _Reference(stamp_ns, self._arrival_ns, millisecond, event.gps_time_ns)
        return stamp_ns

    def _trigger_stamp(self, trigger: rcom.Trigger) -> int | None:
        """It may come long after its event, so the arrival time will not do."""
        if self.stamper.uses_device_time(self._arrival_ns):
            return representable(trigger.utc_ns)
        reference = self._reference
        if reference is None or reference.gps_time_ns is None or trigger.gps_time_ns is None:
            return None
        return representable(reference.stamp_ns + trigger.gps_time_ns - reference.gps_time_ns)

    def _unwrap(self, wrapped: rcom.WrappedNcom) -> list[Stamped[Event]]:
        if wrapped.unit not in self.units:
            if len(self.units) == _MOST_UNITS:
                self.surplus += 1
                return []
            self.units[wrapped.unit] = StampedDecoder(self.stamper.time_source)
        events = self.units[wrapped.unit].feed(wrapped.packet, self._arrival_ns, datagram=True)
        return self._from_unit(wrapped.unit, events)

    def _from_unit(self, name: str, events: list[Stamped[ncom.Event]]) -> list[Stamped[Event]]:
        """Aligned by itself, a target's stamps would be late by its radio link's delay."""
        reference = self._aligned_reference()
        stamped: list[Stamped[Event]] = []
        for own_ns, event in events:
            if isinstance(event, ncom.Navigation):
                stamp_ns, millisecond = own_ns, event.measurement.millisecond
                if reference and millisecond is not None:
                    step_ns = step_ms(reference.millisecond, millisecond) * MILLISECOND
                    stamp_ns = representable(reference.stamp_ns + step_ns)
                stamped.append((stamp_ns, UnitNavigation(name, event)))
        return stamped

    def _aligned_reference(self) -> _Reference | None:
        reference, arrival_ns = self._reference, self._arrival_ns
        if self.stamper.time_source != "aligned" or reference is None or arrival_ns is None:
            return None
        return reference if abs(arrival_ns - (reference.arrival_ns or 0)) < SECOND else None
