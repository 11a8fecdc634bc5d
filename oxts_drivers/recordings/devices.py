"""Tells apart the devices in mixed traffic, recorded or live."""

from __future__ import annotations

from collections import deque
from typing import Any, NamedTuple

from oxts_drivers.links.chunk import Chunk
from oxts_drivers.links.senders import SenderFilter
from oxts_drivers.recordings.kinds import KINDS, recognise
from oxts_drivers.recordings.reader import Reader
from oxts_drivers.recordings.summary import Summary

_MOST_FLOWS = 256  # of unknown traffic, each with its backlog
_LARGEST_BACKLOG, _SAMPLE = 1 << 16, 2048
_EAGER_TRIES, _LATER_INTERVAL = 256, 16  # foreign traffic soon gets only a glance


class _Address(NamedTuple):
    kind: str  # ins, range, radar or pedestal
    sender: str  # IP address, serial device or file name
    port: int | None = None


class Device(_Address):
    """Unpacks as kind, sender and port, as released. `stream` tells apart those that share them."""

    stream: str = ""  # which file and stream, where a recording has several

    def __new__(cls, kind: str, sender: str, port: int | None = None, stream: str = "") -> Device:
        device = super().__new__(cls, kind, sender, port)
        device.stream = stream
        return device

    def __eq__(self, other: object) -> bool:
        return tuple.__eq__(self, other) is True and self.stream == getattr(other, "stream", "")

    def __ne__(self, other: object) -> bool:
        return not self == other

    __hash__ = tuple.__hash__

    def __repr__(self) -> str:
        return f"{super().__repr__()[:-1]}, stream={self.stream!r})"

    def _asdict(self) -> dict[str, Any]:
        return {**super()._asdict(), "stream": self.stream}

    def _replace(self, **changes: Any) -> Device:
        return Device(**self._asdict() | changes)


class UnknownFlow:
    """Keeps the latest chunks, so that none is lost for coming before the device was known."""

    def __init__(self) -> None:
        self.backlog: deque[Chunk] = deque()
        self._size = self._tries = 0
        self._tail = b""

    def kind_after(self, chunk: Chunk) -> str | None:
        self.backlog.append(chunk)
        self._size += len(chunk.data) + 1
        while self._size > _LARGEST_BACKLOG and len(self.backlog) > 1:
            self._size -= len(self.backlog.popleft().data) + 1
        sample = chunk.data if chunk.datagram else self._tail + chunk.data
        self._tail = sample[-_SAMPLE // 2 :]
        self._tries += 1
        if self._tries > _EAGER_TRIES and self._tries % _LATER_INTERVAL:
            return None
        return recognise(sample)


class Router:
    """Gives each chunk to its device, without the copies that a bridge makes of a datagram."""

    def __init__(self) -> None:
        self.unrecognised = 0  # chunks
        self._known: dict[tuple[Any, ...], tuple[Device, SenderFilter]] = {}
        self._unknown: dict[tuple[Any, ...], UnknownFlow] = {}

    def route(self, chunk: Chunk) -> list[tuple[Device, Chunk]]:
        key, chunks = (chunk.sender, chunk.port, chunk.datagram, chunk.stream), [chunk]
        if key not in self._known:
            flow = self._unknown.pop(key, None) or UnknownFlow()
            self.unrecognised += 1
            if (kind := flow.kind_after(chunk)) is None:
                self._unknown[key] = flow  # the most recently used comes last
                if len(self._unknown) > _MOST_FLOWS:
                    del self._unknown[next(iter(self._unknown))]
                return []
            label = chunk.stream.label if chunk.stream else ""
            copies = SenderFilter("", bool, may_repeat=KINDS[kind].may_repeat)
            self._known[key] = Device(kind, chunk.sender, chunk.port, label), copies
            chunks = list(flow.backlog)
            self.unrecognised -= len(chunks)
        device, copies = self._known[key]
        # Without a port, a chunk is taken to be from the one device that its reader follows.
        alone = (each._replace(port=None) for each in chunks)
        return [(device, each) for each in alone if copies.accepts(each)]


class Survey:
    """Is fed chunks from any senders, and summarises each device among them at any time."""

    def __init__(self) -> None:
        self._router = Router()
        self._readers: dict[Device, Reader[Any]] = {}

    @property
    def unrecognised(self) -> int:
        """Chunks that are no known device's."""
        return self._router.unrecognised

    def feed(self, chunk: Chunk) -> None:
        for device, each in self._router.route(chunk):
            self.feed_known(device, each)

    def feed_known(self, device: Device, chunk: Chunk) -> Reader[Any]:
        if (reader := self._readers.get(device)) is None:
            reader = self._readers[device] = KINDS[device.kind].survey()
        reader.feed(chunk)
        return reader

    def flush(self) -> None:
        """No more is coming, so what was held back counts too."""
        for reader in self._readers.values():
            reader.flush()

    def summaries(self) -> dict[Device, Summary]:
        return {device: reader.summary() for device, reader in self._readers.items()}
