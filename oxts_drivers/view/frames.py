"""Where each frame is on the vehicle, and the vehicle in its map."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from oxts_drivers.geometry.poses import Transform
from oxts_drivers.messages.cdr import time_of
from oxts_drivers.view.feeds import Heard

_Link = tuple[str, str, Transform]  # parent, child, and the child's pose
_EARTH = "the Earth"  # no name that a transform has
_LONGEST_STEP_NS = 1_000_000_000  # between two poses with another between them


class Frames:
    """Odometry counts as a transform, since an INS publishes none unless it is asked to.

    `odometries` has each unit's recent messages. `frames` are the devices' own. `in_ecef` joins
    maps by their poses on the Earth.
    """

    def __init__(
        self,
        static: Iterable[Heard],
        moving: Iterable[Heard],
        odometries: Sequence[Sequence[Heard]],
        frames: Sequence[str],
        in_ecef: Iterable[tuple[str, Transform]] = (),
    ) -> None:
        mounts, joints = links_in(static), links_in(moving)
        # The unit that also publishes a transform is the one that places the vehicle.
        placing = {parent for parent, _, _ in joints.values()}
        units = sorted(odometries, key=lambda each: each[-1].message.header.frame_id not in placing)
        if maps := [(_EARTH, name, pose) for name, pose in in_ecef]:  # which no transform names
            units.sort(key=lambda each: each[-1].message.child_frame_id not in mounts)
        latest = [each[-1].message for each in units]
        located = [
            (each.header.frame_id, each.child_frame_id, _transform(_numbers(each)))
            for each in latest
        ]
        self._history = units[0] if units else ()
        self.body = own = located[0][1] if located else next(iter(frames), "")
        for _ in mounts:
            self.body = mounts[self.body][0] if self.body in mounts else self.body
        self.has_base = bool(self.body) and self.body not in frames
        self._poses = _joined(self.body, [*mounts.values(), *located, *maps, *joints.values()])
        self.mounted = _joined(self.body, [*mounts.values()]).keys()  # rigidly on the vehicle
        self._unit = self._poses.get(own, Transform())
        self.in_map = self._poses[located[0][0]].inverse() if located else Transform()

    def pose(self, frame: str) -> Transform | None:
        """On the vehicle, now. None if nothing joins the two."""
        return self._poses.get(frame)

    def in_map_at(self, stamp_ns: int | None) -> Transform:
        """The vehicle's pose then, or its latest if that is not known."""
        later = None
        for heard in reversed(self._history if stamp_ns else ()):
            odometry = heard.message
            if (time_ns := time_of(odometry.header.stamp)) <= (stamp_ns or 0):
                if later is None or time_of(later.header.stamp) - time_ns > _LONGEST_STEP_NS:
                    break
                share = ((stamp_ns or 0) - time_ns) / (time_of(later.header.stamp) - time_ns)
                a, b = np.array(_numbers(odometry)), np.array(_numbers(later))
                b[3:] *= math.copysign(1, a[3:] @ b[3:])  # q and -q are one rotation
                return _transform((a + share * (b - a)).tolist()).then(self._unit.inverse())
            later = odometry
        return self.in_map


def links_in(messages: Iterable[Heard]) -> dict[str, _Link]:
    links = {}
    for heard in messages:
        for each in heard.message.transforms:
            at, turn = each.transform.translation, each.transform.rotation
            numbers = at.x, at.y, at.z, turn.x, turn.y, turn.z, turn.w
            if math.isfinite(sum(numbers)):
                child = each.child_frame_id
                links[child] = each.header.frame_id, child, _transform(numbers)
    return links


def _joined(root: str, links: Sequence[_Link]) -> dict[str, Transform]:
    """Links are followed both ways. Where two routes lead to a frame, the earlier link wins."""
    poses = {root: Transform()}
    while link := next((each for each in links if (each[0] in poses) != (each[1] in poses)), None):
        parent, child, pose = link
        if parent in poses:
            poses[child] = poses[parent].then(pose)
        else:
            poses[parent] = poses[child].then(pose.inverse())
    return poses


def _numbers(odometry: Any) -> tuple[float, ...]:
    at, turn = odometry.pose.pose.position, odometry.pose.pose.orientation
    return at.x, at.y, at.z, turn.x, turn.y, turn.z, turn.w


def _transform(numbers: Sequence[float]) -> Transform:
    east, north, up, x, y, z, w = numbers
    s = 2 / (x * x + y * y + z * z + w * w or 1)
    rotation = (
        *(1 - s * (y * y + z * z), s * (x * y - z * w), s * (x * z + y * w)),
        *(s * (x * y + z * w), 1 - s * (x * x + z * z), s * (y * z - x * w)),
        *(s * (x * z - y * w), s * (y * z + x * w), 1 - s * (x * x + y * y)),
    )
    return Transform((east, north, up), rotation)
