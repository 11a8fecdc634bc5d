"""UDP datagrams and TCP streams out of captured frames. IPv4 only, as the devices are."""

from __future__ import annotations

import socket
from collections.abc import Iterable, Iterator
from typing import Any

import dpkt

from oxts_drivers.links.chunk import Chunk
from oxts_drivers.links.recordings.capture import Frame
from oxts_drivers.links.recordings.fragments import Fragments
from oxts_drivers.links.recordings.log import ReadLog
from oxts_drivers.links.recordings.tcp_stream import TcpStream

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
_MOST_STREAMS = 256


def payloads(frames: Iterable[Frame], log: ReadLog) -> Iterator[Chunk]:
    streams: dict[tuple[Any, ...], TcpStream] = {}
    fragments = Fragments(log)
    for frame in frames:
        ip = _ip_packet(frame, log)
        if ip is None:
            continue
        sender, segment = socket.inet_ntoa(ip.src), ip.data
        if ip.p == dpkt.ip.IP_PROTO_UDP and (ip.mf or ip.offset):
            place = (ip.src, ip.dst, ip.id), 8 * ip.offset
            whole = fragments.add(*place, bytes(segment), not ip.mf, frame.time_ns)
            segment = dpkt.udp.UDP(whole) if len(whole) >= _UDP_HEADER else None
        if isinstance(segment, dpkt.udp.UDP):
            data = bytes(segment.data[: max(0, segment.ulen - _UDP_HEADER)])
            if len(data) < segment.ulen - _UDP_HEADER:
                log.skip("has a datagram cut short by the snap length", len(data))
            else:
                yield Chunk(data, frame.time_ns, sender, datagram=True, port=segment.dport)
        elif isinstance(segment, dpkt.tcp.TCP):
            key = (ip.src, segment.sport, ip.dst, segment.dport)
            stream = streams.pop(key, None) or TcpStream(sender, segment.sport)
            streams[key] = stream  # the most recently used comes last
            opening = bool(segment.flags & dpkt.tcp.TH_SYN)
            yield from stream.add(segment.seq, bytes(segment.data), frame.time_ns, opening)
            if len(streams) > _MOST_STREAMS:
                yield from streams.pop(next(iter(streams))).flush()
    fragments.flush()
    for stream in streams.values():
        yield from stream.flush()


def _ip_packet(frame: Frame, log: ReadLog) -> Any:
    data = frame.data
    if frame.link_type not in _HEADERS:
        log.skip(f"has a frame of the unsupported link type {frame.link_type}", len(data))
        return None
    type_at, start = _HEADERS[frame.link_type]
    if type_at is not None:
        while data[type_at : type_at + 2] in _VLAN_TAGS:
            type_at, start = start + 2, start + 4
        if data[type_at : type_at + 2] != _IPV4:
            return None
    try:
        packet = dpkt.ip.IP(data[start:])
    except Exception:  # dpkt dissects foreign protocols too, and fails on them in many ways
        return None
    return packet if packet.v == 4 else None
