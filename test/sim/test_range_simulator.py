import math

import numpy as np
import pytest
from pyproj import Geod

from oxts_drivers.protocols import ncom, rcom
from oxts_drivers.sim.ins import InsSimulator
from oxts_drivers.sim.range import RangeSimulator

LAP_START_NS = 1_800_000_000 * 10**9
PERIOD_NS = 100_000_000


@pytest.fixture(scope="module")
def lap():
    device, decoder = RangeSimulator(PERIOD_NS, wrapped=True), rcom.Decoder()
    ticks = range(LAP_START_NS, LAP_START_NS + 601 * PERIOD_NS, PERIOD_NS)
    events = decoder.feed(b"".join(packet for tick in ticks for packet in device.packets(tick)))
    assert (decoder.framer.rejected, decoder.malformed, decoder.lost) == (0, 0, 0)
    return events + decoder.flush()


def measurements(events, number):
    return [e.measurement for e in events if isinstance(e, rcom.Target) and e.number == number]


def navigation(packets):
    return [event.measurement for event in ncom.Decoder().feed(b"".join(packets))]


@pytest.mark.parametrize("number", [1, 2, 3, 4])
def test_ranges_agree_with_the_geodesic_from_the_ins_simulator_to_the_wrapped_unit(lap, number):
    ins = InsSimulator(period_ns=PERIOD_NS)
    own = navigation(p for n in range(600) for p in ins.packets(LAP_START_NS + n * PERIOD_NS))
    other = navigation(
        e.packet for e in lap if isinstance(e, rcom.WrappedNcom) and e.unit == f"tgt{number}"
    )
    assert len(own) > 590
    geod = Geod(ellps="WGS84")
    for a, b, measured in zip(own, other, measurements(lap, number), strict=False):
        azimuth, _, distance = geod.inv(
            a.longitude, a.latitude, b.longitude, b.latitude, radians=True
        )
        expected = (
            distance * math.cos(azimuth - a.heading),
            distance * math.sin(azimuth - a.heading),
        )
        assert (measured.longitudinal_range, measured.lateral_range) == pytest.approx(
            expected, abs=0.005
        )
        assert math.remainder(measured.target_heading - b.heading, math.tau) == pytest.approx(
            0, abs=2e-4
        )
        assert measured.millisecond == a.millisecond


@pytest.mark.parametrize("axis", ["longitudinal", "lateral"])
def test_rates_are_the_derivatives_of_ranges(lap, axis):
    place, rate, acceleration = (
        np.array([getattr(m, f"{axis}_range{end}") for m in measurements(lap, 1)])
        for end in ("", "_rate", "_acceleration")
    )
    assert np.gradient(place, 0.1)[1:-1] == pytest.approx(rate[1:-1], abs=0.02)
    assert np.gradient(rate, 0.1)[1:-1] == pytest.approx(acceleration[1:-1], abs=0.4)


def test_the_cut_in_is_seen_by_the_front_sensor_and_ends_in_a_short_time_to_collision(lap):
    beside, braking = (measurements(lap, 1)[tick] for tick in (0, 305))
    assert (beside.lateral_range < -3, beside.sensor_target_visible[0]) == (True, 0)
    assert (abs(braking.lateral_range) < 0.5, braking.sensor_target_visible[0]) == (True, 1)
    assert rcom.approach(braking).time_to_collision == pytest.approx(22 / 7.5, abs=0.05)


def test_each_list_is_given_once(lap):
    assert [e.owner for e in lap if isinstance(e, rcom.Polygon)] == [0, 1, 2, 3, 4]
    assert [len(e.points) for e in lap if isinstance(e, rcom.SensorPoints)] == [3]
