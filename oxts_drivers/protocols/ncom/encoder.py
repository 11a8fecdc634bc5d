"""Values to packets, for simulators and tests. A value that does not fit raises ValueError."""

from __future__ import annotations

from oxts_drivers.protocols.ncom import framing
from oxts_drivers.protocols.ncom.enums import Format
from oxts_drivers.protocols.ncom.layouts import MARINE, MEASUREMENT, STATUS_TABLES
from oxts_drivers.protocols.ncom.packet_table import Marine, Measurement
from oxts_drivers.protocols.ncom.status_table import Status


def encode(
    navigation_status: int,
    measurement: Measurement,
    channel: int,
    status: Status | bytes,
    marine: Marine | None = None,
) -> bytes:
    """MCOM if `marine` is given, otherwise NCOM. `status` may be the channel's eight bytes."""
    packet = bytearray(framing.NCOM_SIZE if marine is None else framing.MCOM_SIZE)
    packet[0] = framing.NCOM_SYNC if marine is None else framing.MCOM_SYNC
    MEASUREMENT.encode_into(packet, measurement)
    if marine is not None:
        MARINE.encode_into(packet, marine)
    if isinstance(status, Status):
        status = STATUS_TABLES[Format.MCOM if marine else Format.NCOM].encode(channel, status)
    if len(status) != 8:
        raise ValueError(f"a status channel has 8 bytes, not {len(status)}")
    packet[framing.STATUS_AT] = navigation_status
    packet[-10:-1] = bytes([channel]) + status
    for position in (framing.CHECKSUM_1_AT, framing.CHECKSUM_2_AT, len(packet) - 1):
        packet[position] = framing.checksum(packet, position)
    return bytes(packet)


def encode_command(line: str) -> bytes:
    if not line.strip() or not (line.isascii() and line.isprintable()) or len(line) > 512:
        raise ValueError("a command is one line of at most 512 printable ASCII characters")
    return line.encode() + b"\n"
