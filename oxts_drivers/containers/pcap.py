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
        self._unpack = struct.Struct(order + "4I").unpack
        self._pattern = _PATTERNS[order]
        self._latest: int | None = None  # seconds

    def frames(self) -> Iterator[Frame]:
        window = self._window
        window.enter()
        while window.peek(1):
            if frame := self._usual_frame():
                yield frame
                continue
            header = self._header(0)
            if header is None or not self._is_whole(header[2]):
                self._skip_damage(self._pattern)
                continue
            self._latest, ticks, size = header
            time_ns = self._latest * 10**9 + ticks * self._tick_ns
            yield Frame(time_ns, self._link_type, window.take(_HEADER + size)[_HEADER:])

    def _usual_frame(self) -> Frame | None:
        """One with a plain header that another follows, at a fraction of the cost."""
        peek = self._window.peek
        try:
            seconds, ticks, size, on_wire = self._unpack(peek(_HEADER))
            if not 0 < size <= on_wire <= _LARGEST_FRAME:
                return None
            later, later_ticks, later_size, later_on_wire = self._unpack(
                peek(_HEADER, _HEADER + size)
            )
        except struct.error:
            return None
        if not (
            0 < later_size <= later_on_wire <= _LARGEST_FRAME
            and (ticks if ticks > later_ticks else later_ticks) * self._tick_ns <= 10**9
            and abs(later - seconds) < _NEARBY_SECONDS
        ):
            return None
        self._latest, data = seconds, self._window.take(_HEADER + size)[_HEADER:]
        return Frame(seconds * 10**9 + ticks * self._tick_ns, self._link_type, data)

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
