"""UDP: unicast, broadcast and multicast."""

from __future__ import annotations

import errno
import socket
import struct
import sys
import time
from ipaddress import IPv4Address

from oxts_drivers.links.chunk import Chunk
from oxts_drivers.links.link import Link
from oxts_drivers.links.source import UdpSource

# Linux's numbers; the socket module has no names for them.
_SO_TIMESTAMPNS, _SO_RXQ_OVFL, _IP_MULTICAST_ALL = 35, 40, 49
_TIMESPEC = struct.Struct("ll")


class UdpLink(Link):
    def __init__(self, source: UdpSource) -> None:
        self._source = source
        self._socket: socket.socket | None = None
        # A membership ends with its interface, as when a USB adapter is plugged in again.
        self.reopen_when_silent = IPv4Address(source.host).is_multicast
        self.silence_advice = (
            "check power and cable, that this host has an address in the device's subnet, "
            f"and that no firewall blocks UDP port {source.port}"
        )
        if source.host != "0.0.0.0" and not IPv4Address(source.host).is_multicast:
            self.silence_advice += f". To hear broadcasts, listen on udp://0.0.0.0:{source.port}"

    def open(self) -> None:
        source = self._source
        self._socket = udp = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        udp.setblocking(False)
        udp.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        udp.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEPORT, 1)
        udp.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 4 << 20)
        if sys.platform == "linux":
            udp.setsockopt(socket.SOL_SOCKET, _SO_TIMESTAMPNS, 1)
            udp.setsockopt(socket.SOL_SOCKET, _SO_RXQ_OVFL, 1)
            udp.setsockopt(socket.IPPROTO_IP, _IP_MULTICAST_ALL, 0)
        udp.bind((source.host, source.port))
        if IPv4Address(source.host).is_multicast:
            membership = socket.inet_aton(source.host) + socket.inet_aton(source.interface)
            udp.setsockopt(socket.IPPROTO_IP, socket.IP_ADD_MEMBERSHIP, membership)

    def fileno(self) -> int:
        assert self._socket
        return self._socket.fileno()

    def read(self) -> Chunk | None:
        assert self._socket
        try:
            data, ancillary, _, (sender, _) = self._socket.recvmsg(65535, 128)
        except BlockingIOError:
            return None
        arrival_ns = 0
        for _, kind, value in ancillary:
            if kind == _SO_TIMESTAMPNS:
                seconds, nanoseconds = _TIMESPEC.unpack_from(value)
                arrival_ns = seconds * 1_000_000_000 + nanoseconds
            elif kind == _SO_RXQ_OVFL:
                self.dropped = int.from_bytes(value[:4], sys.byteorder)
        return Chunk(data, arrival_ns or time.time_ns(), sender, True, False, self._source.port)

    def write(self, data: bytes) -> None:
        raise OSError(errno.EDESTADDRREQ, "a listening UDP port has nobody to write to")

    def close(self) -> None:
        if self._socket:
            self._socket.close()
            self._socket = None

    def advice(self, error: OSError) -> str:
        if error.errno == errno.EADDRNOTAVAIL:
            return "`source` takes this host's address or 0.0.0.0; the device's goes in `sender`"
        if error.errno == errno.EADDRINUSE:
            return "another program holds the port and does not share it"
        return "check that the network interface is up"


def send_datagram(data: bytes, host: str, port: int) -> None:
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as udp:
        udp.setblocking(False)
        udp.sendto(data, (host, port))
