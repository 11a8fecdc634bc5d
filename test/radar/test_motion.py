"""Motion correction against a vehicle on a circle, worked out with SciPy."""

import math

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from oxts_drivers.geometry.rotations import IDENTITY, matrix_from_euler
from oxts_drivers.radar.motion import Trajectory, Uncorrected
from support.navtech_bytes import START_NS

OFFSET, ANGLES = (1.5, -0.4, 1.8), (3.0, 0.1, 0.7)
CLOUD = np.array([[10, 0, 0, 60, 0], [0, 10, 0, 60, 0.25]], np.float32)


def pose(seconds):
    yaw = 3.0 + 0.5 * seconds  # through the half turn, where the quaternion changes sign
    position = np.array([50 * math.sin(yaw), -50 * math.cos(yaw), seconds])
    return position, Rotation.from_euler("xyz", [0.05 * seconds, 0.02, yaw])


def driven(times, jump_at=math.inf):
    trajectory = Trajectory()
    for seconds in times:
        position, attitude = pose(seconds)
        position[0] += 30 * (seconds > jump_at)
        quaternion = attitude.as_quat() * np.sign(attitude.as_quat()[3])
        trajectory.add(START_NS + round(seconds * 1e9), tuple(position), tuple(quaternion))
    return trajectory


@pytest.mark.parametrize(
    ("times", "tolerance"),
    [
        (np.arange(-1, 1, 0.01), 0.002),
        (np.arange(-1, 1, 0.1), 0.04),
        (np.arange(0.13, 0.33, 0.01), 0.05),
    ],
    ids=["100 Hz", "10 Hz", "extrapolated"],
)
def test_fixed_points_land_where_they_were_at_the_stamp(times, tolerance):
    def seen(place, seconds):
        position, attitude = pose(seconds)
        on_vehicle = attitude.inv().apply(place - position)
        return Rotation.from_euler("xyz", ANGLES).inv().apply(on_vehicle - OFFSET)

    places = np.random.default_rng(0).uniform(-80, 80, (26, 3))
    cloud = np.array(
        [[*seen(place, 0.1 + n / 100), 60, n / 100] for n, place in enumerate(places)], np.float32
    )
    corrected = driven(times).correct(cloud, START_NS + 10**8, OFFSET, matrix_from_euler(*ANGLES))
    assert corrected[:, :3] == pytest.approx(seen(places, 0.1), abs=tolerance)
    assert np.array_equal(corrected[:, 3:], cloud[:, 3:])


@pytest.mark.parametrize(
    ("trajectory", "reason"),
    [
        (driven([]), "no odometry"),
        (driven(np.arange(-1, 0.1, 0.01)), "stale"),
        (driven(np.arange(5, 6, 0.01)), "ahead"),
        (driven([-0.5, -0.4, 0.2, 0.3]), "gap"),
        (driven(np.arange(-1, 1, 0.01), jump_at=0.1), "jumped"),
    ],
)
def test_poor_odometry_is_refused(trajectory, reason):
    with pytest.raises(Uncorrected, match=reason):
        trajectory.correct(CLOUD, START_NS, (0, 0, 0), IDENTITY)


def test_invalid_late_and_restarted_poses():
    times = np.arange(-0.2, 0.5, 0.01)
    expected = driven(times).correct(CLOUD, START_NS, OFFSET, IDENTITY)
    trajectory = driven([50, 51, *times, 0.105])
    trajectory.add(START_NS + 10**9, (math.nan, 0, 0), (0, 0, 0, 1))
    trajectory.add(START_NS + 10**9, (0, 0, 0), (0, 0, 0, 0))
    assert trajectory.latest_ns == START_NS + 490_000_000
    assert np.array_equal(trajectory.correct(CLOUD, START_NS, OFFSET, IDENTITY), expected)
    assert trajectory.correct(CLOUD[:0], START_NS, OFFSET, IDENTITY).shape == (0, 5)
