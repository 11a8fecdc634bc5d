"""Every packet type, on bytes worked out from the manual's tables."""

import itertools
import math
import struct
from math import nan, radians

import pytest
from pytest import approx

from oxts_drivers.protocols import rcom
from support import rcom_bytes as raw

TARGET = raw.framed(
    2,
    bytes.fromhex(
        "3930 02 04 24faffff a8610000 ceff 0cfe"  # time, numbers, ranges, rates
        "e8030000 30f8ffff b80b0000 a00f0000 2823 9f8c 07"  # points, headings, range status
        "10 0a00 1400 1e00 ffff"  # channel 16
        "d007 f6ff 1400 38ff 01 02 4b fe feff 030405060708 00 7d fa ff"
        "01000000 02000000 03000000 04000000 05000000 06000000 07000000 00000080"
        "6400 9cff c800 0080" + "c4610000 64 05" + "ffffffff ff ff" * 10 + "e8030000 32 00"
    ),
)
LANE = raw.framed(
    1,
    bytes.fromhex(
        "5fea 02 03 40e20100 24fa 0a00 ecff d007 f6ff 1400"
        "78ec 24fa d007 0080 0080 0080 0080 7c15 a8fd 4c04 01 02 03 ff 00"
        "08 d00700 0cfeff 2c01"  # channel 8
        + ("0100" + "0080" * 6 + "0200")
        + ("0300" + "0080" * 6 + "0400")
        + ("0500" + "0080" * 6 + "0600")
        + ("9cff" + "0080" * 6 + "6400")
        + "0100 0200 0300 9600 6aff"
    ),
)


def decode(*packets):
    decoder = rcom.Decoder()
    return [event for packet in packets for event in decoder.feed_datagram(packet)]


def flat(record):
    return [each for value in record for each in (value if type(value) is tuple else [value])]


def same(record, expected):
    return flat(record) == approx(flat(expected), nan_ok=True)


def ends(first, last, count=8):
    return (first, *[nan] * (count - 2), last)


def test_an_extended_range_packet():
    (event,) = decode(TARGET)
    assert same(
        event.measurement,
        (
            *(12345, 2, 4, -1.5, 25, -0.5, -5, 1, -2, 3, 4, radians(90), radians(359.99), 7),
            *(20, -0.1, 0.2, -2, 1, 2, 0.75, 254, 0xFFFE, 3, 4, 5, 6, 7, 8, 0, 0.5, 1, nan),
            *(0.001, 0.002, 0.003, 0.004, 0.005, 0.006, 0.007, nan),
            *(radians(1), radians(-1), radians(2), nan),
            *(ends(25.028, 1, 12), ends(1, 0.5, 12), ends(0.05, 0, 12)),
        ),
    )
    accuracies = {"longitudinal_accuracy": 0.01, "lateral_accuracy": 0.02}
    assert same(event.status, rcom.TargetStatus(**accuracies, vertical_accuracy=0.03))
    assert rcom.encode_target(event.measurement, 16, event.status) == TARGET


def test_a_lane_packet():
    (event,) = decode(LANE)
    assert same(
        event.measurement,
        (
            *(59999, 2, 3, 123.456, -1.5, 0.1, -0.2, 2, -0.1, 0.2),
            *((-5, -1.5, 2, nan, nan, nan, nan, 5.5), -0.6, 1.1, 1, 2, 3, None),
            *(ends(0.01, 0.02), ends(0.003, 0.004), ends(0.005, 0.006), ends(-0.01, 0.01)),
            *(1e-4, 2e-4, 3e-4, radians(1.5), radians(-1.5)),
        ),
    )
    arm = rcom.LaneStatus(a_lever_arm_x=2, a_lever_arm_y=-0.5, a_lever_arm_z=0.3)
    assert same(event.status, arm)
    assert rcom.encode_lane(event.measurement, 8, event.status) == LANE


@pytest.mark.parametrize("whole", [TARGET, LANE], ids=["target", "lane"])
def test_a_shorter_packet_gives_what_it_has_and_never_reads_its_checksum(whole):
    full = flat(decode(whole)[0].measurement)
    known_before = 0
    for size in range(9, len(whole) + 1):
        (event,) = decode(raw.framed(whole[1], whole[4 : size - 1]))
        pairs = zip(flat(event.measurement), full, strict=True)
        known = [
            value == expected for value, expected in pairs if value is not None and value == value
        ]
        assert all(known) and len(known) >= known_before
        known_before = len(known)


def test_where_an_old_packet_ends():
    cut, kept = (decode(raw.framed(2, TARGET[4:end]))[0] for end in (49, 52))
    assert math.isnan(cut.measurement.hunter_forward_velocity)
    assert math.isnan(cut.status.lateral_accuracy)
    assert (kept.measurement.hunter_forward_velocity, kept.status.lateral_accuracy) == (20, 0.02)
    assert rcom.encode_target(kept.measurement, 16, kept.status, 53) == raw.framed(2, TARGET[4:52])


