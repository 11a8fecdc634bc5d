"""Gathers the targets of one instant into one cloud and one TF message."""

from __future__ import annotations

import struct
from array import array
from cmath import isnan
from math import remainder, tau

from geometry_msgs.msg import TransformStamped
from sensor_msgs.msg import PointCloud2, PointField
from tf2_msgs.msg import TFMessage

from oxts_drivers.geometry.rotations import quaternion_from_euler
from oxts_drivers.messages.fill import set_quaternion, set_time, set_vector, with_frame
from oxts_drivers.messages.pipeline import Sink, Topic
from oxts_drivers.messages.range.shapes import target_place, target_yaw
from oxts_drivers.protocols.rcom import Target
from oxts_drivers.settings.range import RangeSettings

_FLOATS = ("x", "y", "z", "velocity_x", "velocity_y")
_POINT = struct.Struct("<5fI")


class Instants:
    def __init__(self, settings: RangeSettings) -> None:
        self._settings = settings
        self._targets: dict[int, Target] = {}
        self._stamp_ns = 0
        self._millisecond: int | None = None
        kinds = {**dict.fromkeys(_FLOATS, PointField.FLOAT32), "target_number": PointField.UINT32}
        fields = [
            PointField(name=name, offset=4 * index, datatype=kind, count=1)
            for index, (name, kind) in enumerate(kinds.items())
        ]
        cloud = PointCloud2(height=1, fields=fields, point_step=_POINT.size, is_dense=True)
        self._cloud = with_frame(cloud, settings.frame_id)
        self._transforms: dict[int, TransformStamped] = {}
        self._tf = TFMessage()

    def topics(self) -> list[Topic]:
        tf = [Topic("/tf", TFMessage)] if self._settings.publish_tf else []
        return [Topic("points", PointCloud2), *tf]

    def add(self, stamp_ns: int, target: Target, sink: Sink) -> None:
        """An instant is sent when its last target comes, or else when the next one begins."""
        millisecond = target.measurement.millisecond
        if millisecond != self._millisecond or target.number in self._targets:
            self.send(sink)
        if not self._targets:
            self._stamp_ns, self._millisecond = stamp_ns, millisecond
        self._targets[target.number] = target
        if len(self._targets) == target.measurement.target_count:
            self.send(sink)

    def send(self, sink: Sink) -> None:
        if not self._targets:
            return
        placed = [each for each in self._targets.values() if not isnan(target_place(each))]
        self._targets = {}
        if sink.wants("points"):
            sink.send("points", self._fill_cloud(placed))
        if self._settings.publish_tf and sink.wants("/tf"):
            # TF cannot say that an orientation is unknown.
            posed = [self._transform(each) for each in placed if not isnan(target_yaw(each))]
            if posed:
                self._tf.transforms = posed
                sink.send("/tf", self._tf)

    def _fill_cloud(self, targets: list[Target]) -> PointCloud2:
        cloud, data = self._cloud, b""
        for target in targets:
            place, m = target_place(target), target.measurement
            velocity = m.longitudinal_range_rate, -m.lateral_range_rate
            data += _POINT.pack(place.real, place.imag, 0.0, *velocity, target.number)
        set_time(cloud.header.stamp, self._stamp_ns)
        cloud.width, cloud.row_step, cloud.data = len(targets), len(data), array("B", data)
        return cloud

    def _transform(self, target: Target) -> TransformStamped:
        if target.number not in self._transforms:
            named = TransformStamped(child_frame_id=self._settings.target_frame(target.number))
            self._transforms[target.number] = with_frame(named, self._settings.frame_id)
        message, place = self._transforms[target.number], target_place(target)
        set_time(message.header.stamp, self._stamp_ns)
        set_vector(message.transform.translation, (place.real, place.imag, 0.0))
        yaw = remainder(target_yaw(target), tau)
        set_quaternion(message.transform.rotation, quaternion_from_euler(0.0, 0.0, yaw))
        return message
