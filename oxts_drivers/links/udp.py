"""UDP: unicast, broadcast and multicast."""

from __future__ import annotations

import contextlib
import errno
import select
import socket
import struct
import sys
import time
from ipaddress import IPv4Address

from oxts_drivers.links.chunk import Chunk
from oxts_drivers.links.link import Link
from oxts_drivers.links.source import UdpSource
from oxts_drivers.links.waker import Waker

# Linux's numbers; the socket module has no names for them.
_SO_TIMESTAMPNS, _SO_RXQ_OVFL, _IP_MULTICAST_ALL = 35, 40, 49
_TIMESPEC = _TIMEVAL = struct.Struct("ll")
_RECEIVE_BUFFER = 4 << 20
_LONGEST_BLOCK = 0.02  # s; nothing can cut a blocking read short
_new = tuple.__new__  # a NamedTuple's own is a Python function


class UdpLink(Link):
    """The kernel gives a unicast datagram to just one of the sockets that share a port, and prefers
    one that is connected to its sender. That kind hears no broadcasts, so `sender` takes both.
    """

    def __init__(self, source: UdpSource, sender: str = "") -> None:
        self._source = source
        self._socket: socket.socket | None = None
        self._connected: socket.socket | None = None
        self._both: select.epoll | None = None
        self._same_for_all = Chunk(b"", None, "", datagram=True, port=source.port)[3:]
        self._is_rapid = False
        self._drops: dict[socket.socket, int] = {}
        is_multicast = IPv4Address(source.host).is_multicast
        self._sender = sender if sys.platform == "linux" and not is_multicast else ""
        # A membership ends with its interface, as when a USB adapter is plugged in again.
        self.reopen_when_silent = is_multicast
        self.silence_advice = (
            "check power and cable, that this host has an address in the device's subnet, "
            f"and that no firewall blocks UDP port {source.port}"
        )
        self._interface_advice = ""
        if is_multicast and source.interface == "0.0.0.0":
            self._interface_advice = ". Name this host's own address in ?interface=ADDRESS"
            self.silence_advice += self._interface_advice
        if not (sender or is_multicast):
            self.silence_advice += ". Nodes that share a port for unicast each need a `sender`"
        if source.host != "0.0.0.0" and not is_multicast:
            self.silence_advice += f". To hear broadcasts, listen on udp://0.0.0.0:{source.port}"

    def open(self) -> None:
        source = self._source
        self._socket = udp = _receiving_socket()
        self.buffer_advice = _buffer_advice(udp)
        _bind_shared(udp, source.host, source.port)
        if IPv4Address(source.host).is_multicast:
            membership = socket.inet_aton(source.host) + socket.inet_aton(source.interface)
            udp.setsockopt(socket.IPPROTO_IP, socket.IP_ADD_MEMBERSHIP, membership)
        if self._sender:
            self._both = select.epoll()
            self._both.register(udp, select.EPOLLIN)
            self.tend()

    def tend(self) -> None:
        """A connected socket is tied to one local address, which may come late or change."""
        if self._both is None:
            return
        local = _address_facing(self._sender, self._source.host)
        if local is None or (self._connected and self._connected.getsockname()[0] == local):
            return
        udp = _receiving_socket()
        try:
            _bind_shared(udp, local, self._source.port)
            udp.connect((self._sender, 0))  # from any port; this sends nothing
        except OSError:  # the other socket may still hear it, so the link stays up
            udp.close()
            return
        if self._connected:
            self._both.unregister(self._connected)
            self._connected.close()
        self._connected = udp
        self._both.register(udp, select.EPOLLIN)

    def fileno(self) -> int:
        assert self._socket
        return (self._both or self._socket).fileno()

    def read(self) -> Chunk | None:
        udp = self._socket
        # Epoll takes its ready sockets in turn, so a flood on one cannot starve the other.
        if self._both and self._connected:
            ready = self._both.poll(0, 1)
            if ready and ready[0][0] == self._connected.fileno():
                udp = self._connected
        assert udp
        return self._receive(udp, socket.MSG_DONTWAIT)

    def wait_and_read(self, seconds: float, stop: Waker) -> Chunk | None:
        """While datagrams follow closely, blocking in the read spares a call and a fine timer."""
        if self._is_rapid and seconds > _LONGEST_BLOCK and self._socket:
            chunk = self._receive(self._socket, 0)
            self._is_rapid = chunk is not None
            return chunk
        began = time.monotonic()
        chunk = super().wait_and_read(seconds, stop)
        self._is_rapid = not self._both and time.monotonic() - began < _LONGEST_BLOCK
        return chunk

    def _receive(self, udp: socket.socket, flags: int) -> Chunk | None:
        try:
            data, ancillary, _, (sender, _) = udp.recvmsg(65535, 128, flags)
        except BlockingIOError:
            return None
        arrival_ns = 0
        for _, kind, value in ancillary:
            if kind == _SO_TIMESTAMPNS:
                seconds, nanoseconds = _TIMESPEC.unpack_from(value)
                arrival_ns = seconds * 1_000_000_000 + nanoseconds
            elif kind == _SO_RXQ_OVFL:
                drops = int.from_bytes(value[:4], sys.byteorder)
                self.dropped += drops - self._drops.get(udp, 0)
                self._drops[udp] = drops
        return _new(Chunk, (data, arrival_ns or time.time_ns(), sender, *self._same_for_all))

    def write(self, data: bytes) -> None:
        raise OSError(errno.EDESTADDRREQ, "a listening UDP port has nobody to write to")

    def close(self) -> None:
        for each in (self._both, self._connected, self._socket):
            if each:
                each.close()
        self._both = self._connected = self._socket = None
        self._drops.clear()

    def advice(self, error: OSError) -> str:
        if error.errno == errno.EADDRNOTAVAIL:
            return "`source` takes this host's address or 0.0.0.0; the device's goes in `sender`"
        if error.errno == errno.EADDRINUSE:
            return "another program holds the port and does not share it"
        return f"check that the network interface is up{self._interface_advice}"


