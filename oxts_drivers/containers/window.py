"""A file's content, unpacked if it is gzipped, with room to look ahead."""

from __future__ import annotations

import gzip
import re
import zlib
from collections.abc import Callable, Iterator
from io import BufferedReader

from oxts_drivers.containers.log import ReadLog
from oxts_drivers.containers.unpacking import limit_for, too_large

_BLOCK = 1 << 16
_LONGEST_MATCH = 32


class Window:
    def __init__(self, file: BufferedReader, log: ReadLog) -> None:
        log.gzipped = file.peek(3).startswith(b"\x1f\x8b\x08")
        # Unlike read, read1 gives up what it has unpacked before it meets damage.
        self._read1 = gzip.GzipFile(fileobj=file).read1 if log.gzipped else file.read1
        self._file, self._log = file, log
        self._ended = False
        self._unpacked = 0
        self._limit = limit_for(log.size) if log.gzipped and log.size else None
        self._buffer = b""
        self._at = 0

    def enter(self) -> None:
        """Goes to where the log says to start, and from now on tells it the place."""
        if self._log.gzipped or not self._file.seekable():
            return
        self._log.here = lambda: self._unpacked - len(self._buffer) + self._at
        if start := self._log.start:
            self._unpacked = self._file.seek(start.position)
            self._buffer, self._at, self._ended = b"", 0, False

    def peek(self, size: int, offset: int = 0) -> bytes:
        """Shorter than `size` only at the end of the file."""
        missing = self._at + offset + size - len(self._buffer)
        if missing > 0:
            parts = []
            while missing > 0 and (block := self._read(max(missing, _BLOCK))):
                parts.append(block)
                missing -= len(block)
            if parts:
                # A single part is joined, and later taken whole, without a copy.
                self._buffer = b"".join(filter(None, [self._buffer[self._at :], *parts]))
                self._at = 0
        start = self._at + offset
        return self._buffer[start : start + size]

    def ahead(self) -> tuple[bytes, int]:
        """All that is in view, without a copy: a buffer, and this place in it."""
        return self._buffer, self._at

    def skip(self, size: int) -> None:
        """Bytes that are in view."""
        self._at += size

    def take(self, size: int) -> bytes:
        data = self.peek(size)
        self._at += len(data)
        return data

    def find(
        self, pattern: re.Pattern[bytes], start: int, end: int, confirm: Callable[[int], bool]
    ) -> int | None:
        """The first offset from `start` and below `end` with a confirmed match."""
        for first in range(start, end, 4096):
            size = min(4096, end - first)
            data, at = self.peek(size + _LONGEST_MATCH, first), 0
            while (match := pattern.search(data, at)) and match.start() < size:
                if confirm(first + match.start()):
                    return first + match.start()
                at = match.start() + 1
        return None

    def take_until(
        self, pattern: re.Pattern[bytes], confirm: Callable[[int], bool]
    ) -> Iterator[bytes]:
        """Leaves this place for the next confirmed match, and yields what lies between."""
        start = 1
        while self.peek(1):
            found = self.find(pattern, start, _BLOCK, confirm)
            yield self.take(_BLOCK if found is None else found)
            if found is not None:
                return
            start = 0

    def _read(self, size: int) -> bytes:
        log, block = self._log, b""
        try:
            block = b"" if self._ended else self._read1(min(size, _BLOCK) if log.gzipped else size)
        except EOFError:
            log.skip("ends in the middle of its gzip data", 0)
        except (gzip.BadGzipFile, zlib.error):
            log.skip("has damaged gzip data", max(0, log.size - log.position))
        if self._file.seekable():
            log.position = self._file.tell()
        self._unpacked += len(block)
        if self._limit is not None and self._unpacked > self._limit:
            raise too_large(self._file.name, self._limit)
        self._ended = not block
        return block
