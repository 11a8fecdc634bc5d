"""Chunks to and from the `packets` topic."""

from __future__ import annotations

from typing import Any

from oxts_drivers.links.chunk import Chunk
from oxts_drivers.messages.cdr import Record, Serialiser, stamped, time_of
from oxts_drivers.text import harmless

PACKET = "oxts_drivers/Packet"
_BATCH_INTERVAL_NS, _BATCH_SIZE = 8_000_000, 1 << 18


def packet_serialiser(frame_id: str) -> Serialiser:
    """It takes a stamp, a sequence number and a chunk."""
    return stamped(PACKET, frame_id, "sequence", Record(Chunk))


class Batcher:
    """Joins the pieces of a fast byte stream, so that it takes some hundred messages a second."""

    def __init__(self) -> None:
        self._held: list[Chunk] = []
        self._size = 0
        self._released_ns = 0

    def add(self, chunk: Chunk) -> list[Chunk]:
        batches = self.flush() if chunk.after_break else []
        self._held.append(chunk)
        self._size += len(chunk.data)
        waited_ns = abs((chunk.arrival_ns or 0) - self._released_ns)
        if self._size >= _BATCH_SIZE or waited_ns >= _BATCH_INTERVAL_NS:
            batches += self.flush()
        return batches

    def flush(self) -> list[Chunk]:
        held, self._held, self._size = self._held, [], 0
        if not held:
            return []
        self._released_ns = held[-1].arrival_ns or 0
        if len(held) == 1:
            return held
        data = b"".join([chunk.data for chunk in held])
        return [held[-1]._replace(data=data, after_break=held[0].after_break)]


class PacketReader:
    """A message missing from a bag is a break in the byte stream."""

    def __init__(self) -> None:
        self.unrecorded = 0  # messages that the live node sent, and that did not come
        self._expected = 0

    def chunk(self, message: Any) -> Chunk:
        """Takes a Packet from rclpy or from `deserialise`."""
        broken = message.after_break or message.sequence != self._expected
        # A bag may begin anywhere, and the count goes back when a node or a player starts again.
        if self._expected:
            self.unrecorded += max(0, message.sequence - self._expected)
        self._expected = message.sequence + 1
        arrival_ns = time_of(message.header.stamp) or None
        # Any port will do to say that `sender` applies, should a bag hold two units on one topic.
        port = 0 if message.datagram else None
        return Chunk(
            bytes(message.data),
            arrival_ns,
            harmless(message.sender),
            message.datagram,
            broken,
            port,
        )
