"""The frames in a pcapng file."""

from __future__ import annotations

import re
import struct
from collections.abc import Iterator
from typing import NamedTuple

from oxts_drivers.containers.capture import DAMAGED, Capture, Frame

_LARGEST_BLOCK = 1 << 24
_MOST_REMEMBERED = 256  # interfaces
_SECTION = b"\n\r\r\n"
_INTERFACE, _OLD_PACKET, _SIMPLE_PACKET, _PACKET = 1, 2, 3, 6
_RESOLUTION, _OFFSET = 9, 14  # of time, among an interface's options
# A section, or an interface or a packet in either byte order.
_BLOCK = re.compile(rb"(?s)\n\r\r\n|[\1-\3\6]\0\0\0...\0|\0\0\0[\1-\3\6]\0")


class _Interface(NamedTuple):
    link_type: int
    snap_length: int
    ticks_per_second: int
    offset_seconds: int


class Pcapng(Capture):
    """A block is intact if it ends with the length that it began with."""

    _order = "<"

    def frames(self) -> Iterator[Frame]:
        interfaces: list[_Interface | None] = []
        self._window.enter()
        if start := self._log.start:
            self._order, *interfaces = start.context
        while self._window.peek(1):
            yield from self._usual_frames(interfaces)
            size = self._block_size(0)
            if size:  # what follows a section's header is already in its byte order
                self._order = self._order_of(self._window.peek(12))
            if not size or self._runs_over_another(size):
                self._skip_damage(_BLOCK)
                continue
            block = self._window.take(size)
            (kind,) = struct.unpack_from(self._order + "I", block)
            if block.startswith(_SECTION):
                interfaces = []
            elif kind == _INTERFACE:
                interfaces.append(self._interface(block))
                self._log.context = self._order, *interfaces[:_MOST_REMEMBERED]
            elif kind in (_PACKET, _SIMPLE_PACKET, _OLD_PACKET):
                if frame := self._frame(kind, block, interfaces):
                    yield frame
                else:
                    self._log.skip(DAMAGED, size)

    def _usual_frames(self, interfaces: list[_Interface | None]) -> Iterator[Frame]:
        """Those in view that an intact packet follows, for far less work."""
        (data, at), unpack = self._window.ahead(), struct.Struct(self._order + "II").unpack_from
        frame, before = None, 0
        while at + 12 <= len(data):
            kind, size = unpack(data, at)
            if kind != _PACKET or size % 4 or not 12 <= size <= _LARGEST_BLOCK:
                return
            block = data[at : at + size]
            if len(block) < size or block[-4:] != block[4:8]:
                return
            if frame:
                self._window.skip(before)
                yield frame
            if (frame := self._frame(kind, block, interfaces)) is None:
                return
            before, at = size, at + size

    def _runs_over_another(self, size: int) -> bool:
        """Where blocks are of one size, one that has lost bytes can end on another's length."""
        if self._starts_record(size):
            return False
        return self._window.find(_BLOCK, 1, size, self._starts_record) is not None

    def _starts_record(self, offset: int) -> bool:
        return self._block_size(offset) > 0

    def _order_of(self, block: bytes) -> str:
        if block.startswith(_SECTION):
            return ">" if block[8] == 0x1A else "<"
        return self._order

    def _block_size(self, offset: int) -> int:
        """Zero if no intact block starts there."""
        start = self._window.peek(12, offset)
        if len(start) < 12:
            return 0
        size: int = struct.unpack_from(self._order_of(start) + "I", start, 4)[0]
        if size % 4 or not 12 <= size <= _LARGEST_BLOCK:
            return 0
        return size if self._window.peek(4, offset + size - 4) == start[4:8] else 0

    def _frame(self, kind: int, block: bytes, interfaces: list[_Interface | None]) -> Frame | None:
        if kind == _SIMPLE_PACKET:
            return self._simple_frame(block, interfaces[0] if interfaces else None)
        if len(block) < 32:
            return None
        layout = "4I" if kind == _PACKET else "H2x3I"
        number, high, low, length = struct.unpack_from(self._order + layout, block, 8)
        interface = interfaces[number] if number < len(interfaces) else None
        if interface is None or length > len(block) - 32:
            return None
        link_type, _, rate, offset = interface
        time_ns = (high << 32 | low) * 10**9 // rate + offset * 10**9
        return Frame(time_ns, link_type, block[28 : 28 + length]) if 0 <= time_ns < 2**62 else None

    def _simple_frame(self, block: bytes, interface: _Interface | None) -> Frame | None:
        if interface is None or len(block) < 16:
            return None
        (size_on_wire,) = struct.unpack_from(self._order + "I", block, 8)
        size = min(size_on_wire, interface.snap_length or size_on_wire)
        return Frame(None, interface.link_type, block[12:-4][:size])

    def _interface(self, block: bytes) -> _Interface | None:
        """Its texts are left alone, since they come in any encoding."""
        options, at = {}, 16
        try:
            link_type, snap_length = struct.unpack_from(self._order + "H2xI", block[:-4], 8)
            while at + 4 < len(block):
                code, size = struct.unpack_from(self._order + "2H", block, at)
                if not code:
                    break
                (options[code],) = struct.unpack_from(f"{size}s4x", block, at + 4)
                at += 4 + size + -size % 4
            (resolution,) = options.get(_RESOLUTION, b"\x06")[:1]
            (seconds,) = struct.unpack(self._order + "q", options.get(_OFFSET, bytes(8)))
        except (ValueError, struct.error):
            self._log.skip(DAMAGED, len(block))
            return None
        rate = (2 if resolution & 0x80 else 10) ** (resolution & 0x7F)
        return _Interface(link_type, snap_length, rate, seconds)
