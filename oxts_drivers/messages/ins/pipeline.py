"""NCOM, MCOM or UCOM bytes to all the INS topics."""

from __future__ import annotations

from math import isnan
from typing import Any

from oxts_drivers.geometry.poses import Transform
from oxts_drivers.links.chunk import Chunk
from oxts_drivers.messages.ins import native, solution
from oxts_drivers.messages.ins.formats import AnyFormat
from oxts_drivers.messages.ins.gga import NMEA, GgaTopic
from oxts_drivers.messages.ins.health import describe_unit
from oxts_drivers.messages.ins.optional import GPS_FIX, ORIENTATION
from oxts_drivers.messages.ins.standard import StandardTopics
from oxts_drivers.messages.ins.ucom import partial
from oxts_drivers.messages.ins.ucom.health import describe_ucom, port_hint
from oxts_drivers.messages.ins.ucom.signals import SIGNALS, SignalsBuilder
from oxts_drivers.messages.pipeline import Counts, Pipeline, Sink, Stamped, Topic, byte_sink
from oxts_drivers.messages.rate_limit import RateLimit
from oxts_drivers.messages.report import Report
from oxts_drivers.protocols import ucom
from oxts_drivers.protocols.ncom import Navigation, Trigger, looks_like_ncom
from oxts_drivers.protocols.ncom.identity import serial_number_in
from oxts_drivers.protocols.ucom import Event
from oxts_drivers.settings.ins import InsSettings

# Stands in for time in the rate limits while there is none: raw IMU packets come at 10 Hz.
_UNTIMED_INTERVAL_NS = 100_000_000


