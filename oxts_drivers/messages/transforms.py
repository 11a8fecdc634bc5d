"""Transforms as messages."""

from __future__ import annotations

from geometry_msgs.msg import TransformStamped

from oxts_drivers.geometry.poses import Transform
from oxts_drivers.geometry.rotations import quaternion_from_matrix
from oxts_drivers.messages.fill import set_quaternion, set_time, set_vector, with_frame


def set_transform(message: TransformStamped, stamp_ns: int, transform: Transform) -> None:
    set_time(message.header.stamp, stamp_ns)
    set_vector(message.transform.translation, transform.position)
    set_quaternion(message.transform.rotation, quaternion_from_matrix(transform.rotation))


def transform_message(
    stamp_ns: int, parent: str, child: str, transform: Transform
) -> TransformStamped:
    message = with_frame(TransformStamped(child_frame_id=child), parent)
    set_transform(message, stamp_ns, transform)
    return message
