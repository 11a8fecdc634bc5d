"""Keeps a live link open, and hands on what it reads."""

from __future__ import annotations

import errno
import math
import threading
import time
from collections.abc import Callable
from typing import Protocol

from oxts_drivers.links.chunk import Chunk
from oxts_drivers.links.link import Link
from oxts_drivers.links.source import LiveSource, TcpSource, UdpSource
from oxts_drivers.links.tcp import TcpLink
from oxts_drivers.links.udp import UdpLink
from oxts_drivers.links.waker import Waker

_FIRST_RETRY, _SLOWEST_RETRY = 0.1, 1.0
_TEND_INTERVAL = 1.0
_BACKLOG_SIZE = 1 << 19  # after a read as large as this, more is waiting
# A flood must leave other threads their turn at the handler's lock, which is not fair.
_PIECE_SIZE, _LONG_TURN, _GIVE_WAY = 1 << 14, 0.005, 0.001


class LinkHandler(Protocol):
    """Called on the thread that runs the receiver."""

    def on_connect(self) -> None: ...
    def on_chunk(self, chunk: Chunk) -> None: ...
    def on_silence(self) -> None: ...
    def on_disconnect(self) -> None: ...


def make_link(source: LiveSource, sender: str = "") -> Link:
    if isinstance(source, UdpSource):
        return UdpLink(source, sender)
    if isinstance(source, TcpSource):
        return TcpLink(source)
    from oxts_drivers.links.serial_line import SerialLink  # needs termios

    return SerialLink(source)


class Receiver:
    def __init__(
        self,
        source: LiveSource,
        handler: LinkHandler,
        silence_timeout: float,
        read_pause: float = 0.0,
        sender: str = "",
    ) -> None:
        """`read_pause` lets a fast stream gather between reads, since waking is what costs.

        On a shared UDP port, unicast from `sender` comes here rather than to another listener.
        """
        self.link = make_link(source, sender)
        self.connected = False
        self.connections = 0
        self.failure = ""  # why the link is down, and what to check
        self.silence_timeout = silence_timeout  # may change while it runs
        self.next_pause = read_pause  # the handler may shorten it, when it knows that data is due
        self._handler = handler
        self._read_pause = read_pause
        self._writing = threading.Lock()

    def run(self, stop: Waker) -> None:
        """Returns only when `stop` is set, leaving the link open for last words."""
        retry = _FIRST_RETRY
        while not stop.is_set:
            began = time.monotonic()
            try:
                self._serve(stop)
            except OSError as error:
                self.failure = f"{error.strerror or error}: {self.link.advice(error)}"
            if stop.is_set:
                return
            if self._disconnect(self.link.abandon):
                self._handler.on_disconnect()
                if time.monotonic() - began > _SLOWEST_RETRY:
                    retry = _FIRST_RETRY
            stop.wait(max(0.0, began + retry - time.monotonic()))
            retry = min(2 * retry, _SLOWEST_RETRY)

    def write(self, data: bytes) -> None:
        """From any thread. Raises OSError; nothing is ever queued for a later connection."""
        with self._writing:
            if not self.connected:
                raise OSError(errno.ENOTCONN, "the link is down")
            self.link.write(data)

    def close(self) -> None:
        self._disconnect(self.link.close)

    def _disconnect(self, end_link: Callable[[], None]) -> bool:
        """Returns whether it was connected."""
        with self._writing:
            was_connected, self.connected = self.connected, False
            end_link()
        return was_connected

    def _serve(self, stop: Waker) -> None:
        link, handler = self.link, self._handler
        link.open()
        self.connected, self.failure = True, ""
        self.connections += 1
        handler.on_connect()
        heard_at = time.monotonic()
        tend_at, first = 0.0, True
        while True:
            if (now := time.monotonic()) >= tend_at:
                link.tend()
                tend_at = now + _TEND_INTERVAL
            silent_at = heard_at + self.silence_timeout
            wake_at = silent_at if silent_at < tend_at else tend_at
            chunk = link.wait_and_read(wake_at - now if wake_at > now else 0.0, stop)
            if stop.is_set:
                return
            if chunk:
                self._hand_on(chunk._replace(after_break=True) if first else chunk, stop)
                heard_at, first = time.monotonic(), False
                if self.next_pause and not chunk.datagram and len(chunk.data) < _BACKLOG_SIZE:
                    time.sleep(self.next_pause)
            elif heard_at + self.silence_timeout <= now:  # nothing was there, even once overdue
                handler.on_silence()
                if link.reopen_when_silent:
                    self.failure = f"Connected, but silent: {link.silence_advice}"
                    return
                heard_at = math.inf

    def _hand_on(self, chunk: Chunk, stop: Waker) -> None:
        """A slow stream's backlog goes in pieces, which keep the time at which it was read."""
        data = chunk.data
        if len(data) > _PIECE_SIZE and not (chunk.datagram or self._read_pause):
            for start in range(0, len(data), _PIECE_SIZE):
                if not stop.is_set:
                    self._hand_on(chunk._replace(data=data[start : start + _PIECE_SIZE]), stop)
                    chunk = chunk._replace(after_break=False)
            return
        began = time.monotonic()
        self._handler.on_chunk(chunk)
        if time.monotonic() - began > _LONG_TURN:
            time.sleep(_GIVE_WAY)
