"""The frames in a pcap file."""

from __future__ import annotations

import re
import struct
from collections.abc import Iterator

from oxts_drivers.containers.capture import CUT, Capture, Frame
from oxts_drivers.containers.log import ReadLog
from oxts_drivers.containers.window import Window

_FILE_HEADER, _HEADER = 24, 16
_LARGEST_FRAME = 0x4FFFF
_NEARBY_SECONDS = 3600
# Two times, then two lengths that are neither zero nor above the largest.
_PATTERNS = {
    "<": re.compile(rb"(?s).{8}(?:(?!\0\0\0)..[\0-\4]\0){2}"),
    ">": re.compile(rb"(?s).{8}(?:\0(?!\0\0\0)[\0-\4]..){2}"),
}


class Pcap(Capture):
    """Records have no mark or checksum, so one is judged by its header and by what follows it."""

    def __init__(self, window: Window, log: ReadLog) -> None:
        super().__init__(window, log)
        header = window.take(_FILE_HEADER)
        if len(header) < _FILE_HEADER:
            log.skip(CUT, len(header))
        order = ">" if header[0] == 0xA1 else "<"
        magic, link_type = struct.unpack(order + "I16xI", header.ljust(_FILE_HEADER))
        self._link_type = link_type & 0xFFFF
        self._tick_ns = 1 if magic == 0xA1B23C4D else 1000
        self._unpack = struct.Struct(order + "4I").unpack_from
        self._pattern = _PATTERNS[order]
        self._latest: int | None = None  # seconds

    def frames(self) -> Iterator[Frame]:
        window = self._window
        window.enter()
        while window.peek(1):
            yield from self._usual_frames()
            header = self._header(0)
            if header is None or not self._is_whole(header[2]):
                self._skip_damage(self._pattern)
                continue
            self._latest, ticks, size = header
            time_ns = self._latest * 10**9 + ticks * self._tick_ns
            yield Frame(time_ns, self._link_type, window.take(_HEADER + size)[_HEADER:])

    def _usual_frames(self) -> Iterator[Frame]:
        """Those in view that have a plain header and are followed by one, for far less work."""
        (data, at), unpack, tick_ns = self._window.ahead(), self._unpack, self._tick_ns
        start = time_ns = 0  # of the record before, which waits for this header
        before = None
        while at + _HEADER <= len(data):
            seconds, ticks, size, size_on_wire = unpack(data, at)
            if not 0 < size <= size_on_wire <= _LARGEST_FRAME or ticks * tick_ns > 10**9:
                return
            if before is not None:
                if abs(seconds - before) >= _NEARBY_SECONDS:
                    return
                self._latest = before
                self._window.skip(_HEADER + at - start)
                yield Frame(time_ns, self._link_type, data[start:at])
            before, time_ns, start = seconds, seconds * 10**9 + ticks * tick_ns, at + _HEADER
            at = start + size

    def _header(self, offset: int) -> tuple[int, int, int] | None:
        """Seconds, ticks and size, if a header could hold them."""
        data = self._window.peek(_HEADER, offset)
        if len(data) < _HEADER:
            return None
        seconds, ticks, size, size_on_wire = self._unpack(data)
        if ticks * self._tick_ns > 10**9 or not 0 < size <= _LARGEST_FRAME:
            return None
        if size_on_wire > _LARGEST_FRAME:
            return None
        # Some writers give a wire length below the captured one, but so does much damage.
        if size_on_wire < size and not self._is_borne_out(offset + _HEADER + size, seconds):
            return None
        return seconds, ticks, size

    def _is_borne_out(self, end: int, seconds: int) -> bool:
        """By the end of the file, or by much the same time in the record before or after."""
        if self._latest is not None and abs(seconds - self._latest) < _NEARBY_SECONDS:
            return True
        following = self._window.peek(_HEADER + 1, end - 1)
        if len(following) <= _HEADER:
            return len(following) == 1
        next_seconds, _, next_size, _ = self._unpack(following[1:])
        return bool(next_size and abs(next_seconds - seconds) < _NEARBY_SECONDS)

    def _is_whole(self, size: int) -> bool:
        """A record that has lost bytes runs over the start of the next."""
        end = _HEADER + size
        if self._is_followed(0, end):
            return True
        if not self._window.peek(1, end - 1):
            return False
        return self._window.find(self._pattern, 1, end, self._starts_record) is None

    def _is_followed(self, offset: int, end: int) -> bool:
        """By the end of the file, or by a record of much the same time."""
        this, following = self._header(offset), self._header(end)
        if this is None or following is None:
            return len(self._window.peek(2, end - 1)) == 1
        return abs(following[0] - this[0]) < _NEARBY_SECONDS

    def _starts_record(self, offset: int) -> bool:
        header = self._header(offset)
        if header is None:
            return False
        if self._latest is not None and abs(header[0] - self._latest) < _NEARBY_SECONDS:
            return True
        return self._is_followed(offset, offset + _HEADER + header[2])
