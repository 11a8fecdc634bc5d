"""UDP datagrams and TCP streams out of captured frames. IPv4 only, as the devices are."""

from __future__ import annotations

import socket
import struct
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import dpkt

from oxts_drivers.containers.capture import Frame
from oxts_drivers.containers.fragments import Fragments
from oxts_drivers.containers.log import ReadLog
from oxts_drivers.containers.tcp_stream import TcpStream
from oxts_drivers.links.chunk import Chunk

# By link type: where the EtherType is, if there is one, and the size of the header.
_HEADERS: dict[int, tuple[int | None, int]] = {
    1: (12, 14),  # Ethernet
    113: (14, 16),  # Linux cooked
    276: (0, 20),  # Linux cooked, version 2
    **dict.fromkeys((0, 108), (None, 4)),  # BSD loopback
    **dict.fromkeys((12, 101, 228), (None, 0)),  # raw IP
}
_IPV4, _VLAN_TAGS = b"\x08\x00", (b"\x81\x00", b"\x88\xa8", b"\x91\x00")
_UDP_HEADER = 8
# An IP header without options, and UDP's: version and size, length, fragment, protocol, source
# address, destination port and length.
_PLAIN_UDP = struct.Struct(">BxH2xHxB2x4s4x2xHH2x")
# The same and TCP's: up to the protocol, both addresses and ports, sequence, size and flags.
_PLAIN_TCP = struct.Struct(">BxH2xHxB2x4s4sHHI4xBB6x")
_CUT_DATAGRAM = "has a datagram cut short by the snap length"
_MOST_STREAMS = 256
_LONGEST_SILENCE_NS = 500_000_000

_End = tuple[bytes, int]  # address and port
_Segment = tuple[_End, _End, int, int, bytes]  # source, peer, sequence, flags and data


def payloads(frames: Iterable[Frame], log: ReadLog) -> Iterator[Chunk]:
    servers, fragments = _TcpSenders(), Fragments(log)
    for frame in frames:
        packet = _network_layer(frame, log)
        time_ns = frame.time_ns or 0  # the streams give an arrival time of 0 as unknown
        if packet[9:10] == b"\6" and (plain := _plain_segment(packet)):
            yield from servers.add(plain, time_ns)
            continue
        if chunk := _plain_datagram(packet, frame.time_ns):
            yield chunk
            continue
        if (ip := _dissected(packet, log)) is None:
            continue
        sender, segment = socket.inet_ntoa(ip.src), ip.data
        if ip.p == dpkt.ip.IP_PROTO_UDP and (ip.mf or ip.offset):
            place = (ip.src, ip.dst, ip.id), 8 * ip.offset
            whole = fragments.add(*place, bytes(segment), not ip.mf, time_ns)
            segment = dpkt.udp.UDP(whole) if len(whole) >= _UDP_HEADER else None
        if isinstance(segment, dpkt.udp.UDP):
            data = bytes(segment.data[: max(0, segment.ulen - _UDP_HEADER)])
            if len(data) < segment.ulen - _UDP_HEADER:
                log.skip(_CUT_DATAGRAM, len(data))
            else:
                yield Chunk(data, frame.time_ns, sender, datagram=True, port=segment.dport)
        elif isinstance(segment, dpkt.tcp.TCP):
            ends = (ip.src, segment.sport), (ip.dst, segment.dport)
            content = segment.seq, segment.flags, bytes(segment.data)
            yield from servers.add((*ends, *content), time_ns)
    fragments.flush()
    yield from servers.flush()


@dataclass
class _Connection:
    peer: _End
    stream: TcpStream
    wanted_until_ns: int = 0


