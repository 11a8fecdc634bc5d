import itertools
import math

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from oxts_drivers.cli.main import main
from oxts_drivers.protocols.ncom import Decoder, Format, Navigation, Trigger
from oxts_drivers.sim import scene, track
from oxts_drivers.sim.ins import InsSimulator

START = 1_800_000_050 * 10**9
TICK = 10**7


def run(unit, seconds):
    decoder = Decoder()
    ticks = range(START, START + seconds * 10**9, TICK)
    return decoder, [
        (t, e) for t in ticks for p in unit.packets(t) for e in decoder.feed_datagram(p)
    ]


def test_the_track_closes_and_is_measured_along_its_length():
    assert track.point(track.LENGTH) == pytest.approx(track.point(0), abs=1e-9)
    for distance in range(0, 1200, 37):
        step = np.subtract(track.point(distance + 0.005), track.point(distance - 0.005))[:2] * 100
        angle = track.direction(distance)
        assert step == pytest.approx([math.cos(angle), math.sin(angle)], abs=1e-6)


def test_dead_reckoning_from_its_imu_follows_its_solution():
    """In the unit's own axes and across the end of the lap, with SciPy as the integrator."""
    m = [event.measurement for _, event in run(InsSimulator(), 20)[1]]

    def attitude(x):
        return Rotation.from_euler("ZYX", [x.heading, x.pitch, x.roll])

    turned, velocity = attitude(m[0]), np.array(m[0][10:13])
    for before, after in itertools.pairwise(m):
        half_turn = Rotation.from_rotvec(np.add(before[4:7], after[4:7]) / 4 * 0.01)
        force = (turned * half_turn).apply(np.add(before[1:4], after[1:4]) / 2)
        velocity += (force + np.array([0, 0, scene.GRAVITY])) * 0.01
        turned = turned * half_turn * half_turn
    assert (attitude(m[-1]).inv() * turned).magnitude() < 1e-3
    assert velocity == pytest.approx(m[-1][10:13], abs=0.1)
    north = np.mean([x.north_velocity for x in m]) * 20
    assert (m[-1].latitude - m[0].latitude) * 6.3752e6 == pytest.approx(north, abs=0.3)


@pytest.mark.parametrize("form", Format)
def test_start_up_states_and_triggers(form):
    decoder, events = run(InsSimulator(form, cold=True, trigger_period=1), 17)
    regular = [(t, e) for t, e in events if isinstance(e, Navigation)]
    states = [state for state, _ in itertools.groupby(e.navigation_status for _, e in regular)]
    arrears = {e.navigation_status: t - e.utc_ns for t, e in regular if e.utc_ns}
    assert states == [1, 2, 3, 4]
    assert (arrears[2], arrears[4]) == (10**9, 0)
    assert (decoder.format, decoder.losses.lost, decoder.restarts) == (form, 0, 0)
    triggers = [e for _, e in events if isinstance(e, Trigger)]
    assert [t.number for t in triggers] == list(range(1, 16))
    assert {t.utc_ns % 10**9 for t in triggers} == {3_456_000}


def test_the_command_writes_a_file_and_never_overwrites_one(tmp_path, capsys):
    arguments = ["sim", "ins", "--to", str(tmp_path / "a.ncom"), "--seconds", "2", "--rate", "250"]
    assert (main(arguments), main(arguments)) == (0, 1)
    assert "File exists" in capsys.readouterr().err
    assert (tmp_path / "a.ncom").stat().st_size == 500 * 72
