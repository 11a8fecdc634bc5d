"""Fills the common parts of messages in place, which is far cheaper than making new ones."""

from __future__ import annotations

from typing import Any

from oxts_drivers.geometry.rotations import Quaternion, Vector

UNKNOWN = -1  # in our own messages, for an integer that is invalid or absent


def set_time(time: Any, time_ns: int | None) -> None:
    """Zero is how ROS says that a time is not known."""
    time.sec, time.nanosec = divmod(time_ns or 0, 1_000_000_000)


def set_gps_time(message: Any, gps_time_ns: int | None) -> None:
    fits = gps_time_ns is not None and gps_time_ns < 2**63
    message.gps_time_ns = gps_time_ns if fits else UNKNOWN


def time_of(time: Any) -> int:
    return int(time.sec * 1_000_000_000 + time.nanosec)


def set_vector(target: Any, vector: Vector) -> None:
    target.x, target.y, target.z = vector


def set_quaternion(target: Any, quaternion: Quaternion) -> None:
    target.x, target.y, target.z, target.w = quaternion


def set_record(message: Any, record: Any) -> None:
    """Copies a protocol record into the message's fields of the same names."""
    for name, value in zip(record._fields, record, strict=True):
        set_field(message, name, value)


def set_field(message: Any, name: str, value: Any) -> None:
    if value is None:
        setattr(message, name, UNKNOWN)
    elif isinstance(value, bool):
        # A flag that can be unknown is an integer in the message.
        setattr(message, name, type(getattr(message, name))(value))
    elif isinstance(value, tuple):
        getattr(message, name)[:] = value
    else:
        setattr(message, name, value)


def with_frame(message: Any, frame_id: str) -> Any:
    message.header.frame_id = frame_id
    return message
