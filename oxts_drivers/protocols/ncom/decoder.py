"""One unit's packets to events."""

from __future__ import annotations

import math
from struct import Struct

from oxts_drivers.protocols.gps_time import MILLISECOND, MINUTE
from oxts_drivers.protocols.minute_clock import LARGEST_STEP_MS, MinuteClock
from oxts_drivers.protocols.ncom.enums import Format, NavigationStatus
from oxts_drivers.protocols.ncom.events import Event, Navigation
from oxts_drivers.protocols.ncom.framing import (
    NCOM_SIZE,
    SHORTEST_RUN,
    STATUS_AT,
    Framer,
    is_packet,
)
from oxts_drivers.protocols.ncom.layouts import MARINE, MEASUREMENT, STATUS_TABLES
from oxts_drivers.protocols.ncom.losses import LossCounter
from oxts_drivers.protocols.ncom.packet_table import Measurement
from oxts_drivers.protocols.ncom.run_reader import read_run
from oxts_drivers.protocols.ncom.status_table import Status
from oxts_drivers.protocols.ncom.triggers import TRIGGER_CHANNELS, TriggerTracker, trigger_time_ns
from oxts_drivers.protocols.table import ChannelState

# Plain numbers: looking up an enum member costs as much as decoding a field.
_RAW_IMU, _INITIALISING, _LOCKING, _LOCKED = 1, 2, 3, 4
_STATUS_ONLY, _STRUCTURE_B = 10, 11
_TRIGGER_STATUSES = {20: _INITIALISING, 21: _LOCKING, 22: _LOCKED}
_UNUSABLE = (0, 5, 6, 7)
_NCOM, _MCOM = Format.NCOM, Format.MCOM
_TIME_CHANNEL, _UP_TIME_CHANNEL = 0, 23
_WATCHED_CHANNELS = TRIGGER_CHANNELS | {_UP_TIME_CHANNEL}  # that do more than fill the status
# A preamble's minute is not known to be that of the first packet, so a rollover may lie between.
PREAMBLE_HOLDS_MS = range(2000, 58000)

_new = tuple.__new__
_state_and_status = Struct(f"{STATUS_AT}xB{NCOM_SIZE - STATUS_AT - 11}xB8sx").unpack
_read_measurement = MEASUREMENT.reader()
_read_inertial = MEASUREMENT.reader(STATUS_AT)
_read_marine = MARINE.reader()


