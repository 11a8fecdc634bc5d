"""Colossus bytes to all the radar's topics."""

from __future__ import annotations

from typing import Any

from oxts_drivers.geometry.clock import representable
from oxts_drivers.links.chunk import Chunk
from oxts_drivers.messages.packets import Batcher
from oxts_drivers.messages.pipeline import Counts, Pipeline, Sink, Stamped, Topic, byte_sink
from oxts_drivers.messages.radar import native, standard
from oxts_drivers.messages.radar.announcements import Announcements
from oxts_drivers.messages.radar.correction import Correction
from oxts_drivers.messages.radar.health import describe_radar, refusal
from oxts_drivers.messages.radar.repeating import ConfigurationRepeater
from oxts_drivers.messages.radar.stream import Event, StampedDecoder, Status
from oxts_drivers.messages.report import Report
from oxts_drivers.protocols import navtech
from oxts_drivers.protocols.navtech.datagrams import is_point_cloud
from oxts_drivers.radar.cloud import navigation_cloud
from oxts_drivers.radar.detectors import Detector, cloud_of, strong_rows
from oxts_drivers.radar.head_start import HeadStart
from oxts_drivers.radar.images import cartesian_image, in_8_bits, polar_image
from oxts_drivers.radar.point_turns import PointTurn, is_udp_protocol
from oxts_drivers.radar.rotation import NavigationTurn, Rotation, Turn
from oxts_drivers.settings.radar import RadarSettings

CLOUD_TOPICS = ("points", "scan", "navigation_points")
_ROTATION_TOPICS = ("points", "scan", "rotation", "polar_image", "cartesian_image")