class _TcpSenders:
    """Follows one connection from each address and port at a time.

    A radar sends the same to each of its clients, and two such streams must not be mixed.
    """

    def __init__(self) -> None:
        self._followed: dict[_End, _Connection] = {}

    def add(self, segment: _Segment, time_ns: int) -> Iterator[Chunk]:
        source, peer, sequence, flags, data = segment
        followed = self._followed.get(source)
        if followed and followed.peer != peer and data:
            if followed.wanted_until_ns and time_ns <= followed.wanted_until_ns:
                return
            yield from self._followed.pop(source).stream.flush()
            followed = None
        followed = followed or _Connection(peer, TcpStream(socket.inet_ntoa(source[0]), source[1]))
        if followed.peer == peer:
            self._followed.pop(source, None)
            self._followed[source] = followed  # the most recently used comes last
            if data:
                followed.wanted_until_ns = time_ns + _LONGEST_SILENCE_NS
            yield from followed.stream.add(sequence, data, time_ns, bool(flags & dpkt.tcp.TH_SYN))
        if flags & (dpkt.tcp.TH_FIN | dpkt.tcp.TH_RST):
            for one, other in ((source, peer), (peer, source)):
                if one in self._followed and self._followed[one].peer == other:
                    self._followed[one].wanted_until_ns = 0
        if len(self._followed) > _MOST_STREAMS:
            yield from self._followed.pop(next(iter(self._followed))).stream.flush()

    def flush(self) -> Iterator[Chunk]:
        for followed in self._followed.values():
            yield from followed.stream.flush()


def _network_layer(frame: Frame, log: ReadLog) -> bytes:
    """Empty if it cannot be IPv4."""
    data = frame.data
    if frame.link_type not in _HEADERS:
        log.skip(f"has a frame of the unsupported link type {frame.link_type}", len(data))
        return b""
    type_at, start = _HEADERS[frame.link_type]
    if type_at is not None:
        while data[type_at : type_at + 2] in _VLAN_TAGS:
            type_at, start = start + 2, start + 4
        if data[type_at : type_at + 2] != _IPV4:
            return b""
    return data[start:]


def _plain_datagram(packet: bytes, time_ns: int | None) -> Chunk | None:
    """The usual frame, a whole datagram, at a fraction of the cost of dissecting it."""
    if len(packet) < _PLAIN_UDP.size:
        return None
    first, size, fragment, protocol, source, port, udp_size = _PLAIN_UDP.unpack_from(packet)
    is_plain = (first, protocol) == (0x45, dpkt.ip.IP_PROTO_UDP) and not fragment & ~dpkt.ip.IP_DF
    if not (is_plain and _PLAIN_UDP.size <= size == 20 + udp_size <= len(packet)):
        return None
    data = packet[_PLAIN_UDP.size : size]
    return Chunk(data, time_ns, socket.inet_ntoa(source), datagram=True, port=port)


def _plain_segment(packet: bytes) -> _Segment | None:
    """The same for TCP, of which a radar sends thousands of segments a second."""
    if len(packet) < _PLAIN_TCP.size:
        return None
    first, size, fragment, protocol, source, peer, port, peer_port, sequence, words, flags = (
        _PLAIN_TCP.unpack_from(packet)
    )
    is_plain = (first, protocol) == (0x45, dpkt.ip.IP_PROTO_TCP) and not fragment & ~dpkt.ip.IP_DF
    if not (
        is_plain and _PLAIN_TCP.size <= (start := 20 + 4 * (words >> 4)) <= size <= len(packet)
    ):
        return None
    return (source, port), (peer, peer_port), sequence, flags, packet[start:size]


def _dissected(data: bytes, log: ReadLog) -> Any:
    try:
        packet = dpkt.ip.IP(data)
    except Exception:  # dpkt dissects foreign protocols too, and fails on them in many ways
        return None
    if packet.v != 4:
        return None
    missing = packet.len - len(data)
    if missing > 0 and packet.p == dpkt.ip.IP_PROTO_TCP:
        log.skip("has a TCP segment cut short by the snap length", missing)
    elif missing > 0 and packet.p == dpkt.ip.IP_PROTO_UDP and isinstance(packet.data, bytes):
        log.skip(_CUT_DATAGRAM, len(packet.data))  # in its header, or in a later fragment
        return None
    return packet
