"""The measurements in every packet. Offsets count from the sync byte."""

import math
from typing import NamedTuple

from oxts_drivers.protocols.table import (
    F32,
    F64,
    NOT_MOST_NEGATIVE,
    S16,
    S24,
    U16,
    Within,
    flag,
    integer,
    real,
    record,
)

_HALF_PI = Within(-math.pi / 2, math.pi / 2)
_TWO_PI = Within(-math.tau, math.tau)
_FINITE = Within(-1e9, 1e9)


# fmt: off
@record
class Measurement(NamedTuple):
    """Batches A and B. Vehicle axes are x forward, y right, z down."""

    millisecond: int | None = integer(1, U16, "ms into the GPS minute", Within(0, 59999))
    acceleration_x: float = real(3, S24, 1e-4, "m/s^2, forward", NOT_MOST_NEGATIVE)
    acceleration_y: float = real(6, S24, 1e-4, "m/s^2, right", NOT_MOST_NEGATIVE)
    acceleration_z: float = real(9, S24, 1e-4, "m/s^2, down; -9.8 at rest", NOT_MOST_NEGATIVE)
    angular_rate_x: float = real(12, S24, 1e-5, "rad/s, right side going down", NOT_MOST_NEGATIVE)
    angular_rate_y: float = real(15, S24, 1e-5, "rad/s, nose going up", NOT_MOST_NEGATIVE)
    angular_rate_z: float = real(18, S24, 1e-5, "rad/s, turning right", NOT_MOST_NEGATIVE)
    latitude: float = real(23, F64, 1, "rad, north", _HALF_PI)
    longitude: float = real(31, F64, 1, "rad, east", _TWO_PI)
    altitude: float = real(39, F32, 1, "m, up; above sea level unless the unit is set otherwise", _FINITE)
    north_velocity: float = real(43, S24, 1e-4, "m/s", NOT_MOST_NEGATIVE)
    east_velocity: float = real(46, S24, 1e-4, "m/s", NOT_MOST_NEGATIVE)
    down_velocity: float = real(49, S24, 1e-4, "m/s", NOT_MOST_NEGATIVE)
    heading: float = real(52, S24, 1e-6, "rad, clockwise from true north, -pi to pi", NOT_MOST_NEGATIVE)
    pitch: float = real(55, S24, 1e-6, "rad, nose up", NOT_MOST_NEGATIVE)
    roll: float = real(58, S24, 1e-6, "rad, right side down", NOT_MOST_NEGATIVE)


@record
class Marine(NamedTuple):
    """Batch C, which only MCOM has."""

    heave: float = real(62, S16, 2e-3, "m, signed as the unit sends it", NOT_MOST_NEGATIVE)
    counter: int | None = integer(66, U16, "regular packets, wrapping at 65536")
    position_lock_lost: bool | None = flag(68, 0, "GNSS position has lost lock")
    heading_not_integer: bool | None = flag(68, 1, "GNSS heading is not in an integer mode")
    heading_searching: bool | None = flag(68, 2, "an ambiguity search is running")
    heading_not_from_search: bool | None = flag(68, 3, "heading lock did not come from a search")
