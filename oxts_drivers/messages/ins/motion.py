"""Twist and pose, and their covariances."""

from __future__ import annotations

from operator import itemgetter
from typing import NamedTuple

from oxts_drivers.geometry.covariance import along_axes, euler_axes_in_parent
from oxts_drivers.geometry.rotations import (
    IDENTITY,
    Matrix,
    Vector,
    cross_matrix,
    multiply,
    quaternion_from_matrix,
    rotate,
    transposed,
)
from oxts_drivers.messages.ins import solution
from oxts_drivers.messages.ins.origin import MapFrame
from oxts_drivers.protocols.ncom import Navigation

# Poses and twists have no way to say "unknown", and a filter takes zero for "exact".
UNKNOWN_VARIANCE = 1e6
_UNKNOWN = tuple(UNKNOWN_VARIANCE * entry for entry in IDENTITY)
# Picks a 6 x 6 matrix out of two 3 x 3 ones and a zero.
_BLOCK_DIAGONAL = itemgetter(
    *(3 * r + c % 3 if r // 3 == c // 3 else 18 for r in range(6) for c in range(6))
)
# Picks one out of its upper left, upper right and lower right blocks, by their upper triangle.
_SYMMETRIC = itemgetter(
    *(
        9 * (r // 3 + c // 3) + 3 * (min(r, c) % 3) + max(r, c) % 3
        for r in range(6)
        for c in range(6)
    )
)

Numbers = tuple[float, ...]  # in the order of a message's fields


class Twist(NamedTuple):
    """In the body's axes."""

    linear: Vector
    angular: Vector
    from_enu: Matrix


class Pose(NamedTuple):
    """In `map`."""

    position: Vector
    rotation: Matrix
    from_enu: Matrix


def twist_of(navigation: Navigation, body_to_enu: Matrix) -> Twist | None:
    velocity, rate = solution.enu_velocity(navigation), solution.angular_velocity(navigation)
    if not (solution.known(velocity) and solution.known(rate)):
        return None
    from_enu = transposed(body_to_enu)
    return Twist(rotate(from_enu, velocity), rate, from_enu)


def pose_of(geodetic: Vector, body_to_enu: Matrix, frame: MapFrame) -> Pose:
    position, from_enu = frame.locate(*geodetic)
    return Pose(position, multiply(from_enu, body_to_enu), from_enu)


def twist_with_covariance(twist: Twist, navigation: Navigation, rate_stddev: float) -> Numbers:
    linear = covariance_of(twist.from_enu, solution.velocity_deviations(navigation))
    angular = along_axes(IDENTITY, (rate_stddev,) * 3) if rate_stddev else None
    return twist.linear + twist.angular + joint_covariance(linear, angular)


def pose_with_covariance(
    pose: Pose, navigation: Navigation, attitude: Vector, reported: Pose | None = None
) -> Numbers:
    """Of the unit's pose, or of `reported`, which is fixed to it."""
    linear = covariance_of(pose.from_enu, solution.position_deviations(navigation))
    axes = euler_axes_in_parent(attitude[0], pose.rotation, pose.from_enu)
    angular = covariance_of(axes, solution.attitude_deviations(navigation))
    arm = None
    if reported is not None and reported is not pose:
        (x, y, z), (x0, y0, z0) = reported.position, pose.position
        pose, arm = reported, (x - x0, y - y0, z - z0)
    covariance = joint_covariance(linear, angular, arm)
    return pose.position + quaternion_from_matrix(pose.rotation) + covariance


def covariance_of(axes: Matrix, deviations: Vector) -> Matrix | None:
    return along_axes(axes, deviations) if solution.known(deviations) else None


def joint_covariance(
    linear: Matrix | None, angular: Matrix | None, arm: Vector | None = None
) -> Numbers:
    """6 x 6, at the end of `arm`, where an angular error is a linear one too.

    None is unknown. Its variance is a mark and no measure, so it is not carried along the arm.
    """
    if not (arm and linear and angular):
        return tuple(_BLOCK_DIAGONAL((linear or _UNKNOWN) + (angular or _UNKNOWN) + (0.0,)))
    lever = cross_matrix(arm)
    shared = multiply(transposed(lever), angular)
    moved = (a + b for a, b in zip(linear, multiply(shared, lever), strict=True))
    return tuple(_SYMMETRIC((*moved, *shared, *angular)))
