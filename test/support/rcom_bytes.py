"""RCOM packets built from the manual's tables, without the package's encoder."""

import struct

MINUTE = 24_000_000  # 2025-08-23 16:00 on the GPS scale
MINUTE_UNIX_NS = (MINUTE * 60 + 315_964_800 - 18) * 10**9
NO_CHANNEL = 200


def framed(kind, body):
    counted = struct.pack("<BH", kind, len(body) + 1) + body
    return b"\x57" + counted + bytes([sum(counted) % 256])


def target(
    millisecond=0,
    number=1,
    count=1,
    *,
    right=0,
    ahead=10_000,
    headings=(0, 0),
    channel=NO_CHANNEL,
    status=b"",
    size=187,
    at=None,
):
    """Ranges in mm, headings in 0.01 degrees. `at` maps offsets to bytes; the rest is zero."""
    data = bytearray(max(size, 187))
    struct.pack_into("<HBBii", data, 4, millisecond, number, count, right, ahead)
    struct.pack_into("<HHxB8s", data, 36, *headings, channel, status)
    return _patched(2, data, size, at)


def lane(millisecond=0, *, channel=NO_CHANNEL, status=b"", size=133, at=None):
    data = bytearray(b"\x00\x80" * 100)
    struct.pack_into("<HBB", data, 4, millisecond, 255, 255)
    struct.pack_into("<B8s", data, 49, channel, status)
    return _patched(1, data, size, at)


def minute(value=MINUTE):
    """Keywords that make a target or lane packet carry the minute."""
    return {"channel": 0, "status": struct.pack("<i", value)}


def polygon(owner, total, first, *vertices):
    """2-D at low resolution, in mm."""
    data = b"".join(struct.pack("<hh", *vertex) for vertex in vertices)
    return framed(5, bytes([255, 255, owner, total, first, len(vertices) - 1]) + data)


def sensor(total, first, x, y, heading, half_view, nearest, farthest, name=b"radar"):
    block = struct.pack("<hhHHHHH8s", x, y, heading, half_view, 500, nearest, farthest, name)
    return framed(6, bytes([255, 255, 0, total, first, 0]) + block)


def wrapped(source, packet):
    return framed(3, source + packet)


def _patched(kind, data, size, at):
    for offset, value in (at or {}).items():
        data[offset : offset + len(value)] = value
    return framed(kind, bytes(data[4 : size - 1]))
