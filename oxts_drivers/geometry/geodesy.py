"""WGS 84, in radians and metres above the ellipsoid.

This runs on every packet, where a call into pyproj costs more than the sums. pyproj is the oracle
in the tests.
"""

from __future__ import annotations

from math import atan2, cos, hypot, sin, sqrt

from oxts_drivers.geometry.poses import Transform
from oxts_drivers.geometry.rotations import (
    Matrix,
    Vector,
    matrix_from_euler,
    multiply,
    rotate,
    transposed,
)

RADIUS = 6378137.0
FLATTENING = 1 / 298.257223563
_ECCENTRICITY_SQUARED = FLATTENING * (2 - FLATTENING)


def ecef_from_geodetic(latitude: float, longitude: float, height: float) -> Vector:
    sine = sin(latitude)
    normal = RADIUS / sqrt(1 - _ECCENTRICITY_SQUARED * sine * sine)
    from_axis = (normal + height) * cos(latitude)
    z = (normal * (1 - _ECCENTRICITY_SQUARED) + height) * sine
    return from_axis * cos(longitude), from_axis * sin(longitude), z


def geodetic_from_ecef(x: float, y: float, z: float) -> Vector:
    from_axis = hypot(x, y)
    latitude = atan2(z, from_axis * (1 - _ECCENTRICITY_SQUARED))
    for _ in range(5):  # each pass gains over two digits
        sine = sin(latitude)
        normal = RADIUS / sqrt(1 - _ECCENTRICITY_SQUARED * sine * sine)
        latitude = atan2(z + _ECCENTRICITY_SQUARED * normal * sine, from_axis)
    height = from_axis * cos(latitude) + z * sin(latitude) - RADIUS**2 / normal
    return latitude, atan2(y, x), height


def normal_gravity(latitude: float, height: float) -> float:
    """In m/s^2, by Somigliana's formula and the free-air gradient."""
    square = sin(latitude) ** 2
    flattened = (1 + 0.00193185265241 * square) / sqrt(1 - _ECCENTRICITY_SQUARED * square)
    return 9.7803253359 * flattened - 3.086e-6 * height


def enu_axes(latitude: float, longitude: float) -> Matrix:
    """East, north and up at that place, as columns in ECEF."""
    cp, sp, cl, sl = cos(latitude), sin(latitude), cos(longitude), sin(longitude)
    return -sl, -sp * cl, cp * cl, cl, -sp * sl, cp * sl, 0.0, cp, sp


class LocalFrame:
    """Cartesian axes that touch the Earth at an origin: east-north-up, turned left by `yaw`.

    It is exact at any distance, so level ground falls away from it: by 7.8 m at 10 km.
    """

    def __init__(self, latitude: float, longitude: float, height: float, yaw: float = 0.0) -> None:
        self.origin = (latitude, longitude, height)
        self.yaw = yaw
        self._centre = ecef_from_geodetic(latitude, longitude, height)
        self._to_ecef = multiply(enu_axes(latitude, longitude), matrix_from_euler(0.0, 0.0, yaw))
        # Counting longitude from the origin's leaves one turn in a plane, at half the sums.
        self._on_meridian = ecef_from_geodetic(latitude, 0.0, height)
        self._tilt, self._swing = (cos(latitude), sin(latitude)), (cos(yaw), sin(yaw))

    @property
    def in_ecef(self) -> Transform:
        return Transform(self._centre, self._to_ecef)

    def position(self, latitude: float, longitude: float, height: float) -> Vector:
        x, y, z = ecef_from_geodetic(latitude, longitude - self.origin[1], height)
        x0, _, z0 = self._on_meridian
        return self._from_meridian(x - x0, y, z - z0)

    def geodetic(self, position: Vector) -> Vector:
        x, y, z = rotate(self._to_ecef, position)
        x0, y0, z0 = self._centre
        return geodetic_from_ecef(x + x0, y + y0, z + z0)

    def rotation_from_enu(self, latitude: float, longitude: float) -> Matrix:
        """Turns east-north-up at that place into this frame."""
        a, b, c, d, e, f, g, h, i = enu_axes(latitude, longitude - self.origin[1])
        turned = self._from_meridian
        return transposed(turned(a, d, g) + turned(b, e, h) + turned(c, f, i))

    def locate(self, latitude: float, longitude: float, height: float) -> tuple[Vector, Matrix]:
        """The position, and the turn from east-north-up there, which is not the origin's."""
        position = self.position(latitude, longitude, height)
        return position, self.rotation_from_enu(latitude, longitude)

    def _from_meridian(self, x: float, y: float, z: float) -> Vector:
        """From ECEF's axes, turned about the pole until x is on the origin's meridian."""
        (cp, sp), (cy, sy) = self._tilt, self._swing
        east, north, up = y, cp * z - sp * x, cp * x + sp * z
        return (
            (cy * east + sy * north, cy * north - sy * east, up) if self.yaw else (east, north, up)
        )
