"""`oxts convert --vehicle`."""

import math
from itertools import accumulate, pairwise

import numpy as np
import pytest

from support import capture_bytes, logs, navtech_bytes, ncom_bytes
from support.bags import by_topic, parents, records, stamp_ns

START_NS = (ncom_bytes.MINUTE_UTC + 59) * 10**9
CAR = b"""
devices:
  nav: {type: ins, mount: {x: 1.5, z: 0.5}, parameters: {imu_rate: 10}}
  roof:
    type: radar
    namespace: car/roof
    source: tcp://192.0.2.1:6317
    mount: {x: 1.5, z: 2, yaw_deg: 90}
"""
TWO_RADARS = b"""
devices:
  front: {type: radar, source: "tcp://192.0.2.1:6317", mount: {x: 3}}
  rear: {type: radar, source: "tcp://192.0.2.2:6317", mount: {x: -1}}
"""


def xyz(vector):
    return [vector.x, vector.y, vector.z]


def northwards():
    """Level, at 10 m/s."""
    steps = np.linspace(0, 30, 300, endpoint=False) / 6365e3
    return [
        logs.ins(solution=ncom_bytes.place(0.75 + step, 0.1, attitude=bytes(9)))[n]
        for n, step in enumerate(steps)
    ]


def test_a_capture_by_device_time_is_in_order_though_the_hosts_clock_is_ahead(convert, file):
    frames = [navtech_bytes.configuration()]
    frames += (row for n in range(8) for row in navtech_bytes.turn(n, start_ns=START_NS))
    places = accumulate(map(len, frames), initial=0)
    timed = [(10_000 * n, capture_bytes.udp(packet)) for n, packet in enumerate(northwards())]
    timed += [
        (625 * n, capture_bytes.tcp(next(places), frame, host=12)) for n, frame in enumerate(frames)
    ]
    host_us = START_NS // 1000 + 100 * 10**6
    capture = [(host_us + us, capture_bytes.ETHERNET + packet) for us, packet in sorted(timed)]
    bag = convert(file("a", capture_bytes.pcap(capture)), options=["-p", "time_source:=device"])
    times = [time_ns for _, time_ns, *_ in records(bag)]
    assert times == sorted(times)
    assert times[-1] < START_NS + 4 * 10**9
    assert len(by_topic(bag)["/radar/points"]) == 8


def test_it_gives_names_parameters_mounts_and_motion(convert, file, capsys):
    inputs = file("a", northwards()), file("b", logs.radar(start_ns=START_NS + 10**9 + 3_000_000))
    bag = convert(*inputs, options=["--vehicle", file("car.yaml", CAR)])
    assert "corrected" not in capsys.readouterr().err
    assert records(bag)[0][:2] == ("/tf_static", START_NS)
    topics = by_topic(bag)
    assert len(topics["/nav/imu"]) == 30
    tree = {"nav_link": "base_link", "roof_link": "base_link", "base_link": "map", "map": "earth"}
    assert parents(topics) == tree
    roof = {t.child_frame_id: t for t in topics["/tf_static"][-1].transforms}["roof_link"].transform
    assert xyz(roof.translation) == [1.5, 0, 2]
    assert [roof.rotation.z, roof.rotation.w] == pytest.approx([math.sqrt(0.5)] * 2)
    # The unit faces north from the origin, so the base is south of that and below it.
    base = topics["/tf"][0].transforms[0].transform.translation
    assert xyz(base) == pytest.approx([0, -1.5, -0.5], abs=1e-6)
    # The radar faces left, so its target on the right is ahead, and seen after 0.625 m of travel.
    # At 10 m/s its Doppler shift is 0.49 m.
    clouds = topics["/car/roof/points"]
    points = [np.frombuffer(cloud.data, np.float32)[:2] for cloud in clouds]
    np.testing.assert_allclose(points, [[0, -25.625 - 0.49]] * 3, atol=0.005)
    assert clouds[0].header.frame_id == "roof_link"