class Decoder:
    """Is fed one unit's NCOM or MCOM, and returns events. No input makes it raise."""

    def __init__(self) -> None:
        self.framer = Framer()
        self.losses = LossCounter()
        self.packets = 0  # intact, of any kind
        self.ignored = 0  # with a reserved navigation status, or a trigger without a time
        self.restarts = 0
        self.format: Format | None = None
        self.navigation_status: int | None = None  # of the last regular packet
        self._size = 0  # of a packet of that format
        self._was_navigating = False
        self._forget(_NCOM)

    @property
    def status(self) -> Status:
        return self._channels.current

    def feed(self, data: bytes, arrival_ns: int | None = None) -> list[Event]:
        """Takes any piece of a byte stream. Arrival times let it tell how long a dropout was."""
        return self._decode_all(self.framer.feed(data), arrival_ns)

    def feed_datagram(self, data: bytes, arrival_ns: int | None = None) -> list[Event]:
        if not is_packet(data):
            return self._decode_all(self.framer.feed_datagram(data), arrival_ns)
        events: list[Event] = []
        self.packets += 1
        self._decode(data, _read_measurement(data), arrival_ns, events)
        return events

    def flush(self, arrival_ns: int | None = None) -> list[Event]:
        """Call at the end of a stream, or at a break in it."""
        events = self._decode_all(self.framer.feed(b"", final=True), arrival_ns)
        return events + self._triggers.due(None)

    def _decode_all(self, packets: list[bytes], arrival_ns: int | None) -> list[Event]:
        events: list[Event] = []
        self.packets += len(packets)
        if len(packets) >= SHORTEST_RUN and set(map(len, packets)) == {NCOM_SIZE}:
            self._decode_run(packets, arrival_ns, events)
        else:
            for packet in packets:
                self._decode(packet, _read_measurement(packet), arrival_ns, events)
        return events

    def _decode_run(
        self, packets: list[bytes], arrival_ns: int | None, events: list[Event]
    ) -> None:
        """Most packets just follow on, a period later. The clock and the count hear of the last."""
        due_ms, period_ms, period_ns, minute, time, told = -1, 0, 0, 0, 0, 0
        update = self._channels.update
        for packet, measurement in zip(packets, read_run(packets), strict=True):
            state, channel, data = _state_and_status(packet)
            if (
                measurement.millisecond == due_ms
                and state == _LOCKED
                and (
                    channel not in _WATCHED_CHANNELS
                    or self._triggers.last_repeats.get(channel) == data
                )
            ):
                status = update(channel, data)
                if channel != _TIME_CHANNEL or status.gps_minute == minute:
                    time += period_ns
                    due_ms += period_ms
                    events.append(
                        _new(Navigation, (_NCOM, _LOCKED, time, measurement, None, status))
                    )
                    continue
            if time != told:
                self._followed_on(told := time, arrival_ns)
            navigation = self._decode(packet, measurement, arrival_ns, events)
            due_ms, update = -1, self._channels.update
            if navigation and navigation.gps_time_ns and navigation.navigation_status == _LOCKED:
                time = told = navigation.gps_time_ns
                period_ms = self.losses.period_ms_after(time)
                period_ns = period_ms * MILLISECOND
                if 0 < period_ms <= LARGEST_STEP_MS and not self._triggers.waiting:
                    minute, due_ms = time // MINUTE, time % MINUTE // MILLISECOND + period_ms
        if time != told:
            self._followed_on(time, arrival_ns)

    def _followed_on(self, time: int, arrival_ns: int | None) -> None:
        self._clock.advance(time % MINUTE // MILLISECOND, time // MINUTE, arrival_ns)
        self.losses.none_until(time)

    def _decode(
        self, packet: bytes, measurement: Measurement, arrival_ns: int | None, events: list[Event]
    ) -> Navigation | None:
        """Adds its events, and returns that of a regular packet."""
        state = packet[STATUS_AT]
        if _RAW_IMU <= state <= _LOCKED:
            navigation = self._regular(packet, state, measurement, arrival_ns)
            events.append(navigation)
            if self._triggers.waiting:
                events += self._triggers.due(navigation.gps_time_ns)
            return navigation
        if state in _TRIGGER_STATUSES:
            self._trigger(packet, _TRIGGER_STATUSES[state], events)
        elif state == _STATUS_ONLY:
            status = self._take_status(packet)
            if packet[-10] == _TIME_CHANNEL:
                self._clock.seed(status.gps_minute)
                self._after_preamble = True
        elif state in _UNUSABLE:
            self.navigation_status = NavigationStatus(state)
            self.losses.restart()
        elif state != _STRUCTURE_B:
            self.ignored += 1
        return None

    def _regular(
        self, packet: bytes, state: int, measurement: Measurement, arrival_ns: int | None
    ) -> Navigation:
        if state != self.navigation_status:
            self._change_state(state)
        size = len(packet)
        channel = packet[size - 10]
        if size == self._size and channel not in _WATCHED_CHANNELS:
            status = self._channels.update(channel, packet[-9:-1])
        else:
            status = self._take_status(packet)
            if channel in TRIGGER_CHANNELS:
                self._triggers.repeated(channel, packet[-9:-1], status)

        if state < _LOCKING:
            measurement = _measurement(packet, state)
        time = None
        if (millisecond := measurement.millisecond) is not None:
            if self._after_preamble:
                self._after_preamble = False
                if millisecond not in PREAMBLE_HOLDS_MS:
                    self._clock.seed(None)
            minute = status.gps_minute if channel == _TIME_CHANNEL else None
            time = self._clock.advance(millisecond, minute, arrival_ns)

        if size == NCOM_SIZE:
            if time is None:
                self.losses.untimed()
            else:
                self.losses.by_time(time)
            return _new(Navigation, (_NCOM, state, time, measurement, None, status))
        marine = _read_marine(packet)
        self.losses.by_counter(marine.counter or 0)
        if state < _LOCKING:
            marine = marine._replace(heave=math.nan)
        return Navigation(_MCOM, state, time, measurement, marine, status)

    def _trigger(self, packet: bytes, state: int, events: list[Event]) -> None:
        """These come late, so they stay out of the clock, the loss count and the status."""
        channel, data = packet[-10], packet[-9:-1]
        time = trigger_time_ns(data) if channel in TRIGGER_CHANNELS else None
        if time is None:
            self.ignored += 1
            return
        marine = None if len(packet) == NCOM_SIZE else _read_marine(packet)._replace(counter=None)
        if marine and state < _LOCKING:
            marine = marine._replace(heave=math.nan)
        measurement = _measurement(packet, state)
        form = _MCOM if marine else _NCOM
        navigation = Navigation(form, state, time, measurement, marine, self.status)
        if trigger := self._triggers.announced(channel, data, navigation):
            events.append(trigger)

    def _take_status(self, packet: bytes) -> Status:
        form = _NCOM if len(packet) == NCOM_SIZE else _MCOM
        if form is not self.format:
            self.format, self._size = form, len(packet)
            self._forget(form)
        channel, data = packet[-10], packet[-9:-1]
        before = self._channels.current
        status = self._channels.update(channel, data)
        if channel == _UP_TIME_CHANNEL and status.up_time < before.up_time - 1:
            self._restarted()
            status = self._channels.update(channel, data)
        return status

    def _change_state(self, state: int) -> None:
        if state < _LOCKING and self._was_navigating:
            self._restarted()
            self._clock.seed(None)
        self._was_navigating = state >= _LOCKING
        self.navigation_status = state
        self.losses.restart()  # the unit pauses and changes rate between states

    def _restarted(self) -> None:
        """Accuracies and counters from before a reboot must not outlive it."""
        self.restarts += 1
        self._channels = ChannelState(STATUS_TABLES[self.format or _NCOM])
        self._triggers = TriggerTracker()

    def _forget(self, form: Format) -> None:
        self._channels = ChannelState(STATUS_TABLES[form])
        self._triggers = TriggerTracker()
        self._clock = MinuteClock()
        self._after_preamble = False
        self.losses.restart()


def _measurement(packet: bytes, state: int) -> Measurement:
    if state == _RAW_IMU:
        return _read_inertial(packet)._replace(millisecond=None)
    measurement = _read_measurement(packet)
    # Position has no invalid marker, and a unit that is initialising need not have one yet.
    if state == _INITIALISING and measurement.latitude == measurement.longitude == 0:
        return measurement._replace(latitude=math.nan, longitude=math.nan, altitude=math.nan)
    return measurement