class InsPipeline(Pipeline[InsSettings, Event]):
    protocol = "NCOM, MCOM or UCOM"

    def __init__(self, settings: InsSettings) -> None:
        super().__init__(settings)
        self._unit = AnyFormat(settings)
        self._standard = StandardTopics(settings, self._due)
        self._native = native.NativeMessages(settings.frame_id)
        self._signals = SignalsBuilder(settings.frame_id)
        self._gga = GgaTopic(settings)
        self._latest: Stamped[Navigation] | None = None
        self._modes: tuple[int, int | None] | None = None
        self._untimed = 0
        self.reconfigure(settings)

    def reconfigure(self, settings: InsSettings) -> None:
        super().reconfigure(settings)
        self._limits = {
            topic.name: RateLimit(rate)
            for topic in self.topics() + self.optional_topics()
            if (rate := getattr(settings, f"{topic.name.lstrip('/')}_rate", 0))
        }
        self._standard.note_limits(frozenset(self._limits))

    def topics(self) -> list[Topic]:
        return [
            *self._standard.topics(),
            Topic("navigation", "oxts_drivers/InsNavigation"),
            Topic("status", "oxts_drivers/InsStatus", latched=True),
            Topic("trigger", "oxts_drivers/InsTrigger"),
            Topic("heave", "oxts_drivers/InsHeave"),
            SIGNALS,
        ]

    def optional_topics(self) -> list[Topic]:
        return [GPS_FIX, ORIENTATION, NMEA]

    @property
    def latest(self) -> Navigation | None:
        return self._latest[1] if self._latest else None

    def recognises(self, data: bytes) -> bool:
        return looks_like_ncom(data) or ucom.looks_like_ucom(data)

    def serial_number_in(self, datagram: bytes) -> int | None:
        read = ucom.serial_number_in if datagram[:2] == b"UM" else serial_number_in
        return read(datagram)

    def waiting_hint(self) -> str:
        return port_hint(self.settings)

    def decode(self, chunk: Chunk) -> list[Stamped[Event]]:
        return self._unit.feed(chunk)

    def flush(self) -> list[Stamped[Event]]:
        return self._unit.flush()

    def emit(self, stamp_ns: int | None, event: Event, sink: Sink) -> None:
        sink = byte_sink(sink, self.topics)
        if not isinstance(event, Navigation):
            self._emit_other(stamp_ns, event, sink)
            return
        if self._unit.decoder is self._unit.ucom:
            sink = partial.sink_for(event, self._unit.ucom.fields, sink)
        self._latest = stamp_ns, event
        if stamp_ns is None:
            self._untimed += 1
        else:
            self._standard.emit(stamp_ns, event, sink)
            if sink.wants("nmea"):
                self._gga.emit(stamp_ns, event, sink)

        time_ns = stamp_ns or self._untimed * _UNTIMED_INTERVAL_NS
        if self._due("navigation", time_ns, sink):
            sink.send("navigation", self._native.navigation(stamp_ns, event))
        if event.marine and self._due("heave", time_ns, sink):
            sink.send("heave", self._native.heave(stamp_ns, event.marine))
        modes = event.navigation_status, event.status.position_mode
        if self._due("status", time_ns, sink) or modes != self._modes:
            self._modes = modes
            sink.send("status", self._native.status(stamp_ns, event))

    def finish(self, sink: Sink) -> None:
        sink = byte_sink(sink, self.topics)
        if self._latest:
            stamp_ns, event = self._latest
            sink.send("status", self._native.status(stamp_ns, event))
            if stamp_ns is not None:
                self._standard.finish(stamp_ns, sink)

    def reset_origin(self) -> None:
        """The next good position becomes the origin."""
        self._standard.origin.frame = None

    def follow_origin(self, origin_pose: Any) -> None:
        """For `origin_topic`. Raises ValueError if the message can be no origin."""
        self._standard.origin.follow(origin_pose)

    def add_odom(self, stamp_ns: int, base_in_odom: Transform) -> None:
        """Another node's transform from `odom_frame_id` to the base."""
        self._standard.placement.odom_link.add_odom(stamp_ns, base_in_odom)

    def counts(self) -> Counts:
        decoder = self._unit.decoder
        return Counts(decoder.packets, decoder.framer.rejected, decoder.losses.lost)

    def clock_offset_ns(self) -> int | None:
        return self._unit.stamper.clock_offset_ns

    def describe(self, report: Report) -> None:
        stamp_ns, latest = self._latest or (None, None)
        describe_unit(report, self._unit.decoder, latest)
        if self._unit.decoder is self._unit.ucom:
            describe_ucom(report, self._unit.ucom, self.settings)
        origin = self._standard.origin
        report.add("origin", origin.in_words())
        report.add("packets without a time", self._untimed)
        if latest is None:
            return
        if stamp_ns is None:
            report.warn("The unit's time is unknown, so only navigation and status are published")
        elif self._standard.is_held:
            report.warn("wait_for_init holds the standard topics until the unit has attitude")
        elif solution.is_navigating(latest):
            if self.settings.altitude_reference == "geoid" and isnan(latest.status.undulation):
                fix = "nav_sat_fix is held" if self.settings.wait_for_init else "altitude is NaN"
                report.warn(
                    f"No undulation yet, so {fix} and odometry waits. If the unit is set to the "
                    "ellipsoid, set altitude_reference"
                )
            elif origin.frame is None:
                report.warn(f"Odometry is waiting for {origin.waiting_for}")
            elif origin.is_out_of_reach:
                report.warn(f"No odometry: the unit is too far from {origin.in_words()}")
            elif origin.is_unchecked:
                report.warn(
                    "The unit sent no accuracy, so the origin may be rough: call reset_origin, or "
                    "set origin_max_error: 100 to accept that"
                )
            if self._unit.decoder is not self._unit.ucom:  # which names its missing messages
                self._describe_missing_inertial(report, latest)
            if self.settings.odom_frame_id:
                self._describe_odom_link(report)

    def _emit_other(self, stamp_ns: int | None, event: Trigger | ucom.Message, sink: Sink) -> None:
        if isinstance(event, Trigger):
            if sink.wants("trigger"):
                sink.send("trigger", self._native.trigger(stamp_ns, event))
        elif sink.wants(SIGNALS.name):
            sink.send(SIGNALS.name, self._signals.build(stamp_ns, event))

    def _describe_missing_inertial(self, report: Report, latest: Navigation) -> None:
        imu = ", nor imu, for wait_for_init" if self.settings.wait_for_init else ""
        if not solution.known(solution.angular_velocity(latest)):
            report.warn(
                "The unit marks its angular rates invalid, so there is no odometry, velocity or "
                f"acceleration{imu}"
            )
        elif not solution.known(solution.acceleration(latest)):
            report.warn(
                f"The unit marks its accelerations invalid, so there is no acceleration{imu}"
            )

    def _describe_odom_link(self, report: Report) -> None:
        settings = self.settings
        link = f"{settings.odom_frame_id} to {settings.base_frame_id or settings.frame_id}"
        odom_link = self._standard.placement.odom_link
        report.add("odom age (s)", odom_link.age, 1)
        if problem := odom_link.problem(link):
            report.warn(f"No {settings.odometry_frame_id} to {settings.odom_frame_id}: {problem}")

    def _due(self, topic: str, stamp_ns: int, sink: Sink) -> bool:
        return sink.wants(topic) and (
            topic not in self._limits or self._limits[topic].passes(stamp_ns)
        )
