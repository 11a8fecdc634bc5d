"""Keeps to one device where several share a port or a capture."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable

from oxts_drivers.links.chunk import Chunk

_MOST_NAMED = 8
# A copy made by a bridge or a second interface follows its original closely.
_DUPLICATE_WINDOW_NS = 30_000_000
_REPEATER_WINDOW_NS = 1_000_000  # less than any interval at which a device says the same again
_SHORTEST_SWAP_NS = 500_000_000  # the gap that another device at the same address must leave


class SenderFilter:
    """Follows the first sender of something valid, from `wanted` if given.

    Without `wanted`, it moves to another address that gives the same serial number, once the one
    it follows has been silent for `silence` seconds. `may_repeat` tells a datagram that the device
    itself may send again unchanged.
    """

    def __init__(
        self,
        wanted: str,
        recognises: Callable[[bytes], bool],
        serial_number_in: Callable[[bytes], int | None] | None = None,
        silence: float = 2.0,
        may_repeat: Callable[[bytes], bool] = lambda _datagram: False,
    ) -> None:
        self.followed = ""
        self.others: dict[str, int] = {}  # packets passed over, by valid sender
        self.unrecognised = 0  # chunks that came before any sender was followed
        self.duplicates = 0
        self.serial_number: int | None = None  # of the device followed, if it may move
        self._wanted = wanted
        self._recognises = recognises
        self._may_repeat = may_repeat
        self._serial_number_in = None if wanted else serial_number_in
        self._silence_ns = round(silence * 1e9)
        self._heard_ns: int | None = None
        self._may_be_another = True  # than `serial_number` says
        self._port: int | None = None
        self._recent: deque[bytes] = deque(maxlen=8)
        self._recent_times: deque[int] = deque(maxlen=8)

    def accepts(self, chunk: Chunk) -> bool:
        data, arrival_ns, sender, is_datagram, _, port = chunk[:6]
        if port is None:  # the link itself has just one sender
            self.followed = sender
        elif (sender == self.followed and port == self._port) or self._takes_over(chunk):
            if not (arrival_ns and 0 <= arrival_ns - (self._heard_ns or 0) < _SHORTEST_SWAP_NS):
                self._may_be_another = True
            self._heard_ns = arrival_ns
            if self._may_be_another and (number := self._identify(chunk)):
                self.serial_number, self._may_be_another = number, False
        else:
            return False
        if is_datagram:
            if data in self._recent and self._is_copy(data, arrival_ns or 0):
                self.duplicates += 1
                return False
            self._recent.appendleft(data)
            self._recent_times.appendleft(arrival_ns or 0)
        return True

    def _takes_over(self, chunk: Chunk) -> bool:
        """Follows the sender of this chunk, if it is the first or the same device."""
        if not self._recognises(chunk.data):
            self.unrecognised += not self.followed
            return False
        is_first = not self.followed and self._wanted in ("", chunk.sender)
        if not (is_first or self._has_moved(chunk)):
            self._note_other(chunk)
            return False
        self.others.pop(chunk.sender, None)
        self.followed, self._port = chunk.sender, chunk.port
        return True

    def _identify(self, chunk: Chunk) -> int | None:
        read = self._serial_number_in
        return read(chunk.data) if read and chunk.datagram else None

    def _has_moved(self, chunk: Chunk) -> bool:
        if self.serial_number is None or chunk.arrival_ns is None or self._heard_ns is None:
            return False
        is_silent = abs(chunk.arrival_ns - self._heard_ns) > self._silence_ns
        return is_silent and self._identify(chunk) == self.serial_number

    def _note_other(self, chunk: Chunk) -> None:
        name = (
            f"{chunk.sender} (port {chunk.port})" if chunk.sender == self.followed else chunk.sender
        )
        if name in self.others or len(self.others) < _MOST_NAMED:
            self.others[name] = self.others.get(name, 0) + 1

    def _is_copy(self, data: bytes, arrival_ns: int) -> bool:
        first_seen_ns = self._recent_times[self._recent.index(data)]
        window_ns = _REPEATER_WINDOW_NS if self._may_repeat(data) else _DUPLICATE_WINDOW_NS
        return abs(arrival_ns - first_seen_ns) < window_ns
