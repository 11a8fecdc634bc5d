"""UDP datagrams and TCP streams out of captured frames. IPv4 only, as the devices are."""

from __future__ import annotations

import socket
from collections.abc import Iterable, Iterator
from typing import Any

import dpkt

from oxts_drivers.links.chunk import Chunk
from oxts_drivers.links.recordings.capture import Frame
from oxts_drivers.links.recordings.tcp_stream import TcpStream

_ETHERNET = 1
# Link types with a header of fixed size before the IP packet: BSD loopback, raw, Linux cooked.
_HEADER_SIZES = {0: 4, 108: 4, 12: 0, 101: 0, 228: 0, 113: 16, 276: 20}
_MOST_STREAMS = 256


def payloads(frames: Iterable[Frame]) -> Iterator[Chunk]:
    streams: dict[tuple[Any, ...], TcpStream] = {}
    for frame in frames:
        ip = _ip_packet(frame)
        if ip is None:
            continue
        sender, segment = socket.inet_ntoa(ip.src), ip.data
        if isinstance(segment, dpkt.udp.UDP):
            data = bytes(segment.data[: max(0, segment.ulen - 8)])
            yield Chunk(data, frame.time_ns, sender, datagram=True, port=segment.dport)
        elif isinstance(segment, dpkt.tcp.TCP):
            key = (ip.src, segment.sport, ip.dst, segment.dport)
            stream = streams.pop(key, None) or TcpStream(sender, segment.sport)
            streams[key] = stream  # the most recently used comes last
            opening = bool(segment.flags & dpkt.tcp.TH_SYN)
            yield from stream.add(segment.seq, bytes(segment.data), frame.time_ns, opening)
            if len(streams) > _MOST_STREAMS:
                yield from streams.pop(next(iter(streams))).flush()
    for stream in streams.values():
        yield from stream.flush()


def _ip_packet(frame: Frame) -> Any:
    try:
        if frame.link_type == _ETHERNET:
            packet = dpkt.ethernet.Ethernet(frame.data).data
        elif frame.link_type in _HEADER_SIZES:
            packet = dpkt.ip.IP(frame.data[_HEADER_SIZES[frame.link_type] :])
        else:
            return None
    except Exception:  # dpkt dissects foreign protocols too, and fails on them in many ways
        return None
    return packet if isinstance(packet, dpkt.ip.IP) and packet.v == 4 else None
