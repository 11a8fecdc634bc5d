"""From RCOM bytes to messages, without a node."""

import math
import random
import struct

import numpy as np
import pytest
from pytest import approx
from rclpy.serialization import deserialize_message, serialize_message

from oxts_drivers.links.chunk import Chunk
from oxts_drivers.messages.ins.pipeline import InsPipeline
from oxts_drivers.messages.range.pipeline import RangePipeline
from oxts_drivers.messages.report import Report
from oxts_drivers.protocols import rcom
from oxts_drivers.settings.ins import InsSettings
from oxts_drivers.settings.range import RangeSettings
from oxts_drivers.settings.spec import SettingError
from oxts_drivers.sim import scene, track, traffic
from oxts_drivers.sim.ins import InsSimulator
from oxts_drivers.sim.range import RangeSimulator
from support import ncom_bytes
from support import rcom_bytes as raw
from support.ros_values import Collector, rotation, stamp_ns, xyz

MS = 10**6
NOW_NS = 1_800_000_000 * 10**9
INVALID = -(2**31)


def datagram(data, after_ms=0):
    return Chunk(data, NOW_NS + round(after_ms * MS), "127.0.0.1", True, False, 3003)


def live(*packets, **settings):
    """Each is bytes, or bytes and the milliseconds after which they arrive."""
    chunks = [datagram(*each) if type(each) is tuple else datagram(each) for each in packets]
    return Collector(RangePipeline(RangeSettings(**settings))).feed(*chunks)


def from_file(*packets, **settings):
    sink = Collector(RangePipeline(RangeSettings(**settings)))
    return sink.feed(Chunk(b"".join(packets), None, "file")).flush()


def report_of(sink):
    sink.pipeline.describe(report := Report())
    return report


def cloud_rows(cloud):
    formats = [{6: "<u4", 7: "<f4"}[field.datatype] for field in cloud.fields]
    names, offsets = zip(*((field.name, field.offset) for field in cloud.fields), strict=True)
    layout = {"names": names, "formats": formats, "offsets": offsets, "itemsize": cloud.point_step}
    return np.frombuffer(cloud.data, layout, cloud.width).tolist()


def drawn(sink, namespace):
    """The latest corners of each marker."""
    markers = [marker for array in sink["markers"] for marker in array.markers]
    return {m.id: np.array([(p.x, p.y) for p in m.points]) for m in markers if m.ns == namespace}


def test_a_target_ahead_and_to_the_right_that_is_turned_right():
    rates = {16: struct.pack("<hh", 100, -500), 50: struct.pack("<h", 2000)}
    packet = raw.target(0, 2, right=3000, ahead=4000, headings=(35000, 2000), at=rates)
    sink = live(packet, target_frame_prefix="car_", frame_id="bumper")
    (target,) = sink["target"]
    assert (target.target_number, target.longitudinal_range, target.lateral_range) == (2, 4, 3)
    derived = target.resultant_range, target.closing_speed, target.time_to_collision
    assert (*derived, target.time_headway) == approx((5, 3.4, 0.8, 0.2))
    assert cloud_rows(sink["points"][0]) == [(4, -3, 0, -5, -1, 2)]
    (pose,) = sink["/tf"][0].transforms
    assert (pose.header.frame_id, pose.child_frame_id) == ("bumper", "car_2")
    assert xyz(pose.transform.translation).tolist() == [4, -3, 0]
    assert rotation(pose.transform.rotation).as_rotvec() == approx([0, 0, math.radians(-30)])
    assert not live(packet, publish_tf=False)["/tf"]


def test_nothing_of_one_target_is_left_in_the_message_of_the_next():
    full, short = live(raw.target(0, 1), raw.target(0, 2, size=51))["target"]
    assert (full.sensor_ranges[0], full.feature_type) == (0, 0)
    assert np.isnan([*short.sensor_ranges, short.time_headway]).all()
    assert short.feature_type == short.gps_time_ns == short.UNKNOWN


