"""Our own messages, which say what the RT-Range said."""

from __future__ import annotations

from array import array
from collections.abc import Mapping
from typing import Any

from oxts_drivers.messages.fill import set_gps_time, set_record, set_time, with_frame
from oxts_drivers.messages.pipeline import Stamped
from oxts_drivers.msg import (
    RangeLaneStatus,
    RangePolygon,
    RangePolygonArray,
    RangeSensorPoint,
    RangeSensorPointArray,
    RangeTargetStatus,
    RangeTargetStatusArray,
    RangeTrigger,
)
from oxts_drivers.protocols import rcom


def fill_measurement(message: Any, stamp_ns: int | None, event: rcom.Target | rcom.Lane) -> None:
    set_time(message.header.stamp, stamp_ns)
    set_gps_time(message, event.gps_time_ns)
    set_record(message, event.measurement)
    if isinstance(event, rcom.Target):
        set_record(message, rcom.approach(event.measurement))


def target_status_message(
    stamp_ns: int | None, frame_id: str, targets: Mapping[int, Stamped[rcom.Target]]
) -> RangeTargetStatusArray:
    message = _stamped(RangeTargetStatusArray(), stamp_ns, frame_id)
    for number, (own_stamp_ns, target) in sorted(targets.items()):
        status = RangeTargetStatus(target_number=number)
        set_time(status.stamp, own_stamp_ns)
        set_record(status, target.status)
        message.targets.append(status)
    return message


def lane_status_message(stamp_ns: int | None, frame_id: str, lane: rcom.Lane) -> RangeLaneStatus:
    message = _stamped(RangeLaneStatus(), stamp_ns, frame_id)
    set_record(message, lane.status)
    return message


def polygons_message(
    stamp_ns: int | None, frame_id: str, polygons: Mapping[int, tuple[rcom.Vertex, ...]]
) -> RangePolygonArray:
    message = _stamped(RangePolygonArray(), stamp_ns, frame_id)
    for owner, vertices in sorted(polygons.items()):
        if vertices:
            x, y, z = (array("d", column) for column in zip(*vertices, strict=True))
            message.polygons.append(RangePolygon(owner=owner, x=x, y=y, z=z))
    return message


def sensor_points_message(
    stamp_ns: int | None, frame_id: str, sensors: Mapping[int, tuple[rcom.SensorPoint, ...]]
) -> RangeSensorPointArray:
    message = _stamped(RangeSensorPointArray(), stamp_ns, frame_id)
    for owner, points in sorted(sensors.items()):
        for number, point in enumerate(points, 1):
            message.points.append(RangeSensorPoint(owner=owner, number=number))
            set_record(message.points[-1], point)
    return message


def trigger_message(stamp_ns: int | None, frame_id: str, trigger: rcom.Trigger) -> RangeTrigger:
    message = _stamped(RangeTrigger(), stamp_ns, frame_id)
    set_gps_time(message, trigger.gps_time_ns)
    return message


def _stamped(message: Any, stamp_ns: int | None, frame_id: str) -> Any:
    set_time(message.header.stamp, stamp_ns)
    return with_frame(message, frame_id)
