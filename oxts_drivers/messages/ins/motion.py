"""Twist, pose and the messages made of them."""

from __future__ import annotations

from collections import deque
from math import dist
from typing import Any, NamedTuple

from geometry_msgs.msg import PoseStamped
from nav_msgs.msg import Path

from oxts_drivers.geometry.covariance import along_axes, euler_axes_in_body
from oxts_drivers.geometry.geodesy import LocalFrame
from oxts_drivers.geometry.rotations import (
    IDENTITY,
    Matrix,
    Vector,
    matrix_from_euler,
    multiply,
    quaternion_from_matrix,
    rotate,
    transposed,
)
from oxts_drivers.messages.fill import set_quaternion, set_time, set_vector, with_frame
from oxts_drivers.messages.ins import solution
from oxts_drivers.protocols.ncom import Navigation

# Poses and twists have no way to say "unknown", and a filter takes zero for "exact".
UNKNOWN_VARIANCE = 1e6
_UNKNOWN = tuple(UNKNOWN_VARIANCE * entry for entry in IDENTITY)


class Twist(NamedTuple):
    """In the body's axes."""

    linear: Vector
    angular: Vector
    from_enu: Matrix


class Pose(NamedTuple):
    """In the local frame."""

    position: Vector
    rotation: Matrix
    from_enu: Matrix


def twist_of(navigation: Navigation, attitude: Vector) -> Twist | None:
    velocity, rate = solution.enu_velocity(navigation), solution.angular_velocity(navigation)
    if not (solution.known(velocity) and solution.known(rate)):
        return None
    from_enu = transposed(matrix_from_euler(*attitude))
    return Twist(rotate(from_enu, velocity), rate, from_enu)


def pose_of(geodetic: Vector, attitude: Vector, frame: LocalFrame) -> Pose:
    # The unit's north and up are those where it is now, not those at the origin.
    from_enu = frame.rotation_from_enu(geodetic[0], geodetic[1])
    rotation = multiply(from_enu, matrix_from_euler(*attitude))
    return Pose(frame.position(*geodetic), rotation, from_enu)


def set_twist(target: Any, twist: Twist) -> None:
    set_vector(target.linear, twist.linear)
    set_vector(target.angular, twist.angular)


def set_pose(target: Any, pose: Pose) -> None:
    set_vector(target.position, pose.position)
    set_quaternion(target.orientation, quaternion_from_matrix(pose.rotation))


def set_twist_with_covariance(
    target: Any, twist: Twist, navigation: Navigation, rate_stddev: float
) -> None:
    set_twist(target.twist, twist)
    linear = _covariance(twist.from_enu, solution.velocity_deviations(navigation))
    angular = along_axes(IDENTITY, (rate_stddev,) * 3) if rate_stddev else _UNKNOWN
    _set_blocks(target.covariance, linear, angular)


def set_pose_with_covariance(
    target: Any, pose: Pose, navigation: Navigation, attitude: Vector
) -> None:
    set_pose(target.pose, pose)
    linear = _covariance(pose.from_enu, solution.position_deviations(navigation))
    axes = multiply(pose.rotation, euler_axes_in_body(attitude[0], attitude[1]))
    _set_blocks(
        target.covariance, linear, _covariance(axes, solution.attitude_deviations(navigation))
    )


def _covariance(axes: Matrix, deviations: Vector) -> Matrix:
    return along_axes(axes, deviations) if solution.known(deviations) else _UNKNOWN


def _set_blocks(covariance: Any, a: Matrix, b: Matrix) -> None:
    gap = (0.0, 0.0, 0.0)
    top = a[:3] + gap + a[3:6] + gap + a[6:] + gap
    covariance[:] = top + gap + b[:3] + gap + b[3:6] + gap + b[6:]


class Trail:
    """The poses of `path`: thinned by distance, and bounded."""

    def __init__(self, frame_id: str, spacing: float, length: int) -> None:
        self._frame_id, self._spacing = frame_id, spacing
        self._poses: deque[PoseStamped] = deque(maxlen=length)
        self._last: Vector | None = None

    def clear(self) -> None:
        self._poses.clear()
        self._last = None

    def add(self, stamp_ns: int, pose: Pose) -> None:
        if self._last is None or dist(pose.position, self._last) >= self._spacing:
            self._last = pose.position
            stamped = with_frame(PoseStamped(), self._frame_id)
            set_time(stamped.header.stamp, stamp_ns)
            set_pose(stamped.pose, pose)
            self._poses.append(stamped)

    def build(self, stamp_ns: int) -> Path:
        path = with_frame(Path(poses=list(self._poses)), self._frame_id)
        set_time(path.header.stamp, stamp_ns)
        return path
