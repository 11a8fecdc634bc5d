"""Takes the vehicle's motion out of a cloud, or out of any part of one."""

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
_HALF_SPAN_NS = 25_000_000  # a velocity is the mean from this long before to this long after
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

    def correct(
        self,
        cloud: Cloud,
        stamp_ns: int,
        offset: Vector,
        mounting: Matrix,
        doppler_beta: float | Floats = 0.0,
    ) -> Cloud:
        """Moves each point into the radar's frame as it was at the stamp. Raises Uncorrected.

        `offset` and `mounting` are the radar's pose on the vehicle. `doppler_beta` is the metres by
        which a range reads short for each m/s of approach: one figure, or one for each point.
        """
        times, which = np.unique(np.append(cloud[:, 4], 0), return_inverse=True)
        start, which = which[-1], which[:-1]
        poses = self._around(*(stamp_ns + round(float(times[end]) * 1e9) for end in (0, -1)))
        has_doppler, half_span = bool(np.any(doppler_beta)), _HALF_SPAN_NS / 1e9
        lags = np.array([0, -half_span, half_span] if has_doppler else [0.0])
        # From here on the last axis is that of the times or points, along which NumPy is quick.
        places, attitudes = _poses_at(poses, stamp_ns, (times + lags[:, None]).ravel())
        places = (places + np.array(offset) @ attitudes).reshape(3, len(lags), -1)
        to_vehicle, here = np.array(mounting).reshape(3, 3), places[:, 0]
        rays = (attitudes.take(which, 2) * (to_vehicle @ cloud[:, :3].T)).sum(1)
        if has_doppler:
            velocities = ((places[:, 2] - places[:, 1]) / (2 * half_span)).take(which, 1)
            squares = np.maximum((rays * rays).sum(0), 1e-12)
            rays *= np.maximum(1 + doppler_beta * (velocities * rays).sum(0) / squares, 0)
        from_start = rays + (here - here[:, start, None]).take(which, 1)
        corrected = cloud.copy()
        corrected[:, :3] = from_start.T @ (attitudes[:, :, start] @ to_vehicle)
        return corrected

    def _around(self, first_ns: int, last_ns: int) -> list[_Pose]:
        poses = list(self._poses)
        if not poses:
            raise Uncorrected(NONE_HAS_COME)
        recent_ns = min(first_ns, poses[-1].time_ns) - _BASELINE_NS - _HALF_SPAN_NS
        poses = poses[max(0, bisect_left(poses, (recent_ns,)) - 1) :]
        times = [pose.time_ns for pose in poses]
        if last_ns - times[-1] > _LONGEST_EXTRAPOLATION_NS:
            raise Uncorrected(STALE)
        if times[0] - first_ns > _LONGEST_EXTRAPOLATION_NS or len(poses) < 2:
            raise Uncorrected("it has only just begun, or its stamps are ahead of the radar's")
        low = max(0, bisect_right(times, min(first_ns, times[-1] - _BASELINE_NS)) - 1)
        high = max(low + 2, bisect_left(times, max(last_ns, times[0] + _BASELINE_NS)) + 1)
        if np.diff(times[low:high]).max() > _LONGEST_GAP_NS:
            raise Uncorrected("it has a gap, or its rate is under 4 Hz")
        high = min(high, len(poses))
        if poses[low].stretch != poses[high - 1].stretch:
            raise Uncorrected("its pose jumped")
        # Velocities look a little farther, where the poses allow.
        while low and times[low] > first_ns - _HALF_SPAN_NS and _joined(*poses[low - 1 : low + 1]):
            low -= 1
        while (
            high < len(poses)
            and times[high - 1] < last_ns + _HALF_SPAN_NS
            and _joined(*poses[high - 1 : high + 1])
        ):
            high += 1
        return poses[low:high]


def _joined(earlier: _Pose, later: _Pose) -> bool:
    return earlier.stretch == later.stretch and later.time_ns - earlier.time_ns <= _LONGEST_GAP_NS


def _poses_at(poses: list[_Pose], stamp_ns: int, seconds: Floats) -> tuple[Floats, Floats]:
    """Positions and rotation matrices, each with the times as its last axis."""
    rows = [((time_ns - stamp_ns) / 1e9, *at, *turn) for time_ns, at, turn, _ in poses]
    table = np.array(rows).T
    times, baseline = table[0], _BASELINE_NS / 1e9
    after = times[1:-1].searchsorted(seconds) + 1
    before = after - 1
    before[seconds > times[-1]] = max(0, int(times.searchsorted(times[-1] - baseline)) - 1)
    after[seconds < times[0]] = times[:-1].searchsorted(times[0] + baseline)
    earlier = table.take(before, 1)
    steps = table.take(after, 1) - earlier
    mixed = earlier + steps * ((seconds - earlier[0]) / steps[0])
    return mixed[1:4], _matrices(mixed[4:])


def _matrices(quaternions: Floats) -> Floats:
    (xx, xy, xz, xw), (_, yy, yz, yw), (_, _, zz, zw) = quaternions[:3, None] * (
        2 * quaternions / (quaternions * quaternions).sum(0)
    )
    return np.array(
        [
            [1 - yy - zz, xy - zw, xz + yw],
            [xy + zw, 1 - xx - zz, yz - xw],
            [xz - yw, yz + xw, 1 - xx - yy],
        ]
    )
