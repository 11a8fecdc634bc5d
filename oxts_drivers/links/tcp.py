"""A TCP client."""

from __future__ import annotations

import errno
import socket
import struct
import sys
import time

from oxts_drivers.links.chunk import Chunk
from oxts_drivers.links.link import Link
from oxts_drivers.links.source import TcpSource

_CONNECT_TIMEOUT, _WRITE_TIMEOUT = 1.9, 0.25  # the first allows for one repeated SYN
_LONGEST_DELIVERY_MS = 2000


class TcpLink(Link):
    reopen_when_silent = True  # a peer that lost power never closes its end
    silence_advice = "check that the device is set to send on this port"

    def __init__(self, source: TcpSource) -> None:
        self._source = source
        self._socket: socket.socket | None = None
        self._peer = source.host

    def open(self) -> None:
        tcp = socket.create_connection((self._source.host, self._source.port), _CONNECT_TIMEOUT)
        self._socket = tcp
        # Retrying a closed local port can in the end connect the socket to itself.
        if tcp.getsockname() == tcp.getpeername():
            raise ConnectionRefusedError(errno.ECONNREFUSED, "Connection refused")
        self._peer = tcp.getpeername()[0]
        tcp.settimeout(_WRITE_TIMEOUT)
        tcp.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        tcp.setsockopt(socket.SOL_SOCKET, socket.SO_KEEPALIVE, 1)
        if sys.platform == "linux":
            tcp.setsockopt(socket.IPPROTO_TCP, socket.TCP_KEEPIDLE, 1)
            tcp.setsockopt(socket.IPPROTO_TCP, socket.TCP_KEEPINTVL, 1)
            tcp.setsockopt(socket.IPPROTO_TCP, socket.TCP_KEEPCNT, 3)
            # Otherwise a command written during an outage is delivered minutes later.
            tcp.setsockopt(socket.IPPROTO_TCP, socket.TCP_USER_TIMEOUT, _LONGEST_DELIVERY_MS)

    def fileno(self) -> int:
        assert self._socket
        return self._socket.fileno()

    def read(self) -> Chunk | None:
        assert self._socket
        data = self._socket.recv(1 << 20)
        if not data:
            raise ConnectionResetError(errno.ECONNRESET, "Closed by the other end")
        return Chunk(data, time.time_ns(), self._peer)

    def write(self, data: bytes) -> None:
        assert self._socket
        self._socket.sendall(data)

    def hang_up(self) -> None:
        """Lets the last words arrive: closing with data unread would reset the connection."""
        assert self._socket
        self._socket.shutdown(socket.SHUT_WR)
        deadline = time.monotonic() + _WRITE_TIMEOUT
        while time.monotonic() < deadline and self._socket.recv(1 << 20):
            pass

    def abandon(self) -> None:
        if self._socket:
            self._socket.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))
        self.close()

    def close(self) -> None:
        if self._socket:
            self._socket.close()
            self._socket = None

    def advice(self, error: OSError) -> str:
        if isinstance(error, socket.gaierror):
            return "check the host name"
        if isinstance(error, ConnectionError):
            return "check the port, that the device has started, and that it has a connection free"
        return "check power, cable, and that this host has an address in the device's subnet"