def test_a_radar_alone_is_mounted_and_said_to_be_uncorrected(convert, file, capsys):
    topics = by_topic(convert(file("b", logs.radar()), options=["--vehicle", file("v", CAR)]))
    assert parents(topics)["roof_link"] == "base_link"
    assert stamp_ns(topics["/tf_static"][0].transforms[0]) <= stamp_ns(
        topics["/car/roof/points"][0]
    )
    assert "roof is not corrected for motion" in capsys.readouterr().err


def test_a_radar_on_a_pedestal_needs_the_pedestals_log(convert, file, capsys):
    car = b"""
devices:
  pedestal: {source: "tcp://192.0.2.3:4001", mount: {z: 1}}
  radar: {source: "tcp://192.0.2.1:6317", mount: {parent: pedestal, z: 0.3}}
"""
    radar, options = file("a", logs.radar(1)), ["--vehicle", file("car.yaml", car), "--force"]
    convert(radar, options=options)
    assert "pedestal_head_link, which no input places" in capsys.readouterr().err
    tree = parents(by_topic(convert(radar, file("b", logs.pedestal()), options=options)))
    assert "no input places" not in capsys.readouterr().err
    chain = ["radar", "pedestal_head", "pedestal_azimuth", "pedestal", "base"]
    assert tree == {f"{child}_link": f"{parent}_link" for child, parent in pairwise(chain)}


def test_one_of_two_is_known_by_its_file_or_by_assignment_and_never_guessed(convert, refusal, file):
    def converted(log, *more):
        bag = convert(log, options=[*vehicle, "--force", "--topic", "*/points", *more])
        return {topic: messages[0].header.frame_id for topic, messages in by_topic(bag).items()}

    vehicle = ["--vehicle", file("car.yaml", TWO_RADARS)]
    log = file("log", logs.radar())
    assert "may be front or rear" in refusal(log, options=vehicle)
    assert converted(log, "--assign", "radar=rear") == {"/rear/points": "rear_link"}
    assert converted(file("rear.colraw", logs.radar())) == {"/rear/points": "rear_link"}
    file("car.yaml", TWO_RADARS.replace(b"tcp://192.0.2.2:6317", b"log"))
    assert converted(log) == {"/rear/points": "rear_link"}


def test_a_capture_is_matched_by_address_and_another_cars_unit_has_no_mount(convert, file, capsys):
    car = b"""
devices:
  ins: {mount: {x: 1}, parameters: {sender: 127.0.0.10}}
  front: {type: radar, source: "tcp://127.0.0.99:6317", mount: {x: 3}}
  rear: {type: radar, source: "tcp://127.0.0.12:6317", mount: {x: -1}}
"""
    capture = file("all", logs.mixed_capture())
    topics = by_topic(convert(capture, options=["--vehicle", file("car.yaml", car)]))
    serials = [topics[f"/{name}/status"][-1].serial_number for name in ("ins", "ins_2")]
    assert (serials, len(topics["/rear/points"])) == ([2, 1], 3)
    tree = parents(topics)
    assert [tree[frame] for frame in ("base_link", "ins_2_link")] == ["map", "map"]
    assert "ins_2 (127.0.0.9) is not in car.yaml" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("vehicle", "options", "cause"),
    [
        (CAR, "-p nav.frame_id:=other", "follows from the vehicle file"),
        (CAR, "-p mount_x:=2", "follows from the vehicle file"),
        (CAR, "--assign ins=roof", "ins can be nav or none"),
        (CAR, "--assign radar=roof", "there is no radar"),
        (TWO_RADARS, "", "has none of these devices"),
        (CAR.replace(b"yaw_deg", b"jaw"), "", "car.yaml:8"),
    ],
)
def test_a_mistake_gets_one_line_and_no_bag(file, refusal, vehicle, options, cause):
    options = ["--vehicle", file("car.yaml", vehicle), *options.split()]
    assert cause in refusal(file("log", logs.ins(20)), options=options)
