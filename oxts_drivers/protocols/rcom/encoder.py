"""Values to packets, for simulators and tests. A value that does not fit raises ValueError."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from oxts_drivers.protocols.gps_time import MILLISECOND
from oxts_drivers.protocols.rcom import layouts
from oxts_drivers.protocols.rcom.blocks import POLYGONS, SENSOR_POINTS
from oxts_drivers.protocols.rcom.enums import PacketType
from oxts_drivers.protocols.rcom.framing import HEADER_SIZE, LANE_SIZE, SYNC, TARGET_SIZE, checksum
from oxts_drivers.protocols.rcom.lane_table import LANE_CHANNEL_AT, LaneMeasurement, LaneStatus
from oxts_drivers.protocols.rcom.setup_table import SensorPoint, TriggerTime, Vertex
from oxts_drivers.protocols.rcom.target_table import (
    TARGET_CHANNEL_AT,
    TargetMeasurement,
    TargetStatus,
)
from oxts_drivers.protocols.rcom.units import write_unit
from oxts_drivers.protocols.table import Layout


def encode_packet(packet_type: int, body: bytes) -> bytes:
    """Puts a header before `body` and a checksum after it."""
    if len(body) >= 0xFFFF:
        raise ValueError(f"{len(body)} bytes do not fit in a packet")
    head = bytes([SYNC, packet_type]) + (len(body) + 1).to_bytes(2, "little") + body
    return head + bytes([checksum(head + b"\0")])


def encode_target(
    measurement: TargetMeasurement, channel: int, status: TargetStatus, size: int = TARGET_SIZE
) -> bytes:
    """A smaller `size` cuts the packet as old firmware does, and a larger one pads it."""
    data = bytes([channel]) + layouts.TARGET_STATUS.encode(channel, status)
    body = _body(layouts.TARGET, measurement, TARGET_CHANNEL_AT, data, size)
    return encode_packet(PacketType.EXTENDED_RANGE, body)


def encode_lane(
    measurement: LaneMeasurement, channel: int, status: LaneStatus, size: int = LANE_SIZE
) -> bytes:
    data = bytes([channel]) + layouts.LANE_STATUS.encode(channel, status)
    body = _body(layouts.LANE, measurement, LANE_CHANNEL_AT, data, size)
    return encode_packet(PacketType.LANE, body)


def encode_wrapped(unit: str, packet: bytes) -> bytes:
    return encode_packet(PacketType.WRAPPED_NCOM, write_unit(unit) + packet)


def encode_trigger(gps_time_ns: int) -> bytes:
    milliseconds = (gps_time_ns + MILLISECOND // 2) // MILLISECOND
    minute, millisecond = divmod(milliseconds, 60000)
    time = TriggerTime(millisecond, gps_time_ns - milliseconds * MILLISECOND, minute)
    return encode_packet(PacketType.TRIGGER_TIME, layouts.TRIGGER.encode(time)[HEADER_SIZE:])


def encode_polygon(
    owner: int,
    vertices: Sequence[Vertex],
    *,
    three_d: bool = False,
    high_resolution: bool = False,
    per_packet: int = POLYGONS.most,
) -> list[bytes]:
    bodies = POLYGONS.bodies(owner, vertices, three_d, high_resolution, per_packet)
    return [encode_packet(PacketType.POLYGON, body) for body in bodies]


def encode_sensor_points(
    owner: int,
    points: Sequence[SensorPoint],
    *,
    three_d: bool = False,
    high_resolution: bool = False,
    per_packet: int = SENSOR_POINTS.most,
) -> list[bytes]:
    bodies = SENSOR_POINTS.bodies(owner, points, three_d, high_resolution, per_packet)
    return [encode_packet(PacketType.SENSOR_POINTS, body) for body in bodies]


def _body(layout: Layout[Any], values: Any, status_at: int, status: bytes, size: int) -> bytes:
    if size <= HEADER_SIZE:
        raise ValueError(f"a packet has more than {HEADER_SIZE} bytes")
    packet = bytearray(layout.encode(values))
    packet[status_at : status_at + len(status)] = status
    return bytes(packet.ljust(size, b"\0")[HEADER_SIZE : size - 1])
