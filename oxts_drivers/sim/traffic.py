"""The other vehicles on the track, and its lane markings. The own vehicle keeps the middle lane."""

from __future__ import annotations

from itertools import pairwise
from typing import NamedTuple

from oxts_drivers.sim import scene

LANE_WIDTH = 3.5
# Metres left of the track's centre line, leftmost first. `track.point` places them.
LANE_LINES = tuple(LANE_WIDTH * lanes for lanes in (1.5, 0.5, -0.5, -1.5))

# Seconds into the lap and a value, from 0 to the lap's end, where the value is the first again.
_Keys = tuple[tuple[float, float], ...]


class Target(NamedTuple):
    number: int
    route: scene.Route  # of the middle of its rear bumper
    length: float
    width: float


def _eased(keys: _Keys, seconds: float) -> float:
    """Passes through the keys, with no step in speed or acceleration."""
    now = seconds % scene.LAP_SECONDS
    for (start, before), (end, after) in pairwise(keys):
        if now < end:
            part = (now - start) / (end - start)
            return before + (after - before) * part**3 * (10 - 15 * part + 6 * part**2)
    return keys[-1][1]


def _beside_own_vehicle(ahead: _Keys, lanes_left: _Keys) -> scene.Route:
    def route(seconds: float) -> tuple[float, float]:
        distance = scene.own_route(seconds)[0] + _eased(ahead, seconds)
        return distance, LANE_WIDTH * _eased(lanes_left, seconds)

    return route


# Overtakes on the left, cuts in at 20 s, brakes at 28 s, draws away, pulls out and drops back.
_CUTTING_IN = _beside_own_vehicle(
    ahead=((0, -15), (20, 32), (28, 32), (33, 12), (42, 25), (60, -15)),
    lanes_left=((0, 1), (20, 1), (24, 0), (38, 0), (42, 1), (60, 1)),
)
_LEADING = _beside_own_vehicle(((0, 55), (30, 75), (60, 55)), ((0, 0), (60, 0)))
_ON_THE_RIGHT = _beside_own_vehicle(((0, 35), (30, -30), (60, 35)), ((0, -1), (60, -1)))
_FOLLOWING = _beside_own_vehicle(((0, -30), (30, -45), (60, -30)), ((0, 0), (60, 0)))

TARGETS = (
    Target(1, _CUTTING_IN, 4.4, 1.8),
    Target(2, _LEADING, 4.8, 1.9),
    Target(3, _ON_THE_RIGHT, 12.0, 2.5),
    Target(4, _FOLLOWING, 4.0, 1.7),
)