class RadarPipeline(Pipeline[RadarSettings, Event]):
    """A turn's event has the stamp of its last azimuth, and its messages that of its first.

    So a caller that merges devices by stamp has added a turn's odometry before it emits the turn.
    `emit` and `add_odometry` may each run on a thread of their own, beside `receive`.
    """

    protocol = "Navtech Colossus"

    def __init__(self, settings: RadarSettings) -> None:
        super().__init__(settings)
        self.radar = StampedDecoder(
            settings.time_source, settings.range_resolution, settings.range_offset or 0.0
        )
        self.correction = Correction(settings)
        self.repeats_configuration = False  # on `packets`; for a live radar
        self._head_start = HeadStart()
        self._batcher = Batcher()
        self._repeater = ConfigurationRepeater(self.radar.decoder)
        self._announcements = Announcements()
        self._standard = standard.StandardMessages(settings.frame_id, settings.point_layout)
        self._native = native.NativeMessages(settings.frame_id)

    @property
    def configuration(self) -> navtech.Configuration | None:
        return self.radar.assembler.configuration

    def add_odometry(self, odometry: Any) -> None:
        """Used while `odometry_topic` is set. It may be rclpy's or `deserialise`'s."""
        self.correction.add(odometry)

    def topics(self) -> list[Topic]:
        return [
            Topic("points", "sensor_msgs/PointCloud2", depth=20),
            Topic("navigation_points", "sensor_msgs/PointCloud2", depth=20),
            Topic("scan", "sensor_msgs/LaserScan", depth=20),
            Topic("polar_image", "sensor_msgs/Image", depth=8),
            Topic("cartesian_image", "sensor_msgs/Image", depth=8),
            Topic("rotation", "oxts_drivers/RadarRotation", depth=8),
            Topic("configuration", "oxts_drivers/RadarConfiguration", latched=True),
            Topic("health", "oxts_drivers/RadarHealth", latched=True),
            Topic("tilt", "oxts_drivers/RadarTilt"),
            Topic(
                "navigation_configuration",
                "oxts_drivers/RadarNavigationConfiguration",
                latched=True,
            ),
            Topic("time_status", "oxts_drivers/RadarTimeStatus", latched=True),
            Topic("area_rules", "oxts_drivers/RadarAreaRules", latched=True),
            Topic("area_alarms", "oxts_drivers/RadarAreaAlarms"),
            Topic("logging_levels", "std_msgs/UInt8MultiArray", latched=True),
        ]

    def recognises(self, data: bytes) -> bool:
        return navtech.looks_like_navtech(data) or is_point_cloud(data)

    def receive(self, chunk: Chunk, sink: Sink) -> list[Stamped[Event]]:
        is_followed = chunk.port is None or (
            chunk.sender == self.senders.followed and self.radar.points.azimuths > 0
        )
        if self._announcements.holds_back(chunk, is_followed) or not self.senders.accepts(chunk):
            return []
        events = self.flush() if chunk.after_break else []
        for each in (*self._announcements.release(chunk.sender), chunk):
            events += self.decode(each)
            self.send_packet(
                self._repeater.into(each) if self.repeats_configuration else each, sink
            )
        return events

    def send_packet(self, chunk: Chunk, sink: Sink) -> None:
        for batch in [chunk] if is_udp_protocol(chunk) else self._batcher.add(chunk):
            super().send_packet(batch, sink)

    def decode(self, chunk: Chunk) -> list[Stamped[Event]]:
        if is_udp_protocol(chunk):
            return self.radar.feed_datagram(chunk.data, chunk.arrival_ns)
        return self.radar.feed(chunk.data, chunk.arrival_ns)

    def flush(self) -> list[Stamped[Event]]:
        return self.radar.flush()

    def finish(self, sink: Sink) -> None:
        for batch in self._batcher.flush():
            super().send_packet(batch, sink)

    def preamble(self) -> bytes:
        return self.radar.decoder.configuration_frame

    def is_wanted(self, turn: Turn[Any], sink: Sink) -> bool:
        topics = _ROTATION_TOPICS if isinstance(turn, Rotation) else (self._peaks_topic(turn),)
        return any(map(sink.wants, topics))

    def detect_ahead(self, so_far: Rotation) -> None:
        """Spares `emit` the work on these rows. Call it on the same thread."""
        self._head_start.advance(so_far, Detector.of(self.settings))

    def emit(self, stamp_ns: int | None, event: Event, sink: Sink) -> None:
        sink = byte_sink(sink, self.topics)
        if not isinstance(event, Rotation | NavigationTurn):
            self._emit_status(representable(stamp_ns), event, sink)
        elif stamp_ns is not None and self.is_wanted(event, sink):
            start_ns = stamp_ns - event.duration_ns
            if isinstance(event, Rotation):
                self._emit_rotation(start_ns, event, sink)
            else:
                cloud = self.correction.apply(navigation_cloud(event), start_ns)
                sink.send(
                    self._peaks_topic(event), self._standard.cloud(representable(start_ns), cloud)
                )

    def counts(self) -> Counts:
        decoder, assembler, points = self.radar.decoder, self.radar.assembler, self.radar.points
        return Counts(
            decoder.messages - assembler.rejected + points.azimuths,
            decoder.rejected + assembler.rejected + assembler.unconfigured + points.rejected,
            assembler.lost + points.lost,
        )

    def clock_offset_ns(self) -> int | None:
        return self.radar.clock.offset_ns

    def awaits_clock(self) -> bool:
        return self.radar.clock.is_set is None

    def refusal(self) -> str:
        return refusal(self.radar) or self._announcements.advice

    def describe(self, report: Report) -> None:
        describe_radar(report, self.radar, self.settings.time_source, self.settings.range_offset)
        self.correction.describe(report, self.radar.latest_ns)

    def _peaks_topic(self, turn: Turn[Any]) -> str:
        """In a capture that holds both protocols, `points` is left to the FFT data."""
        return (
            "points" if isinstance(turn, PointTurn) and not self.radar.rows else "navigation_points"
        )

    def _emit_rotation(self, start_ns: int, rotation: Rotation, sink: Sink) -> None:
        settings, stamp_ns = self.settings, representable(start_ns)
        if sink.wants("points") or sink.wants("scan"):
            detector = Detector.of(settings)
            found = self._head_start.finish(rotation, detector)
            chirps = rotation.chirps[found.cells // rotation.bins]
            cloud = self.correction.apply(cloud_of(rotation, found), start_ns, chirps)
            if sink.wants("points"):
                sink.send("points", self._standard.cloud(stamp_ns, cloud))
            if sink.wants("scan"):
                limits = detector.min_range, detector.max_range
                blocked = strong_rows(rotation, detector)
                sink.send("scan", self._standard.scan(stamp_ns, cloud, rotation, *limits, blocked))
        if sink.wants("rotation"):
            sink.send("rotation", self._native.rotation(stamp_ns, rotation))
        if sink.wants("polar_image"):
            sink.send("polar_image", self._image(stamp_ns, polar_image(rotation)))
        if sink.wants("cartesian_image"):
            image = cartesian_image(
                rotation, settings.cartesian_size, settings.cartesian_resolution
            )
            sink.send("cartesian_image", self._image(stamp_ns, image))

    def _image(self, stamp_ns: int | None, image: Any) -> bytes:
        return self._standard.image(stamp_ns, in_8_bits(image) if self.settings.mono8 else image)

    def _emit_status(self, stamp_ns: int | None, status: Status, sink: Sink) -> None:
        if isinstance(status, navtech.Configuration):
            topic, message = "configuration", self._native.configuration(stamp_ns, status)
        elif isinstance(status, navtech.Health):
            topic, message = "health", self._native.health(stamp_ns, status)
        elif isinstance(status, navtech.Tilt):
            topic, message = "tilt", self._native.tilt(stamp_ns, status)
        elif isinstance(status, navtech.TimeStatus):
            topic, message = "time_status", self._native.time_status(stamp_ns, status)
        elif isinstance(status, navtech.AreaRules):
            topic, message = "area_rules", self._native.area_rules(stamp_ns, *status)
        elif isinstance(status, navtech.AreaAlarms):
            topic, message = "area_alarms", self._native.area_alarms(stamp_ns, status.states)
        elif isinstance(status, navtech.NavigationConfiguration):
            topic = "navigation_configuration"
            message = self._native.navigation_configuration(stamp_ns, status, self.configuration)
        else:
            topic, message = "logging_levels", self._native.logging_levels(status.data)
        if sink.wants(topic):
            sink.send(topic, message)
