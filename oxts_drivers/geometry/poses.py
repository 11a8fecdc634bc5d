"""Rigid transforms."""

from __future__ import annotations

from typing import NamedTuple

from oxts_drivers.geometry.rotations import (
    IDENTITY,
    Matrix,
    Vector,
    matrix_from_euler,
    multiply,
    rotate,
    transposed,
)


class Mount(NamedTuple):
    """A device's pose in its parent's frame: metres, and radians about the fixed x, y and z."""

    x: float = 0.0
    y: float = 0.0
    z: float = 0.0
    roll: float = 0.0
    pitch: float = 0.0
    yaw: float = 0.0


class Transform(NamedTuple):
    """The pose of a child frame in its parent."""

    position: Vector = (0.0, 0.0, 0.0)
    rotation: Matrix = IDENTITY

    @classmethod
    def of(cls, x: float, y: float, z: float, roll: float, pitch: float, yaw: float) -> Transform:
        return cls((x, y, z), matrix_from_euler(roll, pitch, yaw))

    def then(self, child: Transform) -> Transform:
        """The pose of the child's child."""
        (x, y, z), (dx, dy, dz) = self.position, rotate(self.rotation, child.position)
        return Transform((x + dx, y + dy, z + dz), multiply(self.rotation, child.rotation))

    def inverse(self) -> Transform:
        rotation = transposed(self.rotation)
        x, y, z = rotate(rotation, self.position)
        return Transform((-x, -y, -z), rotation)
