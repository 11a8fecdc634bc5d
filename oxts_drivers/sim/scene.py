"""The world that all simulators share.

Everything is a function of Unix time, so simulators in separate processes agree without talking.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from oxts_drivers.geometry.geodesy import LocalFrame
from oxts_drivers.geometry.rotations import Matrix, Vector, matrix_from_euler
from oxts_drivers.sim import track

FRAME = LocalFrame(math.radians(51.94), math.radians(-1.25), 170.0)  # the middle of the oval
UNDULATION = 48.0
GRAVITY = 9.812
LAP_SECONDS = 60

_LEAN = 0.005  # rad of body roll per m/s^2 of cornering
_STEP = 2e-3  # s, for derivatives

# Seconds into the lap to metres along the track, and metres left of its centre line.
Route = Callable[[float], tuple[float, float]]


class Motion(NamedTuple):
    """A vehicle at one instant. The body's axes are x forward, y left, z up."""

    position: Vector  # in FRAME
    rotation: Matrix  # body to FRAME
    velocity: Vector  # in FRAME
    acceleration: Vector  # in FRAME, without gravity
    angular_velocity: Vector  # in the body's axes


def own_route(seconds: float) -> tuple[float, float]:
    """The test vehicle: 23 m/s on the straights and 17 m/s in the bends."""
    angle = math.tau * seconds / LAP_SECONDS
    return track.LENGTH * (angle + 0.075 * math.sin(2 * angle)) / math.tau, 0.0


def lap_time(unix_ns: int) -> float:
    return unix_ns % (LAP_SECONDS * 10**9) / 1e9


def motion_at(unix_ns: int, route: Route = own_route) -> Motion:
    """Everything is derived from the route, so rates, velocity and pose agree with each other."""
    now = lap_time(unix_ns)
    points = np.array([track.point(*route(now + n * _STEP)) for n in range(-2, 3)])
    velocities = (points[2:] - points[:-2]) / (2 * _STEP)
    before, rotation, after = (
        _attitude(velocity, route(now + n * _STEP)[0])
        for n, velocity in enumerate(velocities.tolist(), -1)
    )
    change = (np.reshape(after, (3, 3)) - np.reshape(before, (3, 3))) / (2 * _STEP)
    spin = np.reshape(rotation, (3, 3)).T @ change
    return Motion(
        position=_vector(points[2]),
        rotation=rotation,
        velocity=_vector(velocities[1]),
        acceleration=_vector((points[3] - 2 * points[2] + points[1]) / _STEP**2),
        angular_velocity=_vector(spin[(2, 0, 1), (1, 2, 0)]),
    )


def _attitude(velocity: list[float], distance: float) -> Matrix:
    east, north, up = velocity
    speed = math.hypot(east, north)
    if speed < 1e-3:
        return matrix_from_euler(0.0, 0.0, track.direction(distance))
    roll = _LEAN * speed**2 * track.curvature(distance)
    return matrix_from_euler(roll, -math.atan2(up, speed), math.atan2(north, east))


def _vector(values: NDArray[np.float64]) -> Vector:
    x, y, z = values.tolist()
    return x, y, z
