"""Chunks to and from the `packets` topic."""

from __future__ import annotations

from array import array

from oxts_drivers.links.chunk import Chunk
from oxts_drivers.messages.fill import set_time, time_of
from oxts_drivers.msg import Packet


def packet_message(chunk: Chunk, stamp_ns: int | None, frame_id: str, sequence: int) -> Packet:
    message = Packet()
    set_time(message.header.stamp, stamp_ns)
    message.header.frame_id = frame_id
    message.sender = chunk.sender
    message.sequence = sequence
    message.datagram = chunk.datagram
    message.after_break = chunk.after_break
    message.data = array("B", chunk.data)
    return message


class PacketReader:
    """A message missing from a bag is a break in the byte stream."""

    def __init__(self) -> None:
        self._expected = 0

    def chunk(self, message: Packet) -> Chunk:
        broken = message.after_break or message.sequence != self._expected
        self._expected = message.sequence + 1
        arrival_ns = time_of(message.header.stamp) or None
        # Any port will do to say that `sender` applies, should a bag hold two units on one topic.
        port = 0 if message.datagram else None
        return Chunk(
            bytes(message.data), arrival_ns, message.sender, message.datagram, broken, port
        )