@pytest.mark.parametrize("extra", [2, 300, 3000])
def test_a_longer_packet_decodes_as_far_as_is_known(extra):
    assert decode(raw.framed(2, TARGET[4:-1] + b"\xff" * extra)) == decode(TARGET)


def test_the_invalid_markers_of_status_channels():
    long, word, short = "00000080", "000080", "0080"
    markers = {
        0: long + "80ff ffff",
        5: "ffff" + short * 2,
        7: short + "ff" * 6,
        9: "00" * 8,
        **dict.fromkeys([1, 6, 16, 17, 22], "ff" * 8),
        **dict.fromkeys([8, 11, 20], long * 2),
        **dict.fromkeys([10, 12, 21], long + "ffffffff"),
        **dict.fromkeys([13, 14], word * 2 + short),
        **dict.fromkeys([18, 19], "000080bf" * 2),
    }
    packets = [raw.target(channel=n, status=bytes.fromhex(text)) for n, text in markers.items()]
    assert decode(*packets)[-1].status == rcom.TargetStatus()


def test_status_is_kept_per_target():
    lengths = [raw.target(0, n, channel=17, status=struct.pack("<H", 1000 * n)) for n in (1, 2)]
    events = decode(*lengths, raw.target(10, 1), raw.target(10, 2), raw.target(10, 3))
    assert [event.status.target_length for event in events] == approx(
        [1, 2, 1, 2, nan], nan_ok=True
    )


def test_a_trigger_time_that_was_rounded_up():
    packet = bytes.fromhex("57 04 0800 e803 e7 00366e01 83")
    time_ns = raw.MINUTE * 60 * 10**9 + 999_900_000
    (trigger,) = decode(packet)
    assert (trigger.gps_time_ns, trigger.utc_ns) == (time_ns, raw.MINUTE_UNIX_NS + 999_900_000)
    assert rcom.encode_trigger(time_ns) == packet


@pytest.mark.parametrize(
    ("body", "into_minute"),
    [
        ("ffff 00 00366e01", None),
        ("0100 00 00000080", None),
        ("0100", None),
        ("0100 80 00366e01", 10**6),
    ],
)
def test_a_trigger_time_with_parts_missing(body, into_minute):
    (trigger,) = decode(raw.framed(4, bytes.fromhex(body)))
    assert trigger.utc_ns == (into_minute and raw.MINUTE_UNIX_NS + into_minute)


@pytest.mark.parametrize(
    ("source", "unit"),
    [
        (b"hunt\x10", "hunt"),
        (b"tgt3\x10", "tgt3"),
        (b"\xc3\x00\x00\x14\x00", "195.0.0.20"),
        (b"hunt\x00", "104.117.110.116"),
        (b"\0\0\0\0\x0f", "COM15"),
        (b"\0\0\0\0\xff", ""),
    ],
)
def test_wrapped_ncom_names_its_unit(source, unit):
    packet = raw.wrapped(source, b"\xe7" * 72)
    assert decode(packet) == [rcom.WrappedNcom(unit, b"\xe7" * 72)]
    assert rcom.encode_wrapped(unit, b"\xe7" * 72) == packet


def test_a_wrapped_target_number_may_be_a_byte():
    assert decode(raw.wrapped(b"tgt\x02\x10", b"\xe7"))[0].unit == "tgt2"


def layout_of(encoding):
    return {"high_resolution": bool(encoding & 0x80), "three_d": bool(encoding & 0x40)}


@pytest.mark.parametrize(
    ("encoding", "data", "vertices"),
    [
        (0x01, "d007 7cfc ffff 0080", [(2, -0.9, nan), (-0.001, nan, nan)]),
        (0x40, "d007 7cfc 2c01", [(2, -0.9, 0.3)]),
        (0x81, "214e00 d8dcff 000080 ffffff", [(2.0001, -0.9, nan), (nan, -0.0001, nan)]),
        (0xC0, "214e00 d8dcff b80b00", [(2.0001, -0.9, 0.3)]),
    ],
)
def test_polygons(encoding, data, vertices):
    packet = raw.framed(5, bytes([255, 255, 3, len(vertices), 0, encoding]) + bytes.fromhex(data))
    (polygon,) = decode(packet)
    assert polygon.owner == 3 and same(map(tuple, polygon.vertices), vertices)
    assert rcom.encode_polygon(3, polygon.vertices, **layout_of(encoding)) == [packet]


def test_a_vertex_of_all_ones_is_invalid():
    assert decode(raw.polygon(0, 1, 0, (-1, -1)))[0].vertices == (rcom.Vertex(),)


@pytest.mark.parametrize(
    ("encoding", "data"),
    [
        (0x00, "d007 0cfe 7869 9411 ffff f401 60ea"),
        (0x40, "d007 0cfe 2c01 7869 38ff 6400 9411 ffff f401 60ea"),
        (0x80, "204e00 78ecff e03229 d0dd06 ffffff 881300 c02709"),
        (0xC0, "204e00 78ecff b80b00 e03229 e0b1ff 102700 d0dd06 ffffff 881300 c02709"),
    ],
)
def test_sensor_points(encoding, data):
    block = bytes.fromhex(data)
    blocks = block + b"front\0\0\0" + block + b"12345678"
    packet = raw.framed(6, bytes([255, 255, 0, 2, 0, encoding + 1]) + blocks)
    (event,) = decode(packet)
    z, pitch, roll = (0.3, radians(-2), radians(1)) if encoding & 0x40 else (nan, nan, nan)
    expected = (2, -0.5, z, radians(270), pitch, roll, radians(45), nan, 0.5, 60)
    assert same(event.points[0], (*expected, "front"))
    assert same(event.points[1], (*expected, "12345678"))
    assert rcom.encode_sensor_points(0, event.points, **layout_of(encoding)) == [packet]


