"""Puts one direction of a captured TCP connection back in order."""

from __future__ import annotations

import heapq
from collections.abc import Iterator

from oxts_drivers.links.chunk import Chunk

# A hole not filled within these was missed by the capture, not by the receiver.
_MOST_WAITING, _LONGEST_WAIT_NS = 4096, 2_000_000_000
# Further off than any window: a connection whose opening was missed, or a damaged number.
_LARGEST_JUMP = 1 << 24


class TcpStream:
    def __init__(self, sender: str, port: int) -> None:
        self._sender, self._port = sender, port
        self._next: int | None = None
        self._waiting: list[tuple[int, int, bytes]] = []  # position, time, data
        self._broken = True
        self._time_ns = 0

    def add(self, sequence: int, data: bytes, time_ns: int, opening: bool) -> Iterator[Chunk]:
        if opening or (data and abs(self._ahead(sequence)) > _LARGEST_JUMP):
            yield from self.flush()
            self._next, self._broken = None, True
            sequence += opening
        if self._next is None:
            self._next = sequence
        if data and not self._waiting and (sequence - self._next) % 2**32 == 0:  # as is usual
            self._next, self._time_ns = self._next + len(data), time_ns
            yield Chunk(data, time_ns or None, self._sender, False, self._broken, self._port)
            self._broken = False
        elif data:
            position = self._next + self._ahead(sequence)
            heapq.heappush(self._waiting, (position, time_ns, data))
            overdue = abs(time_ns - self._waiting[0][1]) > _LONGEST_WAIT_NS
            yield from self._release(skip_holes=overdue or len(self._waiting) > _MOST_WAITING)

    def flush(self) -> Iterator[Chunk]:
        return self._release(skip_holes=True)

    def _ahead(self, sequence: int) -> int:
        return 0 if self._next is None else (sequence - self._next + 2**31) % 2**32 - 2**31

    def _release(self, skip_holes: bool) -> Iterator[Chunk]:
        waited = skip_holes
        while self._waiting and self._next is not None:
            if self._waiting[0][0] > self._next:
                if not skip_holes:
                    return
                self._next, self._broken = self._waiting[0][0], True
            position, time_ns, data = heapq.heappop(self._waiting)
            if data := data[self._next - position :]:
                self._next += len(data)
                # A segment that waited for a hole is as late as the one that filled it.
                if not (waited and 0 < self._time_ns - time_ns < 2 * _LONGEST_WAIT_NS):
                    self._time_ns = time_ns
                waited = True
                arrival_ns = self._time_ns or None
                yield Chunk(data, arrival_ns, self._sender, False, self._broken, self._port)
                self._broken = False