def _receiving_socket() -> socket.socket:
    udp = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
    udp.setblocking(True)
    udp.setsockopt(
        socket.SOL_SOCKET, socket.SO_RCVTIMEO, _TIMEVAL.pack(0, int(_LONGEST_BLOCK * 1e6))
    )
    udp.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
    udp.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, _RECEIVE_BUFFER)
    if sys.platform == "linux":
        udp.setsockopt(socket.SOL_SOCKET, _SO_TIMESTAMPNS, 1)
        udp.setsockopt(socket.SOL_SOCKET, _SO_RXQ_OVFL, 1)
        udp.setsockopt(socket.IPPROTO_IP, _IP_MULTICAST_ALL, 0)
    return udp


def _bind_shared(udp: socket.socket, host: str, port: int) -> None:
    # Bound with SO_REUSEPORT, it could win over a connected socket on the same address. So that
    # comes afterwards, unless the program that holds the port shares it in no other way.
    if sys.platform == "linux" and host != "0.0.0.0":
        with contextlib.suppress(OSError):
            udp.bind((host, port))
    udp.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEPORT, 1)
    if not udp.getsockname()[1]:
        udp.bind((host, port))


def _buffer_advice(udp: socket.socket) -> str:
    # Linux caps the size without an error, and reports twice what it granted.
    granted = udp.getsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF) // 2
    if sys.platform != "linux" or granted >= _RECEIVE_BUFFER:
        return ""
    return (
        f"net.core.rmem_max limits the receive buffer to {granted >> 10} KiB: run "
        f"`sudo sysctl -w net.core.rmem_max={_RECEIVE_BUFFER}` and start the node again"
    )


def _address_facing(sender: str, host: str) -> str | None:
    """The address at which a listener on `host` gets unicast from `sender`, if there is one."""
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as probe:
        try:
            probe.connect((sender if host == "0.0.0.0" else host, 0))
            local = str(probe.getsockname()[0]) if host == "0.0.0.0" else host
        except OSError:  # no route yet, or `host` is a broadcast address
            return None
    return local


def send_datagram(data: bytes, host: str, port: int) -> None:
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as udp:
        udp.setblocking(False)
        udp.sendto(data, (host, port))
