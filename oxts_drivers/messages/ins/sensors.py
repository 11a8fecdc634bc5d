"""The sensor_msgs messages, serialised."""

from __future__ import annotations

import os
from math import degrees, isnan, remainder, tau

from oxts_drivers.geometry.covariance import along_axes, attitude_covariance
from oxts_drivers.geometry.rotations import IDENTITY, Matrix, Vector, quaternion_from_euler
from oxts_drivers.geometry.tracing import untraced
from oxts_drivers.messages.cdr import Serialiser, constants, stamped
from oxts_drivers.messages.ins import solution
from oxts_drivers.protocols.ncom import GnssMode as Mode
from oxts_drivers.protocols.ncom import Navigation, Status

_UNKNOWN_COVARIANCE: Matrix = (0.0,) * 9
_NO_ESTIMATE: Matrix = (-1.0,) + (0.0,) * 8

_STATUS, _FIX = constants("sensor_msgs/NavSatStatus"), constants("sensor_msgs/NavSatFix")
_NO_FIX, _GPS = _STATUS.STATUS_NO_FIX, _STATUS.SERVICE_GPS
_GLONASS, _BEIDOU = _STATUS.SERVICE_GLONASS, _STATUS.SERVICE_COMPASS
_GALILEO = _STATUS.SERVICE_GALILEO
_TYPE_UNKNOWN = _FIX.COVARIANCE_TYPE_UNKNOWN
_TYPE_DIAGONAL = _FIX.COVARIANCE_TYPE_DIAGONAL_KNOWN

# Humble has no STATUS_UNKNOWN.
_STATUS_UNKNOWN = _NO_FIX if os.environ.get("ROS_DISTRO") == "humble" else _STATUS.STATUS_UNKNOWN
_MODES_BY_FIX = {
    _STATUS.STATUS_NO_FIX: (
        *(Mode.NONE, Mode.SEARCH, Mode.NO_DATA, Mode.BLANKED),
        *(Mode.DOPPLER, Mode.DOPPLER_PP, Mode.GX_DOPPLER, Mode.IX_DOPPLER),
    ),
    _STATUS.STATUS_FIX: (
        *(Mode.SPS, Mode.SPS_PP, Mode.GX_SPS, Mode.IX_SPS),
        *(Mode.GENERIC_AIDING, Mode.SEGMENT),
    ),
    _STATUS.STATUS_SBAS_FIX: (
        *(Mode.WAAS, Mode.CDGPS, Mode.GX_SBAS, Mode.IX_SBAS, Mode.PPP_CONVERGING, Mode.PPP),
        *(Mode.OMNISTAR, Mode.OMNISTAR_HP, Mode.OMNISTAR_XP),
    ),
    _STATUS.STATUS_GBAS_FIX: (
        *(Mode.DIFFERENTIAL, Mode.DIFFERENTIAL_PP, Mode.GX_DIFFERENTIAL, Mode.IX_DIFFERENTIAL),
        *(Mode.RTK_FLOAT, Mode.RTK_FLOAT_PP, Mode.GX_FLOAT, Mode.IX_FLOAT),
        *(Mode.RTK_INTEGER, Mode.RTK_INTEGER_PP, Mode.GX_INTEGER, Mode.IX_INTEGER),
    ),
}
_FIX_BY_MODE: dict[int | None, int] = {
    mode: fix for fix, modes in _MODES_BY_FIX.items() for mode in modes
}


def has_no_fix(status: Status) -> bool:
    return status.position_mode in _MODES_BY_FIX[_STATUS.STATUS_NO_FIX]


def imu_serialiser(frame_id: str) -> Serialiser:
    return stamped(
        "sensor_msgs/Imu",
        frame_id,
        *("orientation", "orientation_covariance"),
        *("angular_velocity", "angular_velocity_covariance"),
        *("linear_acceleration", "linear_acceleration_covariance"),
    )


class ImuBuilder:
    def __init__(
        self, frame_id: str, rate_stddev: float = 0.0, acceleration_stddev: float = 0.0
    ) -> None:
        self._serialise = imu_serialiser(frame_id)
        self._rate_covariance = along_axes(IDENTITY, (rate_stddev,) * 3)
        self._acceleration_covariance = along_axes(IDENTITY, (acceleration_stddev,) * 3)

    def build(self, stamp_ns: int, navigation: Navigation) -> bytes:
        return self.build_with(stamp_ns, navigation, solution.attitude(navigation))

    def build_with(self, stamp_ns: int, navigation: Navigation, attitude: Vector | None) -> bytes:
        """For a caller that has the attitude already."""
        orientation, covariance = (0.0, 0.0, 0.0, 1.0), _NO_ESTIMATE
        if attitude:
            orientation, covariance = quaternion_from_euler(*attitude), _UNKNOWN_COVARIANCE
            if solution.known(deviations := solution.attitude_deviations(navigation)):
                covariance = attitude_covariance(attitude[0], attitude[1], deviations)
        rate, force = solution.angular_velocity(navigation), solution.acceleration(navigation)
        return self._serialise(
            stamp_ns,
            orientation,
            covariance,
            rate,
            self._rate_covariance if solution.known(rate) else _NO_ESTIMATE,
            force,
            self._acceleration_covariance if solution.known(force) else _NO_ESTIMATE,
        )


class FixBuilder:
    def __init__(self, frame_id: str, altitude_reference: str) -> None:
        self._serialise = stamped(
            "sensor_msgs/NavSatFix",
            frame_id,
            *("status.status", "status.service", "latitude", "longitude", "altitude"),
            *("position_covariance", "position_covariance_type"),
        )
        self._altitude_reference = altitude_reference

    def build(self, stamp_ns: int, navigation: Navigation) -> bytes:
        latitude, longitude, height = solution.geodetic(navigation, self._altitude_reference)
        fix, covariance, covariance_type = fix_of(navigation)
        north_deg, east_deg = degrees(latitude), degrees(remainder(longitude, tau))
        return self._serialise(
            stamp_ns,
            fix,
            _services(navigation.status),
            north_deg,
            east_deg,
            height,
            covariance,
            covariance_type,
        )


def fix_of(navigation: Navigation) -> tuple[int, Matrix, int]:
    """A NavSatFix's status, covariance and type of covariance."""
    fix, measured = _NO_FIX, navigation.measurement
    if not isnan(measured.latitude + measured.longitude):
        # The mode is the receiver's, and says nothing of an initialising unit's rough position.
        if solution.is_navigating(navigation):
            fix = _fix_status(navigation.status)
        east, north, up = deviations = solution.position_deviations(navigation)
        if solution.known(deviations):
            covariance = (east * east, 0.0, 0.0, 0.0, north * north, 0.0, 0.0, 0.0, up * up)
            return fix, covariance, _TYPE_DIAGONAL
    return fix, _UNKNOWN_COVARIANCE, _TYPE_UNKNOWN


@untraced()
def _fix_status(status: Status) -> int:
    return _FIX_BY_MODE.get(status.position_mode, _STATUS_UNKNOWN)


@untraced()
def _services(status: Status) -> int:
    services = _GPS
    if status.position_glonass_used or status.primary_glonass_l1:
        services |= _GLONASS
    if status.position_beidou_used or status.primary_beidou_b1:
        services |= _BEIDOU
    if status.position_galileo_used or status.primary_galileo_e1:
        services |= _GALILEO
    return int(services)
