"""Finds RCOM packets in bytes."""

from __future__ import annotations

import re
from collections.abc import Iterator

from oxts_drivers.protocols.ncom import framing as ncom
from oxts_drivers.protocols.rcom.blocks import ENCODING_AT, POLYGONS, SENSOR_POINTS
from oxts_drivers.protocols.rcom.enums import PacketType

SYNC, HEADER_SIZE = 0x57, 4
LANE_SIZE, TARGET_SIZE, TRIGGER_SIZE, WRAPPED_AT = 133, 187, 12, 9
LARGEST_IN_STREAM = 1024  # the largest packet defined has 619 bytes

_USUAL_SIZES: dict[int, tuple[int, ...]] = {
    PacketType.LANE: (LANE_SIZE,),
    PacketType.EXTENDED_RANGE: (TARGET_SIZE, 189),
    PacketType.WRAPPED_NCOM: (WRAPPED_AT + ncom.NCOM_SIZE + 1, WRAPPED_AT + ncom.MCOM_SIZE + 1),
    PacketType.TRIGGER_TIME: (TRIGGER_SIZE,),
}
_SIZE_BY_ENCODING = {int(each.packet_type): each.packet_size for each in (POLYGONS, SENSOR_POINTS)}
# The header of a known type, or as much of one as there is.
_HEADER = re.compile(rb"\x57(?=[\x01-\x06].[\x00-\x03]|(?:[\x01-\x06].?)?\Z)", re.DOTALL)
_find_header = _HEADER.search


def checksum(packet: bytes | bytearray) -> int:
    """The byte that belongs last: the sum of those between it and the sync byte."""
    last = len(packet) - 1
    return ncom.checksum(packet, last) if last <= 256 else sum(packet[1:last]) & 0xFF


def is_packet(data: bytes) -> bool:
    """Whether `data` is exactly one intact packet, of any type."""
    size = len(data)
    if size <= HEADER_SIZE or data[0] != SYNC or data[2] + 256 * data[3] + HEADER_SIZE != size:
        return False
    return checksum(data) == data[-1]


class Framer:
    """Cuts a byte stream into intact packets. How the stream is chunked makes no difference.

    It keeps about 2 kB at most between calls, and does a bounded amount of work per byte.

    One false candidate in 256 passes the checksum, so more is asked of it. A size is familiar if
    it is the manual's or the last one seen for that type. A candidate of any other size gives way
    as soon as an intact packet shows inside it, which is why a false length stalls nothing. One of
    a familiar size gives way to a familiar packet inside it, unless another follows directly.
    """

    def __init__(self) -> None:
        self.rejected = 0  # damaged stretches
        self.skipped_bytes = 0
        self._buffer = b""
        self._final = False
        self._last_sizes: dict[int, int] = {}
        self._in_damage = False

    def feed(self, data: bytes, *, final: bool = False) -> list[bytes]:
        """`final` says that no later bytes continue these, as at the end of a datagram or file."""
        buffer = self._buffer = self._buffer + data
        self._final = final
        packets = []
        position, end = 0, len(buffer)
        while position < end:
            if buffer[position] != SYNC:
                found = buffer.find(SYNC, position)
                position += self._skip((end if found < 0 else found) - position)
                continue
            # Nearly always: the size of last time, intact, and no sign of a header inside.
            usual = self._last_sizes.get(buffer[position + 1], 0) if position + 1 < end else 0
            packet = buffer[position : position + usual]
            if len(packet) == usual and is_packet(packet) and not _find_header(packet, 1):
                packets.append(packet)
                position += usual
                self._in_damage = False
                continue
            size = self._accepted_size(position)
            if size is None:
                break
            if size:
                packets.append(buffer[position : position + size])
                self._last_sizes[buffer[position + 1]] = size
                self._in_damage = False
            position += size or self._skip(1)
        self._buffer = buffer[position:]
        self._in_damage &= not final
        return packets

    def feed_datagram(self, data: bytes) -> list[bytes]:
        """A datagram stands alone. It may hold several packets."""
        return [data] if is_packet(data) else self.feed(data, final=True)

    def _skip(self, count: int) -> int:
        self.rejected += not self._in_damage
        self.skipped_bytes += count
        self._in_damage = True
        return count

    # These give the size of the packet at a position: 0 if there is none, None to wait for more.

    def _accepted_size(self, start: int) -> int | None:
        size = self._intact_size(start)
        if size == 0:
            return 0
        buffer = self._buffer
        familiar = self._is_familiar(start)
        if size is None:
            hopeless = familiar is False and any(self._rivals(start, len(buffer), False))
            return 0 if hopeless else None
        end = start + size
        if not familiar and self._in_damage:
            if end == len(buffer) and not self._final:
                return 0 if any(self._rivals(start, end, False)) else None
            if end < len(buffer) and buffer[end] != SYNC:
                return 0
        undecided = False
        for rival in self._rivals(start, end, bool(familiar)):
            if rival:
                break
            undecided |= rival is None
        else:
            return None if undecided else size
        if not familiar:
            return 0
        if end == len(buffer) and self._final:
            return size
        following = self._intact_size(end)
        return following and size

    def _intact_size(self, start: int) -> int | None:
        buffer = self._buffer
        if start + HEADER_SIZE <= len(buffer):
            size = buffer[start + 2] + 256 * buffer[start + 3] + HEADER_SIZE
            if buffer[start] != SYNC or not HEADER_SIZE < size <= LARGEST_IN_STREAM:
                return 0
            if start + size <= len(buffer):
                packet = buffer[start : start + size]
                return size if checksum(packet) == packet[-1] else 0
        return 0 if self._final else None

    def _rivals(self, start: int, end: int, only_familiar: bool) -> Iterator[int | None]:
        """For each header that begins inside a candidate. Lazy, since there may be hundreds."""
        return (
            self._intact_size(at)
            for match in _HEADER.finditer(self._buffer, start + 1, end + HEADER_SIZE - 1)
            if (at := match.start()) < end
            and not (only_familiar and self._is_familiar(at) is False)
        )

    def _is_familiar(self, start: int) -> bool | None:
        """None until enough has come to tell."""
        head = self._buffer[start : start + ENCODING_AT + 1]
        if len(head) < HEADER_SIZE:
            return None
        kind, size = head[1], head[2] + 256 * head[3] + HEADER_SIZE
        if size == self._last_sizes.get(kind) or size in _USUAL_SIZES.get(kind, ()):
            return True
        if kind not in _SIZE_BY_ENCODING or size <= ENCODING_AT:
            return False
        return size == _SIZE_BY_ENCODING[kind](head[-1]) if len(head) > ENCODING_AT else None


def looks_like_rcom(data: bytes) -> bool:
    """Whether `data` is one packet of a known type, or a run of them cut anywhere.

    Ask this before `looks_like_ncom`, which also takes a run of wrapped NCOM for its own.
    """
    found = Framer().feed_datagram(data[:4096])
    packets = [packet for packet in found if packet[1] <= PacketType.SENSOR_POINTS]
    return len(packets) > 1 or packets == [data]
