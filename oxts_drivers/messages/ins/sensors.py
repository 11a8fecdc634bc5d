"""The sensor_msgs messages. Each builder fills and returns the same object every time."""

from __future__ import annotations

from math import degrees, isnan, remainder, tau

from sensor_msgs.msg import Imu, NavSatFix, NavSatStatus

from oxts_drivers.geometry.covariance import along_axes, euler_axes_in_body
from oxts_drivers.geometry.rotations import IDENTITY, quaternion_from_euler
from oxts_drivers.messages.fill import set_quaternion, set_time, set_vector, with_frame
from oxts_drivers.messages.ins import solution
from oxts_drivers.protocols.ncom import GnssMode as Mode
from oxts_drivers.protocols.ncom import Navigation, Status

_UNKNOWN_COVARIANCE = (0.0,) * 9
_NO_ESTIMATE = (-1.0,) + (0.0,) * 8

# Humble has no STATUS_UNKNOWN.
_STATUS_UNKNOWN = getattr(NavSatStatus, "STATUS_UNKNOWN", NavSatStatus.STATUS_NO_FIX)
_MODES_BY_FIX = {
    NavSatStatus.STATUS_NO_FIX: (
        *(Mode.NONE, Mode.SEARCH, Mode.NO_DATA, Mode.BLANKED),
        *(Mode.DOPPLER, Mode.DOPPLER_PP, Mode.GX_DOPPLER, Mode.IX_DOPPLER),
    ),
    NavSatStatus.STATUS_FIX: (
        *(Mode.SPS, Mode.SPS_PP, Mode.GX_SPS, Mode.IX_SPS),
        *(Mode.GENERIC_AIDING, Mode.SEGMENT),
    ),
    NavSatStatus.STATUS_SBAS_FIX: (
        *(Mode.WAAS, Mode.CDGPS, Mode.GX_SBAS, Mode.IX_SBAS, Mode.PPP_CONVERGING, Mode.PPP),
        *(Mode.OMNISTAR, Mode.OMNISTAR_HP, Mode.OMNISTAR_XP),
    ),
    NavSatStatus.STATUS_GBAS_FIX: (
        *(Mode.DIFFERENTIAL, Mode.DIFFERENTIAL_PP, Mode.GX_DIFFERENTIAL, Mode.IX_DIFFERENTIAL),
        *(Mode.RTK_FLOAT, Mode.RTK_FLOAT_PP, Mode.GX_FLOAT, Mode.IX_FLOAT),
        *(Mode.RTK_INTEGER, Mode.RTK_INTEGER_PP, Mode.GX_INTEGER, Mode.IX_INTEGER),
    ),
}
_FIX_BY_MODE: dict[int | None, int] = {
    mode: fix for fix, modes in _MODES_BY_FIX.items() for mode in modes
}


def has_no_fix(status: Status) -> bool:
    return status.position_mode in _MODES_BY_FIX[NavSatStatus.STATUS_NO_FIX]


class ImuBuilder:
    def __init__(
        self, frame_id: str, rate_stddev: float = 0.0, acceleration_stddev: float = 0.0
    ) -> None:
        self._message = with_frame(Imu(), frame_id)
        self._rate_covariance = along_axes(IDENTITY, (rate_stddev, rate_stddev, rate_stddev))
        self._acceleration_covariance = along_axes(
            IDENTITY, (acceleration_stddev, acceleration_stddev, acceleration_stddev)
        )

    def build(self, stamp_ns: int, navigation: Navigation) -> Imu:
        message = self._message
        set_time(message.header.stamp, stamp_ns)

        attitude = solution.attitude(navigation)
        if attitude is None:
            set_quaternion(message.orientation, (0.0, 0.0, 0.0, 1.0))
            message.orientation_covariance[:] = _NO_ESTIMATE
        else:
            set_quaternion(message.orientation, quaternion_from_euler(*attitude))
            deviations = solution.attitude_deviations(navigation)
            message.orientation_covariance[:] = (
                along_axes(euler_axes_in_body(attitude[0], attitude[1]), deviations)
                if solution.known(deviations)
                else _UNKNOWN_COVARIANCE
            )

        rate = solution.angular_velocity(navigation)
        set_vector(message.angular_velocity, rate)
        message.angular_velocity_covariance[:] = (
            self._rate_covariance if solution.known(rate) else _NO_ESTIMATE
        )
        acceleration = solution.acceleration(navigation)
        set_vector(message.linear_acceleration, acceleration)
        message.linear_acceleration_covariance[:] = (
            self._acceleration_covariance if solution.known(acceleration) else _NO_ESTIMATE
        )
        return message


class FixBuilder:
    def __init__(self, frame_id: str, altitude_reference: str) -> None:
        self._message = with_frame(NavSatFix(), frame_id)
        self._altitude_reference = altitude_reference

    def build(self, stamp_ns: int, navigation: Navigation) -> NavSatFix:
        message, status = self._message, navigation.status
        set_time(message.header.stamp, stamp_ns)
        latitude, longitude, message.altitude = solution.geodetic(
            navigation, self._altitude_reference
        )
        message.latitude = degrees(latitude)
        message.longitude = degrees(remainder(longitude, tau))
        located = not isnan(latitude + longitude)
        message.status.status = (
            _FIX_BY_MODE.get(status.position_mode, _STATUS_UNKNOWN)
            if located
            else NavSatStatus.STATUS_NO_FIX
        )
        message.status.service = _services(status)

        east, north, up = deviations = solution.position_deviations(navigation)
        if located and solution.known(deviations):
            message.position_covariance[::4] = east * east, north * north, up * up
            message.position_covariance_type = NavSatFix.COVARIANCE_TYPE_DIAGONAL_KNOWN
        else:
            message.position_covariance[:] = _UNKNOWN_COVARIANCE
            message.position_covariance_type = NavSatFix.COVARIANCE_TYPE_UNKNOWN
        return message


def _services(status: Status) -> int:
    services = NavSatStatus.SERVICE_GPS
    if status.position_glonass_used or status.primary_glonass_l1:
        services |= NavSatStatus.SERVICE_GLONASS
    if status.position_beidou_used or status.primary_beidou_b1:
        services |= NavSatStatus.SERVICE_COMPASS
    if status.position_galileo_used or status.primary_galileo_e1:
        services |= NavSatStatus.SERVICE_GALILEO
    return int(services)
