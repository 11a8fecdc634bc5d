"""Keeps to one device where several share a port or a capture."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable

from oxts_drivers.links.chunk import Chunk

_MOST_NAMED = 8
# A copy made by a bridge or a second interface follows its original closely.
_DUPLICATE_WINDOW_NS = 30_000_000


class SenderFilter:
    """Follows the first sender of something valid, from `wanted` if given, and never changes."""

    def __init__(self, wanted: str, recognises: Callable[[bytes], bool]) -> None:
        self.followed = ""
        self.others: dict[str, int] = {}  # packets passed over, by valid sender
        self.unrecognised = 0  # chunks that came before any sender was followed
        self.duplicates = 0
        self._wanted = wanted
        self._recognises = recognises
        self._port: int | None = None
        self._recent: deque[bytes] = deque(maxlen=8)
        self._recent_times: deque[int] = deque(maxlen=8)

    def accepts(self, chunk: Chunk) -> bool:
        if chunk.port is None:  # the link itself has just one sender
            self.followed = chunk.sender
        elif chunk.sender != self.followed or chunk.port != self._port:
            if not self._recognises(chunk.data):
                self.unrecognised += not self.followed
                return False
            if self.followed or self._wanted not in ("", chunk.sender):
                self._note_other(chunk)
                return False
            self.followed, self._port = chunk.sender, chunk.port
        return not (chunk.datagram and self._is_duplicate(chunk.data, chunk.arrival_ns or 0))

    def _note_other(self, chunk: Chunk) -> None:
        name = (
            f"{chunk.sender} (port {chunk.port})" if chunk.sender == self.followed else chunk.sender
        )
        if name in self.others or len(self.others) < _MOST_NAMED:
            self.others[name] = self.others.get(name, 0) + 1

    def _is_duplicate(self, data: bytes, arrival_ns: int) -> bool:
        if data in self._recent:
            first_seen_ns = self._recent_times[self._recent.index(data)]
            if abs(arrival_ns - first_seen_ns) < _DUPLICATE_WINDOW_NS:
                self.duplicates += 1
                return True
        self._recent.appendleft(data)
        self._recent_times.appendleft(arrival_ns)
        return False
