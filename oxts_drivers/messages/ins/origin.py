"""Chooses where odometry is zero."""

from __future__ import annotations

from math import degrees, hypot, isfinite, isnan, pi, radians
from typing import Any

from oxts_drivers.geometry.geodesy import LocalFrame, enu_axes, geodetic_from_ecef
from oxts_drivers.geometry.grid import GridFrame, has_zone
from oxts_drivers.geometry.poses import Transform
from oxts_drivers.geometry.rotations import (
    euler_from_matrix,
    matrix_from_quaternion,
    multiply,
    transposed,
)
from oxts_drivers.messages.ins import solution
from oxts_drivers.messages.pipeline import Topic
from oxts_drivers.protocols.ncom import Navigation
from oxts_drivers.settings.ins import InsSettings

_WORST_ACCURACY = hypot(65.535, 65.535)  # that a unit can report
# Real units were seen to send the accuracy at least every 144 packets.
_MOST_PACKETS_BEFORE_ACCURACY = 500

MapFrame = LocalFrame | GridFrame
ORIGIN_POSE = Topic("origin_pose", "geometry_msgs/PoseStamped", latched=True)
_FARTHEST_FROM_THE_ELLIPSOID = 200_000.0


class Origin:
    def __init__(self, settings: InsSettings) -> None:
        self._settings = settings
        self.frame: MapFrame | None = None
        self.waiting_for = "a position"
        self.is_the_units = settings.origin == "device"  # no other moves with a packet, once set
        self.is_unchecked = False  # taken from a unit that sends no accuracy
        self.is_out_of_reach = False  # the unit is too far from the grid's zone
        self._packets_without_accuracy = 0
        self._key: tuple[float, ...] = ()  # what the unit, or the one that is followed, last said
        self._grid_anchor = LocalFrame(0.0, 0.0, 0.0)
        if settings.origin_topic:
            self.waiting_for = f"another unit's origin on {settings.origin_topic}"
        latitude, longitude = settings.origin_latitude, settings.origin_longitude
        if latitude is not None and longitude is not None and settings.origin_altitude is not None:
            self.frame = self._at(radians(latitude), radians(longitude), settings.origin_altitude)

    def update(self, navigation: Navigation) -> MapFrame | None:
        if self.is_the_units:
            self._follow_device(navigation)
        elif self._settings.projection != "tangent":
            return self._hold_zone(navigation)
        elif self.frame is None and not self._settings.origin_topic:
            self._take_fix(navigation)
        return self.frame

    @property
    def anchor(self) -> LocalFrame:
        """All that another unit needs for the same frame. For a grid, where it was chosen."""
        return self.frame if isinstance(self.frame, LocalFrame) else self._grid_anchor

    def follow(self, message: Any) -> None:
        """Takes another unit's `origin_pose`. Raises ValueError if it can be no origin."""
        at, turn = message.pose.position, message.pose.orientation
        key = at.x, at.y, at.z, turn.x, turn.y, turn.z, turn.w
        if key == self._key:
            return
        if not (isfinite(sum(key)) and abs(hypot(*key[3:]) - 1) < 0.01):
            raise ValueError("it is no valid pose")
        latitude, longitude, height = geodetic_from_ecef(*key[:3])
        if abs(height) > _FARTHEST_FROM_THE_ELLIPSOID:
            raise ValueError("it is not on the Earth's surface, in `earth`")
        if self._settings.projection != "tangent" and not has_zone(latitude):
            raise ValueError("UTM does not cover it")
        in_enu = multiply(
            transposed(enu_axes(latitude, longitude)), matrix_from_quaternion(key[3:])
        )
        self._key = key
        self.frame = self._at(latitude, longitude, height, euler_from_matrix(in_enu)[2])

    def in_words(self) -> str | None:
        if not isinstance(self.frame, LocalFrame):
            return self.frame.name if self.frame else None
        latitude, longitude, height = self.frame.origin
        return f"{degrees(latitude):.9f}, {degrees(longitude):.9f}, {height:.3f}"

    def _at(self, latitude: float, longitude: float, height: float, yaw: float = 0.0) -> MapFrame:
        if self._settings.projection == "tangent":
            return LocalFrame(latitude, longitude, height, yaw)
        self._grid_anchor = LocalFrame(latitude, longitude, height)
        return GridFrame(latitude, longitude, in_square=self._settings.projection == "mgrs")

    def _hold_zone(self, navigation: Navigation) -> MapFrame | None:
        """Any position will do to choose a zone, so this waits for no accuracy."""
        latitude, longitude = navigation.measurement.latitude, navigation.measurement.longitude
        if isnan(latitude + longitude) or not solution.is_navigating(navigation):
            return self.frame
        if self.frame is None and self._settings.origin_topic:
            return None
        if self.frame is None and has_zone(latitude):
            self.frame = self._at(latitude, longitude, 0.0)
        self.is_out_of_reach = isinstance(self.frame, GridFrame) and not self.frame.reaches(
            longitude
        )
        if self.frame is None:
            self.waiting_for = "a position that UTM covers, from 80° S to 84° N"
        return None if self.is_out_of_reach else self.frame

    def _take_fix(self, navigation: Navigation) -> None:
        position = solution.geodetic(navigation, self._settings.altitude_reference)
        east, north, _ = solution.position_deviations(navigation)
        error, limit = hypot(east, north), self._settings.origin_max_error
        has_arrived = navigation.status.position_accuracy_age is not None or not isnan(error)
        is_awaited = solution.is_navigating(navigation) and not has_arrived
        self._packets_without_accuracy = self._packets_without_accuracy + 1 if is_awaited else 0
        never_comes = self._packets_without_accuracy > _MOST_PACKETS_BEFORE_ACCURACY
        is_unchecked = isnan(error) and limit < _WORST_ACCURACY
        if not (solution.is_navigating(navigation) and solution.known(position)):
            self.waiting_for = "a position"
        elif is_unchecked and not never_comes:
            self.waiting_for = "a valid position accuracy; origin_max_error: 100 does without"
        elif error > limit:
            self.waiting_for = "a position better than origin_max_error"
        elif (yaw := self._first_yaw(navigation)) is None:
            self.waiting_for = "a heading"
        else:
            self.frame, self.is_unchecked = LocalFrame(*position, yaw), is_unchecked

    def _first_yaw(self, navigation: Navigation) -> float | None:
        if self._settings.origin_axes != "first_heading":
            return 0.0
        if (attitude := solution.attitude(navigation)) is None:
            return None
        base = Transform.of(0, 0, 0, *attitude).then(Transform.of(*self._settings.mount).inverse())
        return euler_from_matrix(base.rotation)[2]

    def _follow_device(self, navigation: Navigation) -> None:
        status, settings = navigation.status, self._settings
        place = (status.origin_latitude, status.origin_longitude, status.origin_altitude)
        # The undulation changes as the vehicle moves, and must not drag the origin along.
        key = (*place, status.origin_heading if settings.origin_axes == "device" else pi / 2)
        height = solution.ellipsoidal(place[2], navigation, settings.altitude_reference)
        if isnan(sum(key) + height):
            self.waiting_for = "the unit's local origin; set one on the unit, or change `origin`"
        elif key != self._key:
            self._key = key
            self.frame = LocalFrame(place[0], place[1], height, pi / 2 - key[3])
