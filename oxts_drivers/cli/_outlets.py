"""Where `oxts replay` sends."""

from __future__ import annotations

import socket
import time
from contextlib import suppress
from typing import Protocol

from oxts_drivers.cli._common import UserError
from oxts_drivers.links.source import LiveSource, SerialSource, TcpSource, UdpSource, parse_source

_LINGER = 2.0  # s for a client to read the rest


class Outlet(Protocol):
    def send(self, data: bytes) -> None: ...

    def close(self) -> None: ...


def parse_destination(url: str, connect: bool) -> LiveSource:
    try:
        destination = parse_source(url) if "://" in url or url.startswith("/dev/") else None
    except ValueError as error:
        raise UserError(f"the URL {error}") from None
    if not isinstance(destination, LiveSource):
        raise UserError("the URL must be udp://HOST:PORT, tcp://HOST:PORT or serial:///dev/DEVICE")
    if isinstance(destination, UdpSource) and destination.host == "0.0.0.0":
        raise UserError("the URL must name a host to send to, as in udp://127.0.0.1:3000")
    if connect and not isinstance(destination, TcpSource):
        raise UserError("--connect is for tcp:// only")
    return destination


def open_outlet(destination: LiveSource, connect: bool) -> Outlet:
    if isinstance(destination, UdpSource):
        return _Udp(destination)
    return (
        _Tcp(destination, connect) if isinstance(destination, TcpSource) else _Serial(destination)
    )


class _Udp:
    def __init__(self, destination: UdpSource) -> None:
        self._address = destination.host, destination.port
        self._socket = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        self._socket.setsockopt(socket.SOL_SOCKET, socket.SO_BROADCAST, 1)
        interface = socket.inet_aton(destination.interface)
        self._socket.setsockopt(socket.IPPROTO_IP, socket.IP_MULTICAST_IF, interface)

    def send(self, data: bytes) -> None:
        self._socket.sendto(data, self._address)

    def close(self) -> None:
        self._socket.close()


class _Tcp:
    """A slow reader slows the replay, so nothing is lost. What it sends is not answered."""

    def __init__(self, destination: TcpSource, connect: bool) -> None:
        address = destination.host, destination.port
        if connect:
            self._socket = socket.create_connection(address, timeout=5)
            self._socket.settimeout(None)
        else:
            with socket.create_server(address) as server:
                print(f"waiting for a client on {destination}", flush=True)
                self._socket, _ = server.accept()
        self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)

    def send(self, data: bytes) -> None:
        self._socket.sendall(data)

    def close(self) -> None:
        # Closing with requests unread would reset the connection, and drop the last packets.
        with self._socket, suppress(OSError):
            self._socket.shutdown(socket.SHUT_WR)
            end = time.monotonic() + _LINGER
            self._socket.settimeout(_LINGER)
            while self._socket.recv(1 << 16) and time.monotonic() < end:
                pass


class _Serial:
    def __init__(self, destination: SerialSource) -> None:
        import serial

        try:
            self._port = serial.Serial(destination.device, destination.baud)
        except ValueError as error:  # an unsupported rate
            raise OSError(str(error)) from error

    def send(self, data: bytes) -> None:
        self._port.write(data)

    def close(self) -> None:
        self._port.close()