def corners(event):
    return [round(vertex.x * 1000) for vertex in event.vertices]


def test_pieces_in_any_order_give_one_whole_polygon():
    pieces = [
        raw.polygon(1, 4, 0, (0, 0), (1, 0)),
        raw.polygon(1, 4, 2, (2, 0)),
        raw.polygon(1, 4, 3, (3, 0)),
    ]
    for order in itertools.permutations(pieces):
        assert decode(*order[:2], raw.polygon(2, 4, 0, (9, 9)), order[0]) == []
        assert [corners(event) for event in decode(*order, *order)] == [[0, 1, 2, 3]]


def test_old_and_new_pieces_are_never_joined():
    old, new = ([raw.polygon(0, 2, n, (base + n, 0)) for n in (0, 1)] for base in (10, 20))
    events = decode(*old, old[0], new[1], new[0], new[1], raw.polygon(0, 1, 0, (30, 0)))
    assert [corners(event) for event in events] == [[10, 11], [20, 21], [30]]


def test_a_long_list_is_split_and_an_empty_one_clears_it():
    points = [rcom.SensorPoint(x=float(n), name=f"s{n}") for n in range(20)]
    packets = rcom.encode_sensor_points(0, points)
    full, empty = decode(*reversed(packets), *packets, *rcom.encode_sensor_points(0, []))
    assert (len(packets), full.points, empty.points) == (2, tuple(points), ())


def test_what_cannot_be_used_is_counted():
    decoder = rcom.Decoder()
    useless = [
        *(raw.framed(0, bytes(40)), raw.framed(7, b"new"), raw.framed(255, b"")),
        *(raw.framed(kind, b"\0") for kind in (1, 2, 3, 5, 6)),
        raw.target(number=0),
        raw.polygon(0, 2, 2, (0, 0)),
        raw.framed(5, bytes([255, 255, 0, 2, 0, 1, 0, 0, 0, 0])),
    ]
    assert decoder.feed(b"".join(useless) + TARGET) == decode(TARGET)
    assert (decoder.packets, decoder.obsolete, decoder.unknown, decoder.malformed) == (12, 1, 2, 8)


@pytest.mark.parametrize(
    "encode",
    [
        lambda: rcom.encode_lane(rcom.LaneMeasurement(left_distance=40), 0, rcom.LaneStatus()),
        lambda: rcom.encode_lane(rcom.LaneMeasurement(a_distances=(1.0,)), 0, rcom.LaneStatus()),
        lambda: rcom.encode_polygon(0, [rcom.Vertex(-0.001, -0.001)]),
        lambda: rcom.encode_polygon(0, [rcom.Vertex(0, 0)], per_packet=65),
        lambda: rcom.encode_sensor_points(0, [rcom.SensorPoint(name="nine long")]),
        lambda: rcom.encode_wrapped("COM16", b""),
    ],
)
def test_the_encoder_refuses_what_would_not_read_back(encode):
    with pytest.raises(ValueError):
        encode()


@pytest.mark.parametrize(
    ("ahead", "right", "rate", "acceleration", "speed", "expected"),
    [
        (40, 30, -10, 0, 20, (50, 8, 4, 4, 2)),
        (24, 0, -2, -2, 12, (24, 2, 12, 4, 2)),  # the target brakes
        (9, 0, 0, -2, 0, (9, 0, nan, 3, nan)),
        (8, 0, 2, -2, -1, (8, -2, nan, 4, nan)),  # drawing away, but not for long
        (8, 0, -6, 2, 8, (8, 6, 4 / 3, 2, 1)),  # the hunter brakes too little
        (10, 0, -6, 2, 10, (10, 6, 5 / 3, nan, 1)),  # and enough
        (-20, 0, 5, 0, 10, (20, 5, 4, 4, nan)),  # from behind
        (-20, 0, -5, 0, 10, (20, -5, nan, nan, nan)),
        (0, 0, -5, 0, 10, (0, nan, 0, 0, 0)),
        (20, 0, -5, nan, nan, (20, 5, 4, nan, nan)),
        (nan, 0, -5, 0, 10, (nan,) * 5),
    ],
)
def test_approach(ahead, right, rate, acceleration, speed, expected):
    measurement = rcom.TargetMeasurement(
        longitudinal_range=ahead,
        lateral_range=right,
        longitudinal_range_rate=rate,
        lateral_range_rate=0,
        longitudinal_range_acceleration=acceleration,
        hunter_forward_velocity=speed,
    )
    assert same(rcom.approach(measurement), expected)
