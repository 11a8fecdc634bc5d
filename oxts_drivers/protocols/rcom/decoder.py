"""One RT-Range's packets to events."""

from __future__ import annotations

import math
from typing import Any

from oxts_drivers.protocols.gps_time import MILLISECOND, MINUTE, SECOND
from oxts_drivers.protocols.minute_clock import MinuteClock
from oxts_drivers.protocols.ncom.losses import LossCounter
from oxts_drivers.protocols.rcom import layouts
from oxts_drivers.protocols.rcom.blocks import POLYGONS, SENSOR_POINTS, Assembler
from oxts_drivers.protocols.rcom.enums import PacketType
from oxts_drivers.protocols.rcom.events import (
    Event,
    Lane,
    Polygon,
    SensorPoints,
    Target,
    Trigger,
    WrappedNcom,
)
from oxts_drivers.protocols.rcom.framing import WRAPPED_AT, Framer
from oxts_drivers.protocols.rcom.lane_table import LANE_CHANNEL_AT
from oxts_drivers.protocols.rcom.setup_table import SensorPoint, Vertex
from oxts_drivers.protocols.rcom.target_table import TARGET_CHANNEL_AT
from oxts_drivers.protocols.rcom.units import read_unit
from oxts_drivers.protocols.table import ChannelState, ChannelTable

_TIME_CHANNEL, _UTC_CHANNEL = 0, 7
_NUMBER_AT, _COUNT_AT = 6, 7
# After a longer gap the device may have restarted, or the number may be another vehicle's.
_STATUS_LIFE = 10 * SECOND


class _Series:
    """The packets of one target, or of the lane."""

    def __init__(self, table: ChannelTable[Any], channel_at: int) -> None:
        self.table, self.channel_at = table, channel_at
        self.channels = ChannelState(table)
        self.losses = LossCounter()
        self.time_ns = 0