def test_what_is_invalid_gets_no_point_or_frame_and_is_reported():
    sink = live(raw.target(0, 1, 2, ahead=INVALID), raw.target(0, 2, 2, headings=(0, 0xFFFF)))
    assert [row[-1] for row in cloud_rows(sink["points"][0])] == [2]
    assert not sink["/tf"] and list(drawn(sink, "target_point")) == [2]
    report = report_of(sink)
    assert "No range to target 1" in report.message and "no TF frame for target 2" in report.state


def test_a_cloud_holds_one_instant_even_when_a_packet_is_lost():
    sent = [(0, 2, 5), (0, 1, 4), (10, 1, 14), (20, 1, 24), (20, 2, 25), (30, 2, 35)]
    sink = live(*((raw.target(ms, number, 2), late) for ms, number, late in sent))
    sink.pipeline.finish(sink)
    assert [[row[-1] for row in cloud_rows(c)] for c in sink["points"]] == [
        [2, 1],
        [1],
        [1, 2],
        [2],
    ]
    assert [(stamp_ns(m) - NOW_NS) // MS for m in sink["target"]] == [5, 5, 14, 24, 24, 34]


def test_a_target_that_vanishes_leaves_the_status_and_its_markers_expire():
    packets = [(raw.target(0, 2, 2), 0)] + [(raw.target(ms, 1, 2), ms) for ms in range(0, 2500, 50)]
    sink = live(*packets)
    numbers = [[each.target_number for each in array.targets] for array in sink["target_status"]]
    assert (numbers[:2], numbers[-1]) == ([[2], [1, 2]], [1])
    assert "Only 1 of 2 targets" in report_of(sink).message
    points = [m for array in sink["markers"] for m in array.markers if m.ns == "target_point"]
    assert [marker.id for marker in points] == [2] + [1] * 25
    assert {(m.lifetime.sec, m.lifetime.nanosec) for m in points} == {(0, 500 * MS)}


def test_polygons_are_placed_by_their_origins_in_local_coordinates():
    """Local x points north and y west. The hunter heads east, and the target south."""
    places = {
        20: struct.pack("<4i", 0, 0, 0, -10_000),
        74: struct.pack("<4i", 0, 2000, -1000, -10_000),
    }
    packet = raw.target(headings=(9000, 18000), channel=12, at=places)
    outlines = [raw.polygon(owner, 2, 0, (2000, 0), (0, 1000)) for owner in (0, 1)]
    sink = live(*outlines, packet)
    assert drawn(sink, "hunter")[0] == approx(np.array([(0, 0), (-2, -1), (0, 0)]))
    assert drawn(sink, "target")[1] == approx(np.array([(10, -3), (9, -1), (10, -3)]))
    both = sink["polygons"][-1].polygons
    assert [(p.owner, list(p.x), list(p.y)) for p in both] == [(n, [2, 0], [0, 1]) for n in (0, 1)]


def test_without_a_polygon_the_vehicles_are_boxes():
    size = struct.pack("<HH", 4000, 2000)
    sink = live(*(raw.target(channel=n, status=size) for n in (17, 22)), markers_rate=0)
    extents = [drawn(sink, name)[n] for name, n in (("hunter", 0), ("target", 1))]
    corners = [[*each.min(axis=0), *each.max(axis=0)] for each in extents]
    assert np.array(corners) == approx(np.array([[-4, -1, 0, 1], [10, -1, 14, 1]]))


def test_a_sensor_that_looks_right_from_an_old_device_with_only_a_lever_arm():
    arm = {"channel": 13, "status": bytes.fromhex("d00700 000000 0000")}
    sink = live(raw.sensor(1, 0, 500, 1000, 9000, 3000, 0, 20_000), raw.target(size=59, **arm))
    apex, *arc, _ = drawn(sink, "sensor")[1]
    assert apex == approx([-1.5, -1])
    assert np.array(arc)[[0, -1]] - apex == approx(
        np.array([(10, -17.32), (-10, -17.32)]), abs=0.01
    )
    (point,) = sink["sensor_points"][0].points
    assert (point.number, point.name, point.y, point.maximum_distance) == (1, "radar", 1, 20)


@pytest.mark.parametrize(
    "distances", [(-5000, -1500, 2000), (5000, 1500, -2000), (5000, 1500, 2000)]
)
def test_lane_lines_lie_on_the_right_sides_whatever_their_sign(distances):
    packet = raw.lane(
        channel=8, status=bytes(8), at={6: b"\2\3", 24: struct.pack("<3h", *distances)}
    )
    lines = drawn(live(packet), "lane")
    assert {number: line[0, 1] for number, line in lines.items()} == {1: 5, 2: 1.5, 3: -2}


def test_a_hunter_that_points_right_of_the_line_sees_it_run_to_the_left():
    at = {24: struct.pack("<h", 0), 106: struct.pack("<h", 0), 128: struct.pack("<h", 1000)}
    far = drawn(live(raw.lane(channel=8, status=bytes(8), at=at)), "lane")[1][-1]
    assert math.degrees(math.atan2(far[1], far[0])) == approx(10)


def test_lane_lines_follow_the_simulated_track_through_a_bend():
    device, bend_ns = RangeSimulator(targets=()), NOW_NS + 15_000 * MS
    packets = [p for n in range(-10, 1) for p in device.packets(bend_ns + n * 10 * MS)]
    lines = drawn(live(*packets, markers_rate=0), "lane")
    own = scene.motion_at(bend_ns)
    for number, left in enumerate(traffic.LANE_LINES, 1):
        along = scene.own_route(15)[0] + np.arange(-15, 35, 0.02)
        truth = np.array([track.point(each, left) for each in along]) - own.position
        yaw = math.atan2(own.velocity[1], own.velocity[0])
        seen = (truth[:, 0] + 1j * truth[:, 1]) * np.exp(-1j * yaw)
        assert max(np.abs(seen - complex(*corner)).min() for corner in lines[number]) < 0.06


@pytest.mark.parametrize("time_source", ["device", "aligned"])
def test_stamps_match_the_ins_pipelines_across_a_rollover(time_source):
    device, unit = RangeSimulator(targets=traffic.TARGETS[:2]), InsSimulator()
    ranges, ins = (
        live(time_source=time_source),
        Collector(InsPipeline(InsSettings(time_source=time_source))),
    )
    for ms in range(-100, 100, 10):
        now_ns = NOW_NS - 18_000 * MS + ms * MS
        for sink, source in ((ranges, device), (ins, unit)):
            sink.feed(*(datagram(packet, ms + 500) for packet in source.packets(now_ns)))
    expected = [stamp_ns(imu) for imu in ins["imu"]]
    assert len(expected) == 20
    for messages in (ranges["lane"], ranges["points"], ranges["target"][1::2]):
        assert [stamp_ns(message) for message in messages] == expected


def test_without_a_time_only_our_own_messages_are_sent():
    sink = from_file(raw.target(10), raw.lane(10))
    assert [stamp_ns(sink[topic][0]) for topic in ("target", "lane")] == [0, 0]
    assert not (sink["points"] or sink["/tf"] or sink["markers"])
    assert "time is unknown" in report_of(sink).message


def test_a_trigger_is_stamped_with_its_own_time():
    trigger = raw.framed(4, struct.pack("<Hbi", 3000, 25, raw.MINUTE))
    assert stamp_ns(from_file(trigger)["trigger"][0]) == raw.MINUTE_UNIX_NS + 3_000_100_000
    aligned = live(raw.target(5000, **raw.minute()), (trigger, 7))
    assert stamp_ns(aligned["trigger"][0]) == NOW_NS - 1_999_900_000


def at_latitude(source, latitude, millisecond=0, minute=raw.MINUTE):
    solution = ncom_bytes.place(math.radians(latitude), 0.1)
    return raw.wrapped(source, ncom_bytes.with_minute(millisecond, minute, solution=solution))


def latitudes(sink):
    fixes = {topic: each for topic, each in sink.items() if topic.endswith("fix") and each}
    return {t.partition("/")[0]: [round(fix.latitude) for fix in each] for t, each in fixes.items()}


def test_each_wrapped_unit_has_its_own_state():
    later = [raw.wrapped(name, ncom_bytes.packet(10)) for name in (b"hunt\x10", b"tgt2\x10")]
    sink = from_file(
        at_latitude(b"hunt\x10", 50), at_latitude(b"tgt2\x10", 51, 0, raw.MINUTE + 1), *later
    )
    assert latitudes(sink) == {"hunter": [50, 43], "target_2": [51, 43]}
    hunter, target = sink["hunter/imu"][1], sink["target_2/imu"][1]
    assert [stamp_ns(imu) - raw.MINUTE_UNIX_NS for imu in (hunter, target)] == [
        10 * MS,
        60_010 * MS,
    ]
    assert (hunter.header.frame_id, target.header.frame_id) == ("range_link_ins", "target_2_ins")
    assert xyz(hunter.linear_acceleration) == approx([1, 2, 9.8])


def test_wrapped_units_are_found_by_address_or_parameter_and_never_mixed():
    addresses = raw.target(100, 3, channel=9, status=bytes([10, 0, 0, 1, 10, 0, 0, 3]))
    sources = [
        bytes([10, 0, 0, 1, 0]),
        bytes([10, 0, 0, 3, 0]),
        b"\0\0\0\0\2",
        b"\0\0\0\0\3",
        b"tgt1\x10",
    ]
    packets = [(at_latitude(source, n, 100), 40) for n, source in enumerate(sources)]
    sink = live(addresses, *packets, target_1_unit="COM2")
    assert latitudes(sink) == {"hunter": [0], "target_3": [1], "target_1": [2]}
    assert stamp_ns(sink["target_3/imu"][0]) == stamp_ns(sink["target"][0])
    assert "NCOM from COM3 belongs to no known vehicle" in report_of(sink).message


def test_old_firmware_is_named_as_the_reason_for_silence():
    assert "obsolete" in report_of(live(raw.framed(0, bytes(50)))).message


@pytest.mark.parametrize("time_source", ["aligned", "device"])
def test_any_intact_packet_gives_messages_that_can_be_sent(time_source):
    rng, sink = random.Random(1), live(time_source=time_source, markers_rate=0)
    for n in range(150):
        kind = 1 + n % 6
        body = bytearray(rng.choice([0, 0, 1, 0x80, 255, rng.randrange(256)]) for _ in range(182))
        if kind >= 5:
            body[2:6] = rng.randrange(2), 2, 0, rng.randrange(4) << 6 | 1
        body[37], body[45] = rng.randrange(23), rng.choice([0, 8])
        sink.feed(datagram(raw.framed(kind, bytes(body)), n))
    for packet in rcom.encode_polygon(0, []):
        sink.feed(datagram(packet))
    report_of(sink.flush())
    assert all(sink[name] for name in ("target", "lane", "polygons", "sensor_points", "trigger"))
    for message in (message for messages in sink.values() for message in messages):
        deserialize_message(serialize_message(message), type(message))
    assert all(np.isfinite(corners).all() for corners in drawn(sink, "sensor").values())


@pytest.mark.parametrize(
    ("settings", "name"),
    [
        ({"hunter_unit": "hunter"}, "hunter_unit"),
        ({"target_1_unit": "COM1", "target_2_unit": "COM1"}, "target_1_unit"),
        ({"frame_id": "target_1"}, "target_frame_prefix"),
        ({"target_frame_prefix": "/a"}, "target_frame_prefix"),
    ],
)
def test_a_bad_parameter_is_named(settings, name):
    with pytest.raises(SettingError, match=name):
        RangeSettings(**settings)
