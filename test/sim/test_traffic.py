from itertools import combinations

import numpy as np
import pytest

from oxts_drivers.sim import scene, traffic

SECONDS = np.arange(0, scene.LAP_SECONDS, 0.1).tolist()
OWN = traffic.Target(0, scene.own_route, 5.0, 2.0)


def test_no_two_vehicles_touch_or_drift_apart():
    for one, other in combinations([OWN, *traffic.TARGETS], 2):
        for now in SECONDS:
            ahead, left = np.subtract(other.route(now), one.route(now))
            clear_along = ahead > one.length + 2 or -ahead > other.length + 2
            assert clear_along or abs(left) > (one.width + other.width) / 2 + 0.5
            assert one is not OWN or abs(ahead) < 100


@pytest.mark.parametrize("target", traffic.TARGETS, ids=lambda target: str(target.number))
def test_a_target_moves_as_a_car_can_even_across_the_end_of_the_lap(target):
    motions = [scene.motion_at(n * 250_000_000, target.route) for n in range(-2, 242)]
    positions = np.array([motion.position for motion in motions])
    velocities = np.array([motion.velocity for motion in motions])
    assert max(np.linalg.norm(motion.acceleration) for motion in motions) < 7
    means = (velocities[1:] + velocities[:-1]) / 2
    assert np.diff(positions, axis=0) / 0.25 == pytest.approx(means, abs=0.1)


def test_the_first_target_cuts_in_and_brakes():
    route = traffic.TARGETS[0].route
    assert (route(15)[1], route(25)[1]) == (traffic.LANE_WIDTH, 0)
    before, after = (
        np.linalg.norm(scene.motion_at(ms * 10**6, route).velocity) for ms in (28000, 30500)
    )
    assert before - after > 6
