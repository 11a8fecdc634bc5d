"""Random full-length packets, against the independent decoder in the `rt-range` package.

It applies no invalid markers, so none is sent. Its fields are in the manual's order, as ours are.
"""

import math
import random
import re
import struct

import pytest

from oxts_drivers.protocols import rcom
from oxts_drivers.protocols.rcom import layouts
from oxts_drivers.protocols.table import fields_of
from support import rcom_bytes as raw

parse = pytest.importorskip("rt_range.ethernet.eth_parser").EthernetParser.parse_rt_ethernet

NOT_VALUES = re.compile("sync|packet_type|length_of_data|status_channel|reserved|checksum")
TO_OURS = {
    "GPS_time_into_minute": 1000,
    "angle|heading|latitude|longitude": math.pi / 180,
    "percentage|visibility|CPU_load": 0.01,
    "(origin|unit)_position": 0.001,  # the manual gives no unit, and it leaves them unscaled
}


def theirs(packet, status):
    values = []
    for name, value in parse(packet).items():
        if not NOT_VALUES.search(name) and name.startswith("status_") == status:
            scales = [scale for words, scale in TO_OURS.items() if re.search(words, name)]
            values.append(float(value) * scales[0] if scales else value)
    return values


def in_wire_order(record, channel=None):
    cells = []
    for name, field in fields_of(type(record)).items():
        if field.channel == channel:
            value = getattr(record, name)
            cells += zip(field.elements, value, strict=True) if field.count else [(field, value)]
    return [value for _, value in sorted(cells, key=lambda cell: cell[0].offset)]


def random_packet(rng, kind, channel, status=None):
    size, channel_at = {1: (133, 49), 2: (187, 41)}[kind]
    data = bytearray(rng.randrange(1, 255) for _ in range(size - 1))
    data[4:6] = struct.pack("<H", rng.randrange(60000))
    data[channel_at] = channel
    if status:
        data[channel_at + 1 : channel_at + 1 + len(status)] = status
    return raw.framed(kind, bytes(data[4:]))


@pytest.mark.parametrize("kind", [1, 2])
def test_measurements(kind):
    rng = random.Random(kind)
    for _ in range(100):
        packet = random_packet(rng, kind, 15)
        (event,) = rcom.Decoder().feed_datagram(packet)
        assert in_wire_order(event.measurement) == pytest.approx(theirs(packet, False))


@pytest.mark.parametrize(
    ("kind", "channel"),
    [*((1, n) for n in (0, 1, 2, 6, 7, 8, 9, 10, 15)), *((2, n) for n in range(23))],
)
def test_status_channels(kind, channel):
    rng = random.Random(channel)
    for _ in range(20):
        filters = struct.pack("<ff", rng.random(), rng.random())
        valid = {0: struct.pack("<iBB", raw.MINUTE, 6, 5), 1: b"181122ab", 18: filters, 19: filters}
        packet = random_packet(rng, kind, channel, valid.get(channel))
        (event,) = rcom.Decoder().feed_datagram(packet)
        ours, expected = in_wire_order(event.status, channel), theirs(packet, True)
        if channel == 1:
            expected = [bytes(expected).decode()]
        elif (kind, channel) == (2, 9):
            expected = [".".join(map(str, part)) for part in (expected[:4], expected[4:])]
        elif (kind, channel) == (2, 0):
            expected[1:3] = 6, 5  # it gives the modes as words
        assert ours == pytest.approx(expected)
        table = layouts.LANE_STATUS if kind == 1 else layouts.TARGET_STATUS
        again = random_packet(rng, kind, channel, table.encode(channel, event.status))
        assert rcom.Decoder().feed_datagram(again)[0].status == event.status
