"""Chooses where odometry is zero."""

from __future__ import annotations

from math import hypot, isnan, pi, radians

from oxts_drivers.geometry.geodesy import LocalFrame
from oxts_drivers.messages.ins import solution
from oxts_drivers.protocols.ncom import Navigation
from oxts_drivers.settings.ins import InsSettings


class Origin:
    def __init__(self, settings: InsSettings) -> None:
        self._settings = settings
        self.frame: LocalFrame | None = None
        self.waiting_for = "a position"
        self._device_key: tuple[float, ...] = ()
        latitude, longitude = settings.origin_latitude, settings.origin_longitude
        if latitude is not None and longitude is not None and settings.origin_altitude is not None:
            self.frame = LocalFrame(radians(latitude), radians(longitude), settings.origin_altitude)

    def update(self, navigation: Navigation) -> LocalFrame | None:
        if self._settings.origin == "device":
            self._follow_device(navigation)
        elif self.frame is None:
            self._take_fix(navigation)
        return self.frame

    def _take_fix(self, navigation: Navigation) -> None:
        position = solution.geodetic(navigation, self._settings.altitude_reference)
        east, north, _ = solution.position_deviations(navigation)
        if not (solution.is_navigating(navigation) and solution.known(position)):
            self.waiting_for = "a position"
        elif hypot(east, north) > self._settings.origin_max_error:
            self.waiting_for = "a position better than origin_max_error"
        else:
            self.frame = LocalFrame(*position)

    def _follow_device(self, navigation: Navigation) -> None:
        status, settings = navigation.status, self._settings
        place = (status.origin_latitude, status.origin_longitude, status.origin_altitude)
        # The undulation changes as the vehicle moves, and must not drag the origin along.
        key = (*place, status.origin_heading if settings.origin_axes == "device" else pi / 2)
        height = solution.ellipsoidal(place[2], navigation, settings.altitude_reference)
        if isnan(sum(key) + height):
            self.waiting_for = "the unit's local origin; set one on the unit, or change `origin`"
        elif key != self._device_key:
            self._device_key = key
            self.frame = LocalFrame(place[0], place[1], height, pi / 2 - key[3])
