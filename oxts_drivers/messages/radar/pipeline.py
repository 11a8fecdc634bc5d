"""Colossus bytes to all the radar's topics."""

from __future__ import annotations

import math
from array import array
from typing import Any

from nav_msgs.msg import Odometry
from sensor_msgs.msg import Image, LaserScan, PointCloud2
from std_msgs.msg import UInt8MultiArray

from oxts_drivers import msg
from oxts_drivers.geometry.clock import representable
from oxts_drivers.links.chunk import Chunk
from oxts_drivers.messages.fill import set_time, with_frame
from oxts_drivers.messages.packets import Batcher
from oxts_drivers.messages.pipeline import Counts, Pipeline, Sink, Stamped, Topic
from oxts_drivers.messages.radar import native, standard
from oxts_drivers.messages.radar.correction import Correction
from oxts_drivers.messages.radar.health import describe_radar, refusal
from oxts_drivers.messages.radar.stream import Event, StampedDecoder, Status
from oxts_drivers.messages.report import Report
from oxts_drivers.protocols import navtech
from oxts_drivers.radar.cloud import navigation_cloud
from oxts_drivers.radar.detectors import Detector, detect
from oxts_drivers.radar.images import cartesian_image, polar_image
from oxts_drivers.radar.rotation import NavigationTurn, Rotation, Turn
from oxts_drivers.settings.radar import RadarSettings

CLOUD_TOPICS = ("points", "scan", "navigation_points")
_ROTATION_TOPICS = ("points", "scan", "rotation", "polar_image", "cartesian_image")


def _detector(settings: RadarSettings) -> Detector:
    alike = {name: getattr(settings, name) for name in Detector._fields if name != "method"}
    return Detector(settings.detector, **alike)._replace(max_range=settings.max_range or math.inf)


class RadarPipeline(Pipeline[RadarSettings, Event]):
    """A turn's event has the stamp of its last azimuth, and its messages that of its first.

    So a caller that merges devices by stamp has added a turn's odometry before it emits the turn.
    `emit` and `add_odometry` may each run on a thread of their own, beside `receive`.
    """

    protocol = "Navtech Colossus"

    def __init__(self, settings: RadarSettings) -> None:
        super().__init__(settings)
        self.radar = StampedDecoder(settings.time_source, settings.range_resolution)
        self.correction = Correction(settings)
        self._batcher = Batcher()

    @property
    def configuration(self) -> navtech.Configuration | None:
        return self.radar.assembler.configuration

    def add_odometry(self, odometry: Odometry) -> None:
        """Used while `odometry_topic` is set. The message is not kept, so it may be reused."""
        self.correction.add(odometry)

    def topics(self) -> list[Topic]:
        return [
            Topic("points", PointCloud2, depth=20),
            Topic("navigation_points", PointCloud2, depth=20),
            Topic("scan", LaserScan, depth=20),
            Topic("polar_image", Image, depth=8),
            Topic("cartesian_image", Image, depth=8),
            Topic("rotation", msg.RadarRotation, depth=8),
            Topic("configuration", msg.RadarConfiguration, latched=True),
            Topic("health", msg.RadarHealth, latched=True),
            Topic("tilt", msg.RadarTilt),
            Topic("navigation_configuration", msg.RadarNavigationConfiguration, latched=True),
            Topic("time_status", msg.RadarTimeStatus, latched=True),
            Topic("logging_levels", UInt8MultiArray, latched=True),
        ]

    def recognises(self, data: bytes) -> bool:
        return navtech.looks_like_navtech(data)

    def send_packet(self, chunk: Chunk, sink: Sink) -> None:
        for batch in self._batcher.add(chunk):
            super().send_packet(batch, sink)

    def decode(self, chunk: Chunk) -> list[Stamped[Event]]:
        return self.radar.feed(chunk.data, chunk.arrival_ns)

    def flush(self) -> list[Stamped[Event]]:
        return self.radar.flush()

    def finish(self, sink: Sink) -> None:
        for batch in self._batcher.flush():
            super().send_packet(batch, sink)

    def is_wanted(self, turn: Turn[Any], sink: Sink) -> bool:
        topics = _ROTATION_TOPICS if isinstance(turn, Rotation) else ("navigation_points",)
        return any(map(sink.wants, topics))

    def emit(self, stamp_ns: int | None, event: Event, sink: Sink) -> None:
        if not isinstance(event, Rotation | NavigationTurn):
            self._emit_status(stamp_ns, event, sink)
        elif stamp_ns is not None and self.is_wanted(event, sink):
            start_ns = stamp_ns - event.duration_ns
            if isinstance(event, Rotation):
                self._emit_rotation(start_ns, event, sink)
            else:
                cloud = self.correction.apply(navigation_cloud(event), start_ns)
                self._send("navigation_points", standard.cloud_message(cloud), start_ns, sink)

    def counts(self) -> Counts:
        decoder, assembler = self.radar.decoder, self.radar.assembler
        return Counts(
            decoder.messages - assembler.rejected,
            decoder.rejected + assembler.rejected + assembler.unconfigured,
            assembler.lost,
        )

    def clock_offset_ns(self) -> int | None:
        return self.radar.clock.offset_ns

    def refusal(self) -> str:
        return refusal(self.radar)

    def describe(self, report: Report) -> None:
        describe_radar(report, self.radar, self.settings.time_source)
        self.correction.describe(report, self.radar.latest_ns)

    def _emit_rotation(self, stamp_ns: int, rotation: Rotation, sink: Sink) -> None:
        settings = self.settings

        def send(topic: str, message: Any) -> None:
            self._send(topic, message, stamp_ns, sink)

        if sink.wants("points") or sink.wants("scan"):
            detector = _detector(settings)
            cloud = self.correction.apply(detect(rotation, detector), stamp_ns)
            if sink.wants("points"):
                send("points", standard.cloud_message(cloud))
            if sink.wants("scan"):
                limits = detector.min_range, detector.max_range
                send("scan", standard.scan_message(cloud, rotation, *limits))
        if sink.wants("rotation"):
            send("rotation", native.rotation_message(rotation))
        if sink.wants("polar_image"):
            send("polar_image", standard.image_message(polar_image(rotation)))
        if sink.wants("cartesian_image"):
            image = cartesian_image(
                rotation, settings.cartesian_size, settings.cartesian_resolution
            )
            send("cartesian_image", standard.image_message(image))

    def _emit_status(self, stamp_ns: int | None, status: Status, sink: Sink) -> None:
        if isinstance(status, navtech.Configuration):
            topic, message = "configuration", native.configuration_message(status)
        elif isinstance(status, navtech.Health):
            topic, message = "health", native.health_message(status)
        elif isinstance(status, navtech.Tilt):
            topic, message = "tilt", msg.RadarTilt(**status._asdict())
        elif isinstance(status, navtech.TimeStatus):
            topic, message = "time_status", msg.RadarTimeStatus(**status._asdict())
        elif isinstance(status, navtech.NavigationConfiguration):
            topic = "navigation_configuration"
            message = native.navigation_configuration_message(status, self.configuration)
        else:
            if sink.wants("logging_levels"):
                sink.send("logging_levels", UInt8MultiArray(data=array("B", status.data)))
            return
        if sink.wants(topic):
            self._send(topic, message, stamp_ns, sink)

    def _send(self, topic: str, message: Any, stamp_ns: int | None, sink: Sink) -> None:
        set_time(message.header.stamp, representable(stamp_ns))
        sink.send(topic, with_frame(message, self.settings.frame_id))
