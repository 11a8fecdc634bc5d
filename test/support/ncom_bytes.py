"""NCOM and MCOM written out from the manuals' tables, without the encoder."""

import struct

MINUTE = 22021391  # 2021-11-18 15:11 on the GPS scale
MINUTE_UTC = MINUTE * 60 + 315964800 - 18

INERTIAL = bytes.fromhex(
    "102700 e0b1ff 3081fe"  # 1.0, -2.0, -9.8 m/s^2
    "e80300 30f8ff b80b00"  # 0.01, -0.02, 0.03 rad/s
)
SOLUTION = bytes.fromhex(
    "000000000000e83f 000000000000c0bf 0000c842"  # 0.75 rad, -0.125 rad, 100 m
    "a08601 b03cff 881300"  # 10, -5, 0.5 m/s
    "60e316 6079fe 400d03"  # 1.5, -0.1, 0.2 rad
)


def packet(
    millisecond=0,
    state=4,
    channel=255,
    status=bytes(8),
    *,
    inertial=INERTIAL,
    solution=SOLUTION,
    marine=b"",
    sync=0xE7,
):
    if isinstance(status, str):
        status = bytes.fromhex(status)
    body = struct.pack("<H", millisecond) + inertial + bytes([state])
    for part in (b"", solution, marine + bytes([channel]) + status):
        body += part
        body += bytes([sum(body) % 256])
    return bytes([sync]) + body


def marine(counter=0, heave="0cfe", summary=0):
    return bytes.fromhex(heave) + bytes(2) + struct.pack("<HB", counter, summary) + bytes(5)


def with_minute(millisecond, minute=MINUTE, state=4, mode=6, **more):
    return packet(millisecond, state, 0, struct.pack("<i4B", minute, 12, mode, 6, 6), **more)


def structure_b(size=72):
    body = b"\xff\xff" + bytes(range(18)) + b"\x0b\x03" + bytes(range(size - 24))
    return b"\xe7" + body + bytes([sum(body) % 256])


def trigger_status(millisecond, count, fine=0, minute=MINUTE):
    return struct.pack("<iHbB", minute, millisecond, fine, count)


def place(latitude, longitude, altitude=100.0, attitude=SOLUTION[29:]):
    return struct.pack("<ddf", latitude, longitude, altitude) + SOLUTION[20:29] + attitude
