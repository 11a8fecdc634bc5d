"""Navtech's own files, .colraw and .radar: a frame to a record, some of them compressed.

A record is at most `LARGEST_RECORD` bytes, both as stored and inflated.
"""

from __future__ import annotations

import re
import struct
import zlib
from collections.abc import Iterator
from typing import IO, NamedTuple

from oxts_drivers.containers import DamagedRecording, ReadLog
from oxts_drivers.links.chunk import Chunk
from oxts_drivers.protocols.navtech import HEADER_SIZE, LARGEST_PAYLOAD, SIGNATURE, frame_size

_RECORD_HEADER_SIZE = 13
LARGEST_RECORD = _RECORD_HEADER_SIZE + HEADER_SIZE + LARGEST_PAYLOAD
_COMPRESSED = 255
_CHUNK_SIZE, _READ_SIZE = 1 << 17, 1 << 20
_MOST_FALSE_STARTS = 20_000  # in one damaged stretch; each may cost an attempt to inflate
_PROBE_SIZE = 1024  # compressed bytes that are enough to show the frame's header
_SMALLEST_METADATA, LARGEST_METADATA = 40, 2048


class Layout(NamedTuple):
    name: str
    length: struct.Struct  # of the body, out of the record's header
    id_at: int
    window_bits: int  # for zlib
    start: re.Pattern[bytes]  # matches where a record may begin


def _start(compressed: bytes) -> re.Pattern[bytes]:
    return re.compile(b"(?s).{13}" + re.escape(SIGNATURE) + b"|" + compressed)


COLRAW = Layout("colraw", struct.Struct("<I9x"), 4, -15, _start(rb"..[\x00-\x0f]\x00\xff"))
RADAR = Layout("radar", struct.Struct(">9xI"), 0, 31, _start(rb"\xff.{12}\x1f\x8b\x08"))


def recognise(head: bytes) -> tuple[Layout, int] | None:
    """The layout, and where its first record begins."""
    metadata_size = int.from_bytes(head[:4], "big")
    places = [(COLRAW, 0)]
    if _SMALLEST_METADATA <= metadata_size <= LARGEST_METADATA:
        places.append((RADAR, metadata_size))
    return next((place for place in places if _body_size(place[0], head, place[1])), None)


def colraw_record(frame: bytes, elapsed_ns: int) -> bytes:
    high, low = divmod(elapsed_ns // 100, 1 << 32)
    return struct.pack("<IBII", len(frame), frame[len(SIGNATURE) + 1], high, low) + frame


def read_records(
    file: IO[bytes], name: str, layout: Layout, data: bytes, log: ReadLog | None = None
) -> Iterator[Chunk]:
    """`data` is what has been read from the first record on. With `log`, the file must be seekable.

    Yields all that is readable, before and after any damage, and then raises DamagedRecording.
    """
    if log and log.start:
        file.seek(log.start.position)
        data = b""
    reader = _Reader(file, layout, data)
    if log:
        log.here = lambda: file.tell() - reader.unread
    frames: list[bytes] = []
    size = 0
    for frame in reader.frames():
        frames.append(frame)
        size += len(frame)
        if size >= _CHUNK_SIZE:
            yield Chunk(b"".join(frames), None, name)
            frames, size = [], 0
    if frames:
        yield Chunk(b"".join(frames), None, name)
    if reader.faults:
        raise DamagedRecording(f"{name} {', and '.join(reader.faults)}")


class _Reader:
    def __init__(self, file: IO[bytes], layout: Layout, data: bytes) -> None:
        self.faults: list[str] = []
        self._file, self._layout, self._data = file, layout, data
        self._at = 0
        self._ended = False

    @property
    def unread(self) -> int:
        return len(self._data) - self._at

    def frames(self) -> Iterator[bytes]:
        stretches = false_starts = 0
        while self._fill():
            if frame := self._record():
                stretches += false_starts > 0
                false_starts = 0
                yield frame
                yield from self._alike(frame)
            elif (false_starts := false_starts + 1) > _MOST_FALSE_STARTS:
                break
            elif found := self._layout.start.search(self._data, self._at + 1):
                self._at = found.start()
            else:
                self._at = len(self._data) - (0 if self._ended else 2 * HEADER_SIZE)
        if stretches:
            self.faults.append(f"has {stretches} damaged stretch{'es' * (stretches > 1)}")
        if false_starts:
            self.faults.append("ends in a cut or damaged record")

    def _alike(self, frame: bytes) -> Iterator[bytes]:
        """The plain records in view that have its header, and end at another, for less work."""
        data, header, size = self._data, frame[:HEADER_SIZE], len(frame)
        at, length, id_at = self._at, self._layout.length.unpack_from, self._layout.id_at
        while (
            data.startswith(header, (end := at + _RECORD_HEADER_SIZE + size) + _RECORD_HEADER_SIZE)
            and data.startswith(header, end - size)
            and length(data, at)[0] == size
            and data[at + id_at] != _COMPRESSED
        ):
            self._at = at = end
            yield data[end - size : end]

    def _fill(self) -> bool:
        """Brings a whole record into view. Returns whether anything is left."""
        if not self._ended and len(self._data) - self._at < LARGEST_RECORD + _RECORD_HEADER_SIZE:
            pieces = [self._data[self._at :]]
            size = 0
            # read1 hands over what a damaged gzip stream gave before it failed; read would not.
            read = getattr(self._file, "read1", self._file.read)
            try:
                while size < 2 * _READ_SIZE and not self._ended:
                    pieces.append(read(_READ_SIZE))
                    size += len(pieces[-1])
                    self._ended = not pieces[-1]
            except (OSError, EOFError, zlib.error) as error:
                self.faults.append(f"cannot be read to its end ({error})")
                self._ended = True
            self._data, self._at = b"".join(pieces), 0
        return self._at < len(self._data)

    def _record(self) -> bytes | None:
        layout, data, at = self._layout, self._data, self._at
        size = _body_size(layout, data, at)
        start = at + _RECORD_HEADER_SIZE
        if not size or start + size > len(data):
            return None
        if data[at + layout.id_at] == _COMPRESSED:
            body = memoryview(data)[start : start + size]
            frame = _inflated(layout, body, LARGEST_RECORD + 1)[_RECORD_HEADER_SIZE:]
            if frame_size(frame) != len(frame):
                return None
        elif data.find(SIGNATURE, start + 1, start + size + len(SIGNATURE) + 12) >= 0:
            return None  # it has lost bytes, and runs into the next record
        else:
            frame = data[start : start + size]
        self._at = start + size
        return frame


def _body_size(layout: Layout, data: bytes, at: int) -> int:
    """0 unless a record begins there."""
    start = at + _RECORD_HEADER_SIZE
    if start >= len(data):
        return 0
    (size,) = layout.length.unpack_from(data, at)
    if data[at + layout.id_at] != _COMPRESSED:
        return int(size) if frame_size(data, start) == size else 0
    probe = memoryview(data)[start : start + min(size, _PROBE_SIZE)]
    header = _inflated(layout, probe, _RECORD_HEADER_SIZE + HEADER_SIZE)
    return int(size) if size <= LARGEST_RECORD and frame_size(header, _RECORD_HEADER_SIZE) else 0


def _inflated(layout: Layout, data: memoryview, limit: int) -> bytes:
    try:
        return zlib.decompressobj(layout.window_bits).decompress(data, limit)
    except zlib.error:
        return b""
