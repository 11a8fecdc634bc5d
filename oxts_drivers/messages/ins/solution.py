"""A packet's values in REP-103 terms. Whatever is not known is NaN or None."""

from __future__ import annotations

from math import isnan

from oxts_drivers.geometry.rotations import Vector, attitude_from_ned
from oxts_drivers.protocols.ncom import Navigation, NavigationStatus

_LOCKING = int(NavigationStatus.LOCKING)


def known(vector: Vector) -> bool:
    return not isnan(vector[0] + vector[1] + vector[2])


def is_navigating(navigation: Navigation) -> bool:
    """Before this, position and velocity are rough and the attitude is not to be used."""
    return navigation.navigation_status >= _LOCKING


def attitude(navigation: Navigation) -> Vector | None:
    """Roll, pitch and yaw in east-north-up."""
    m = navigation.measurement
    angles = attitude_from_ned(m.heading, m.pitch, m.roll)
    return angles if navigation.navigation_status >= _LOCKING and known(angles) else None


def ellipsoidal(altitude: float, navigation: Navigation, altitude_reference: str) -> float:
    return altitude + navigation.status.undulation if altitude_reference == "geoid" else altitude


def geodetic(navigation: Navigation, altitude_reference: str) -> Vector:
    m = navigation.measurement
    return m.latitude, m.longitude, ellipsoidal(m.altitude, navigation, altitude_reference)


def angular_velocity(navigation: Navigation) -> Vector:
    m = navigation.measurement
    return m.angular_rate_x, -m.angular_rate_y, -m.angular_rate_z


def acceleration(navigation: Navigation) -> Vector:
    m = navigation.measurement
    return m.acceleration_x, -m.acceleration_y, -m.acceleration_z


def enu_velocity(navigation: Navigation) -> Vector:
    m = navigation.measurement
    return m.east_velocity, m.north_velocity, -m.down_velocity


def position_deviations(navigation: Navigation) -> Vector:
    s = navigation.status
    return s.east_accuracy, s.north_accuracy, s.down_accuracy


def velocity_deviations(navigation: Navigation) -> Vector:
    s = navigation.status
    return s.east_velocity_accuracy, s.north_velocity_accuracy, s.down_velocity_accuracy


def attitude_deviations(navigation: Navigation) -> Vector:
    s = navigation.status
    return s.roll_accuracy, s.pitch_accuracy, s.heading_accuracy
