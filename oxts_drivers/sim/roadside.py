"""What stands beside the track, as east, north and up in `scene.FRAME`. Nothing is near a post."""

from __future__ import annotations

import numpy as np

from oxts_drivers.geometry.rotations import Vector
from oxts_drivers.sim import track

_SPACING = 0.5  # m between the points that stand for a surface


def _line(start: Vector, end: Vector) -> list[Vector]:
    count = round(float(np.linalg.norm(np.subtract(end, start))) / _SPACING)
    return [(x, y, z) for x, y, z in np.linspace(start, end, count, endpoint=False).tolist()]


def _building(distance: float, left: float, length: float, depth: float) -> list[Vector]:
    corners = [
        track.point(distance + along, left + across)
        for along, across in ((0, 0), (length, 0), (length, depth), (0, depth))
    ]
    return [point for n in range(4) for point in _line(corners[n - 1], corners[n])]


# The foot of each upright post: every 30 m on each side, the two rows staggered.
POSTS: tuple[Vector, ...] = tuple(
    track.point(15.0 * n, 9.0 if n % 2 else -9.0) for n in range(round(track.LENGTH / 15))
)

# Round the outside of the track.
BARRIER: tuple[Vector, ...] = tuple(
    track.point(_SPACING * n, -18.0) for n in range(round(track.LENGTH / _SPACING))
)

# The walls of sheds in the infield.
BUILDINGS: tuple[Vector, ...] = tuple(
    point
    for n in range(8)
    for point in _building(150.0 * n - 20, 22.0 + 4 * (n % 3), 18.0 + 9 * (n % 4), 12.0)
)
