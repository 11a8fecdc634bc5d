"""Takes the vehicle's motion out of a cloud."""

from __future__ import annotations

import math
from bisect import bisect_left, bisect_right
from collections import deque
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from oxts_drivers.geometry.rotations import Matrix, Quaternion, Vector
from oxts_drivers.radar.cloud import Cloud

Floats = NDArray[np.float64]

NONE_HAS_COME = "no odometry has come"
STALE = "it is stale, or its stamps are behind the radar's"

_MOST_POSES = 4096  # 16 s at 250 Hz
_LONGEST_EXTRAPOLATION_NS, _LONGEST_GAP_NS = 120_000_000, 260_000_000
_BASELINE_NS = 40_000_000  # for extrapolating: nearer poses would magnify the jitter of stamps
_LARGEST_DISORDER_NS = 1_000_000_000
# A step beyond these is a new origin or a GNSS jump: the first figure at once, the second a second.
_JUMP_METRES, _JUMP_RADIANS = (1.0, 120.0), (0.1, 6.0)


class Uncorrected(Exception):
    """The text says what is wrong with the odometry."""


class _Pose(NamedTuple):
    time_ns: int
    position: Vector
    orientation: Quaternion
    stretch: int  # rises at each jump


class Trajectory:
    """The vehicle's recent poses in a fixed frame. One thread may add while another corrects."""

    def __init__(self) -> None:
        self._poses: deque[_Pose] = deque(maxlen=_MOST_POSES)
        self.latest_ns: int | None = None

    def add(self, time_ns: int, position: Vector, orientation: Quaternion) -> None:
        """Passes over a pose that is invalid, or a little older than the latest."""
        norm = math.hypot(*orientation)
        if not (math.isfinite(sum(position)) and 0.9 < norm < 1.1):
            return
        stretch = 0
        if self._poses:
            last = self._poses[-1]
            if -_LARGEST_DISORDER_NS < time_ns - last.time_ns <= 0:
                return
            if time_ns < last.time_ns:  # a recording has started again
                self._poses.clear()
            agreement = sum(a * b for a, b in zip(orientation, last.orientation, strict=True))
            norm = math.copysign(norm, agreement)  # q and -q are one rotation
            seconds = (time_ns - last.time_ns) / 1e9
            turned = 2 * math.acos(min(1.0, agreement / norm))
            stretch = last.stretch + (
                math.dist(position, last.position) > _JUMP_METRES[0] + _JUMP_METRES[1] * seconds
                or turned > _JUMP_RADIANS[0] + _JUMP_RADIANS[1] * seconds
            )
        x, y, z, w = (part / norm for part in orientation)
        self._poses.append(_Pose(time_ns, position, (x, y, z, w), stretch))
        self.latest_ns = time_ns

    def correct(self, cloud: Cloud, stamp_ns: int, offset: Vector, mounting: Matrix) -> Cloud:
        """Moves each point into the radar's frame as it was at the stamp. Raises Uncorrected.

        `offset` and `mounting` are the radar's pose on the vehicle.
        """
        times, which = np.unique(np.append(cloud[:, 4], 0), return_inverse=True)
        positions, attitudes = self._poses_at(stamp_ns, times.astype(np.float64))
        positions = positions + attitudes @ np.array(offset)
        attitudes = attitudes @ np.reshape(mounting, (3, 3))
        start, which = which[-1], which[:-1]
        turns = attitudes[start].T @ attitudes
        shifts = (positions - positions[start]) @ attitudes[start]
        corrected = cloud.copy()
        corrected[:, :3] = np.einsum("nij,nj->ni", turns[which], cloud[:, :3]) + shifts[which]
        return corrected

    def _poses_at(self, stamp_ns: int, seconds: Floats) -> tuple[Floats, Floats]:
        first_ns, last_ns = (stamp_ns + round(float(seconds[end]) * 1e9) for end in (0, -1))
        poses = self._around(first_ns, last_ns)
        times = np.array([(pose.time_ns - stamp_ns) / 1e9 for pose in poses])
        values = np.array([(*pose.position, *pose.orientation) for pose in poses])
        after = np.searchsorted(times, seconds).clip(1, len(times) - 1)
        before = after - 1
        baseline = _BASELINE_NS / 1e9
        before[seconds > times[-1]] = max(0, int(np.searchsorted(times, times[-1] - baseline)) - 1)
        after[seconds < times[0]] = np.searchsorted(times[:-1], times[0] + baseline)
        part = (seconds - times[before]) / (times[after] - times[before])
        mixed = values[before] + (values[after] - values[before]) * part[:, None]
        return mixed[:, :3], _matrices(mixed[:, 3:])

    def _around(self, first_ns: int, last_ns: int) -> list[_Pose]:
        poses = list(self._poses)
        if not poses:
            raise Uncorrected(NONE_HAS_COME)
        times = [pose.time_ns for pose in poses]
        if last_ns - times[-1] > _LONGEST_EXTRAPOLATION_NS:
            raise Uncorrected(STALE)
        if times[0] - first_ns > _LONGEST_EXTRAPOLATION_NS or len(poses) < 2:
            raise Uncorrected("it has only just begun, or its stamps are ahead of the radar's")
        low = max(0, bisect_right(times, min(first_ns, times[-1] - _BASELINE_NS)) - 1)
        high = max(low + 2, bisect_left(times, max(last_ns, times[0] + _BASELINE_NS)) + 1)
        poses = poses[low:high]
        if np.diff(times[low:high]).max() > _LONGEST_GAP_NS:
            raise Uncorrected("it has a gap, or its rate is under 4 Hz")
        if poses[0].stretch != poses[-1].stretch:
            raise Uncorrected("its pose jumped")
        return poses


def _matrices(quaternions: Floats) -> Floats:
    x, y, z, w = (quaternions / np.linalg.norm(quaternions, axis=1, keepdims=True)).T
    halves = [
        [0.5 - y * y - z * z, x * y - z * w, x * z + y * w],
        [x * y + z * w, 0.5 - x * x - z * z, y * z - x * w],
        [x * z - y * w, y * z + x * w, 0.5 - x * x - y * y],
    ]
    return np.asarray(2 * np.moveaxis(np.array(halves), 2, 0), np.float64)