class Decoder:
    """Is fed one RT-Range's RCOM, and returns events. No input makes it raise."""

    def __init__(self) -> None:
        self.framer = Framer()
        self.packets = 0  # intact, of any kind
        self.obsolete = 0
        self.unknown = 0  # of a type that the manual does not list
        self.malformed = 0  # intact, but too short to use or contradicting itself
        self.utc_offset = math.nan  # s to add to GPS time
        self._clock = MinuteClock()
        self._arrival_ns: int | None = None
        self._millisecond: int | None = None
        self._instant_ns: int | None = None
        self._time_ns = self._resumed_ns = 0
        self._targets: dict[int, _Series] = {}
        self._lane = _Series(layouts.LANE_STATUS, LANE_CHANNEL_AT)
        self._polygons: Assembler[Vertex] = Assembler()
        self._sensor_points: Assembler[SensorPoint] = Assembler()
        self._decoders = {
            PacketType.OBSOLETE_RANGE.value: self._count_obsolete,
            PacketType.LANE.value: self._decode_lane,
            PacketType.EXTENDED_RANGE.value: self._decode_target,
            PacketType.WRAPPED_NCOM.value: self._decode_wrapped,
            PacketType.TRIGGER_TIME.value: self._decode_trigger,
            PacketType.POLYGON.value: self._decode_polygon,
            PacketType.SENSOR_POINTS.value: self._decode_sensor_points,
        }

    @property
    def lost(self) -> int:
        """Target and lane packets that never came, judged by gaps in their times."""
        return sum(series.losses.lost for series in (self._lane, *self._targets.values()))

    def feed(self, data: bytes, arrival_ns: int | None = None) -> list[Event]:
        """Takes any piece of a byte stream. Arrival times let it tell how long a dropout was."""
        return self._decode_all(self.framer.feed(data), arrival_ns)

    def feed_datagram(self, data: bytes, arrival_ns: int | None = None) -> list[Event]:
        return self._decode_all(self.framer.feed_datagram(data), arrival_ns)

    def flush(self, arrival_ns: int | None = None) -> list[Event]:
        """Call at the end of a stream, or at a break in it."""
        return self._decode_all(self.framer.feed(b"", final=True), arrival_ns)

    def _decode_all(self, packets: list[bytes], arrival_ns: int | None) -> list[Event]:
        self._arrival_ns, self._millisecond = arrival_ns, None
        self.packets += len(packets)
        events: list[Event] = []
        for packet in packets:
            if event := self._decoders.get(packet[1], self._count_unknown)(packet):
                events.append(event)
        return events

    def _decode_target(self, packet: bytes) -> Event | None:
        if len(packet) - 1 <= _COUNT_AT or not (number := packet[_NUMBER_AT]):
            return self._count_malformed()
        if number not in self._targets:
            self._targets[number] = _Series(layouts.TARGET_STATUS, TARGET_CHANNEL_AT)
        measurement = layouts.TARGET.reader(len(packet) - 1)(packet)
        time, status = self._follow(self._targets[number], packet, measurement.millisecond)
        return tuple.__new__(Target, (number, time, self.utc_offset, measurement, status))

    def _decode_lane(self, packet: bytes) -> Event | None:
        if len(packet) - 1 <= _COUNT_AT:
            return self._count_malformed()
        measurement = layouts.LANE.reader(len(packet) - 1)(packet)
        time, status = self._follow(self._lane, packet, measurement.millisecond)
        return Lane(time, self.utc_offset, measurement, status)

    def _follow(
        self, series: _Series, packet: bytes, millisecond: int | None
    ) -> tuple[int | None, Any]:
        """The packet's time and the series' status. All series share one clock."""
        at = series.channel_at
        channel, data = -1, b""
        if len(packet) > at + 9:
            channel, data = packet[at], packet[at + 1 : at + 9]
        status = series.channels.update(channel, data)
        # UTC is behind GPS time whichever sign is sent, and 0 has not been true since 1981.
        if channel == _UTC_CHANNEL and 0 < abs(status.utc_offset) < 128:
            self.utc_offset = -abs(status.utc_offset)

        time = None
        if millisecond is not None:
            # An instant's packets are read together, and the clock need only see the first.
            if millisecond != self._millisecond or channel == _TIME_CHANNEL:
                minute = status.gps_minute if channel == _TIME_CHANNEL else None
                self._instant_ns = self._clock.advance(millisecond, minute, self._arrival_ns)
                self._millisecond = millisecond
            time = self._instant_ns
        if time is None:
            series.losses.untimed()
            return None, status
        if time - self._time_ns > SECOND:
            self._resumed_ns = time
        if abs(gap := time - series.time_ns) > SECOND and series.time_ns:
            # A target that was away while the others went on has lost no packets.
            if self._resumed_ns <= series.time_ns:
                series.losses.restart()
            if abs(gap) > _STATUS_LIFE:
                series.channels = ChannelState(series.table)
                status = series.channels.update(channel, data)
        self._time_ns = series.time_ns = time
        series.losses.by_time(time)
        return time, status

    def _decode_wrapped(self, packet: bytes) -> Event | None:
        if len(packet) - 1 <= WRAPPED_AT:
            return self._count_malformed()
        return WrappedNcom(read_unit(packet[4:WRAPPED_AT]), packet[WRAPPED_AT:-1])

    def _decode_trigger(self, packet: bytes) -> Event | None:
        millisecond, nanoseconds, minute = layouts.TRIGGER.decode(packet[:-1])
        time = None
        if millisecond is not None and minute is not None:
            time = minute * MINUTE + millisecond * MILLISECOND + (nanoseconds or 0)
        return Trigger(time, self.utc_offset)

    def _decode_polygon(self, packet: bytes) -> Event | None:
        if (piece := POLYGONS.decode(packet)) is None:
            return self._count_malformed()
        changed = self._polygons.add(piece)
        return Polygon(piece.owner, self._polygons.whole[piece.owner]) if changed else None

    def _decode_sensor_points(self, packet: bytes) -> Event | None:
        if (piece := SENSOR_POINTS.decode(packet)) is None:
            return self._count_malformed()
        lists = self._sensor_points
        return SensorPoints(piece.owner, lists.whole[piece.owner]) if lists.add(piece) else None

    def _count_obsolete(self, _packet: bytes) -> Event | None:
        self.obsolete += 1
        return None

    def _count_unknown(self, _packet: bytes) -> Event | None:
        self.unknown += 1
        return None

    def _count_malformed(self) -> Event | None:
        self.malformed += 1
        return None
