"""Where a simulator's bytes go, and the clock that drives it."""

from __future__ import annotations

import contextlib
import os
import socket
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Protocol

from oxts_drivers.links.waker import Waker


class Output(Protocol):
    source: str  # what to give a node as its `source`

    def send(self, data: bytes) -> None: ...

    def received(self) -> bytes:
        """Whatever was sent to the device since the last call."""

    def close(self) -> None: ...


class UdpOutput:
    def __init__(self, host: str, port: int, sender: str = "", command_port: int = 0) -> None:
        self.source = f"udp://0.0.0.0:{port}"
        self._destination = (host, port)
        self._socket = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        self._socket.setblocking(False)
        self._socket.setsockopt(socket.SOL_SOCKET, socket.SO_BROADCAST, 1)
        self._socket.bind(
            (sender or ("127.0.0.1" if host.startswith("127.") else ""), command_port)
        )

    def send(self, data: bytes) -> None:
        with contextlib.suppress(BlockingIOError):
            self._socket.sendto(data, self._destination)

    def received(self) -> bytes:
        with contextlib.suppress(BlockingIOError):
            return self._socket.recv(4096)
        return b""

    def close(self) -> None:
        self._socket.close()


class PtyOutput:
    """A pseudo-terminal. Like a real line, it drops what nobody reads."""

    def __init__(self, link: Path | None = None) -> None:
        import tty  # POSIX only

        self._device, self._port = os.openpty()
        tty.setraw(self._port)
        os.set_blocking(self._device, False)
        self._link = link
        if link:
            if link.is_symlink():
                link.unlink()
            link.symlink_to(os.ttyname(self._port))
        self.source = f"serial://{link.absolute() if link else os.ttyname(self._port)}"

    def send(self, data: bytes) -> None:
        with contextlib.suppress(BlockingIOError):
            os.write(self._device, data)

    def received(self) -> bytes:
        with contextlib.suppress(BlockingIOError):
            return os.read(self._device, 4096)
        return b""

    def close(self) -> None:
        if self._link:
            self._link.unlink(missing_ok=True)
        os.close(self._device)
        os.close(self._port)


class FileOutput:
    def __init__(self, path: Path) -> None:
        self.source = str(path)
        self._file = path.open("xb")

    def send(self, data: bytes) -> None:
        self._file.write(data)

    def received(self) -> bytes:
        return b""

    def close(self) -> None:
        self._file.close()


def ticks(period_ns: int, seconds: float | None, stop: Waker, paced: bool = True) -> Iterator[int]:
    """Unix times that are multiples of the period, each when it comes. None is skipped."""
    first = (time.time_ns() // period_ns + 1) * period_ns
    tick = first
    while not stop.is_set and (seconds is None or tick - first < seconds * 1e9):
        if paced and (remaining := tick - time.time_ns()) > 0 and stop.wait(remaining / 1e9):
            return
        yield tick
        tick += period_ns
